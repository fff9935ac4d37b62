"""What a result says of the limits, as data and in words."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Self

from tbsmip.formulations.short_values import typed
from tbsmip.formulations.stated_limits import Limit
from tbsmip.network.plan import Plan
from tbsmip.text import count, listing, number, printable, table

# A limit is first raised by this share. Only if that saves nothing is it raised further.
A_LITTLE = 0.05
# The unit of a saving where the problem only counts the vehicles.
VEHICLES = "vehicles"
# A plant may have a limit on each of thousands of types. The text names so many, and the JSON all.
_MOST_ROWS = 10
_MOST_NAMED = 5


@dataclass(frozen=True)
class RaisedLimit:
    """A limit with a new value.

    Attributes:
        key: The key that states it in the plant's file.
        owner: What has that key: "plant", "part", "station", "fleet" or, for the budget, "costs".
        name: The owner's name. It is empty where there is only one such owner.
        limit: The stated value.
        raised_to: The new value.
        label: What a message calls the limit.
    """

    key: str
    owner: str
    name: str
    limit: float
    raised_to: float
    label: str = field(repr=False)

    @classmethod
    def of(cls, limit: Limit, raised_to: float) -> Self:
        """One of a plant's limits with a new value."""
        return cls(limit.key, limit.owner, limit.name, limit.value, raised_to, limit.label)

    def __str__(self) -> str:
        return f"{self.label} from {typed(self.limit)} to {typed(self.raised_to)}"


@dataclass(frozen=True)
class Relaxation:
    """A plan that becomes feasible if one limit is raised, or several together.

    Attributes:
        limits: The limits to raise. The plan keeps all the others as they are stated.
        plan: The best plan that was found with those values.
        objective: Its cost.
        saving: What it saves against the best plan with the stated values, or None if there is no such plan.
        proven: Whether both plans are proven best. Where one limit is raised by more than a little, or to end a
            conflict, it is also proven that no lower value of four digits would do.
    """

    limits: tuple[RaisedLimit, ...]
    plan: Plan = field(repr=False)
    objective: float
    saving: float | None
    proven: bool

    def to_dict(self) -> dict[str, object]:
        """Plain data, as `--json` prints it."""
        return asdict(self)

    @property
    def change(self) -> str:
        """The raises in words, to follow "raise"."""
        raises = listing(self.limits, _MOST_NAMED, ", ")
        if len(self.limits) == 1:
            return raises
        if len(self.limits) <= _MOST_NAMED:
            return f"these together: {raises}"
        most = max(each.raised_to / (each.limit or each.raised_to) for each in self.limits) - 1
        return f"{count(len(self.limits), 'limit')} together, by up to {most:.1%}: {raises}"


@dataclass(frozen=True)
class Conflict:
    """Why no plan keeps all the limits.

    Attributes:
        limits: A few limits that no plan keeps together, whatever the others are. It is empty if the time ran out.
        proven: Whether that is proven, and not merely that no such plan was found.
        remedies: The nearest values that a plan keeps. Any one of these is enough.
    """

    limits: tuple[Limit, ...]
    proven: bool
    remedies: tuple[Relaxation, ...]

    def to_dict(self) -> dict[str, object]:
        """Plain data, as `--json` prints it."""
        limits = []
        for each in self.limits:
            limits.append({"key": each.key, "owner": each.owner, "name": each.name, "limit": each.value})
        remedies = [remedy.to_dict() for remedy in self.remedies]
        return {"limits": limits, "proven": self.proven, "remedies": remedies}

    def sentences(self) -> list[str]:
        """The conflict, and then each remedy."""
        sentences = [self._statement()]
        for place, remedy in enumerate(self.remedies[:_MOST_ROWS]):
            verb = "or raise" if place else "raise"
            sentences.append(f"{verb} {remedy.change}{_on_nearness(remedy)}")
        return sentences

    def _statement(self) -> str:
        if not self.limits:
            return "the time was too short to single out the limits that conflict; a longer time limit may show them"
        named = [f"{limit.label} = {typed(limit.value)}" for limit in self.limits]
        what = listing(named, _MOST_NAMED, ", ")
        if len(named) > 1:
            what = f"these {len(named):,} limits together: {what}"
        if self.proven:
            return f"no plan keeps {what} (proven)"
        return f"no plan was found that keeps {what} (not proven)"


def _on_nearness(remedy: Relaxation) -> str:
    if len(remedy.limits) > 1:
        return ""
    return ", the least that a plan keeps" if remedy.proven else ", the least for which a plan was found"


def binding_summary(binding: Sequence[Relaxation], proven: bool) -> str:
    """One line on how many limits bind. `proven` says that no others do."""
    alone = sum(len(relaxation.limits) == 1 for relaxation in binding)
    if not binding:
        return "none binds (proven)" if proven else "none was found to bind (not proven)"
    if not alone:
        return "some bind together; see below" + ("" if proven else " (none was found to bind alone)")
    found = "1 binds" if alone == 1 else f"{alone:,} bind"
    return f"{found}; see below" if proven else f"at least {found}; see below"


def binding_text(binding: Sequence[Relaxation], unit: str, shows_vehicles: bool) -> str:
    """A table of the limits that bind alone, and a sentence for each set that is raised together.

    Args:
        binding: The relaxations, as a result has them.
        unit: The unit of a saving, if it has one.
        shows_vehicles: Whether the problem chooses the vehicles, so that a relaxation may have others.
    """
    alone = [relaxation for relaxation in binding if len(relaxation.limits) == 1]
    together = binding[len(alone) :]
    lines = []
    if alone:
        lines.append(_binding_table(alone[:_MOST_ROWS], unit, shows_vehicles))
    left_out = len(alone) - _MOST_ROWS
    if left_out > 0:
        lines.append(f"and {left_out:,} more that save less; --json lists them all")
    for relaxation in together:
        verb = "Or raise" if lines else "Raise"
        lines.append(f"{verb} {printable(relaxation.change)}. {_outcome(relaxation, unit, shows_vehicles)}")
    return "\n".join(lines)


def _outcome(relaxation: Relaxation, unit: str, shows_vehicles: bool) -> str:
    saving = printable(_saving_in_words(relaxation, unit))
    if shows_vehicles and unit != VEHICLES:
        saving += f" with {count(relaxation.plan.devices, 'vehicle')}"
    return f"That saves {saving}. The saving is {_certainty(relaxation)}."


def _binding_table(alone: Sequence[Relaxation], unit: str, shows_vehicles: bool) -> str:
    header = ["Limit that binds", "Now", "Raised to", "Saves", "Saving is"]
    rows = []
    for relaxation in alone:
        (raised,) = relaxation.limits
        row = [raised.label, typed(raised.limit), typed(raised.raised_to), _saving_in_words(relaxation, unit)]
        row.append(_certainty(relaxation))
        if shows_vehicles:
            row.append(listing(relaxation.plan.fleets, separator="+"))
        rows.append(row)
    return table([*header, "Vehicles"] if shows_vehicles else header, rows)


def _saving_in_words(relaxation: Relaxation, unit: str) -> str:
    """As in "1 vehicle" and "0.1200 EUR per min (3.5%)"."""
    saving = relaxation.saving or 0.0
    if unit == VEHICLES:
        return count(round(saving), "vehicle")
    amount = f"{number(saving)} {unit}".strip()
    cost = relaxation.objective + saving
    return f"{amount} ({number(100 * saving / cost, 2)}%)" if cost > 0 else amount


def _certainty(relaxation: Relaxation) -> str:
    return "proven" if relaxation.proven else "found"
