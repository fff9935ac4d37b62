"""What the simulation says of a solver's best few answers."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from tbsmip.evaluation.plan_figures import as_json
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.text import ShownAsText, count, listing, number, printable, table

_LEFT_OUT_OF_JSON = ("stations", "parts", "from_to", "fleet_half_width")
_COST_HEADINGS = ("Model cost", "Simulated cost", "+/-", "Over the lowest", "+/-")
_TRY_ADVICE = "The command advise looks for a plan that keeps them in simulation."


@dataclass(frozen=True)
class Checked:
    """One answer, with its cost by the model and by simulation. The simulated figures are None if it is unstable.

    Attributes:
        objective: Its cost by the model. None for a neighbouring fleet that only the simulation accepts.
        simulated: Its cost by simulation, give or take `half_width`.
        difference: Its simulated cost less that of the lowest, replication by replication, give or take
            `difference_half_width`. The intervals of all differences hold together at 95%.
        worse: Whether it is ruled out: that interval lies above zero, or it is unstable, or it breaks a limit.
        reasons: The limits that it surely breaks in simulation, if any.
        fleets: The number of vehicles in each fleet.
        keeps_limits: Whether it is stable, and none of its simulated means is over a limit.
    """

    batches: tuple[int, ...]
    devices: int
    objective: float | None
    simulation: Simulation = field(repr=False)
    simulated: float | None = None
    half_width: float | None = None
    difference: float | None = None
    difference_half_width: float | None = None
    worse: bool = True
    lots: tuple[int, ...] = ()
    reasons: tuple[str, ...] = ()
    fleets: tuple[int, ...] = ()
    keeps_limits: bool = True


@dataclass(frozen=True)
class Verification(ShownAsText):
    """What `verify` found.

    Attributes:
        answers: The solver's answers, in the model's order, and then the neighbouring fleets that keep the limits.
        lowest: The index of the least simulated cost among those that keep the limits, or else among all that are
            stable. None if none is.
        too_small: In a plant with one fleet, the neighbouring sizes that do not keep the limits.
        today: Today's plan, if the plant gives one. It is none of the `answers`, so its `difference` from the lowest
            may be below 0. That interval holds at 95% by itself.
        today_is_better: Whether today's plan keeps the limits, and the first answer breaks one or surely costs more.
        warnings: That a fleet is barely stable, and what weakens the comparison with today's plan.
        ruled_out: As `too_small`, for any number of fleets. Each entry has the size of every fleet.
    """

    answers: tuple[Checked, ...]
    lowest: int | None
    too_small: tuple[int, ...] = ()
    today: Checked | None = None
    today_is_better: bool = False
    warnings: tuple[str, ...] = ()
    ruled_out: tuple[tuple[int, ...], ...] = ()

    @property
    def contenders(self) -> tuple[int, ...]:
        """The answers that may be the best: the lowest, and those that cannot be told apart from it."""
        return tuple(index for index, answer in enumerate(self.answers) if not answer.worse)

    @property
    def best(self) -> int | None:
        """The index of the answer that beats all the others, if one does."""
        return self.lowest if len(self.contenders) == 1 else None

    @property
    def verdict(self) -> str:
        """The outcome in a sentence or two."""
        first = self.answers[0]
        if self.lowest is None:
            cure = "add a vehicle, or lower the fleet's max_utilization" if first.devices else "add a machine"
            return f"No answer settled in simulation; {cure}."
        name = self._name_of(self.lowest)
        lowest = self.answers[self.lowest]
        if not lowest.keeps_limits:
            doubt = "" if lowest.reasons else ", though not beyond doubt"
            return f"No answer keeps the limits in simulation{doubt}. The lowest is {name}. {_TRY_ADVICE}"
        if len(self.answers) == 1:
            return f"Answer {name} is the only one, so there is nothing to compare."
        if first.keeps_limits:
            return self._comparison(name)
        return f"Answer 1, the solver's best, {_fault(first)}. {self._comparison(name)}"

    def _comparison(self, name: str) -> str:
        """How the lowest answer, which has this name, stands against the others that keep the limits."""
        half_widths = [self.answers[index].half_width for index in self.contenders]
        tied = listing([index + 1 for index in self.contenders], separator=", ")
        if None in half_widths:
            return f"The lowest is {name}, but with no confidence: the WIP has not settled."
        if not any(half_widths):
            tie = "" if self.best is not None else f" Answers {tied} cost the same."
            return f"Answer {name} is the cheapest that keeps the limits in simulation; its cost never varied.{tie}"
        if self.best is not None:
            return f"Answer {name} is the best in simulation, at 95% confidence."
        return f"Answers {tied} cannot be told apart; the lowest is {name}. More replications may separate them."

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it. Of each simulation it keeps the figures for the whole plant."""
        data = {
            "answers": [_plain_data(answer) for answer in self.answers],
            "lowest": self.lowest,
            "best": self.best,
            "contenders": self.contenders,
            "too_small": self.too_small,
            "ruled_out": self.ruled_out,
            "verdict": self.verdict,
            "today": _plain_data(self.today) if self.today else None,
            "today_is_better": self.today_is_better,
            "warnings": self.warnings,
        }
        return as_json(data)

    def __str__(self) -> str:
        lines = [self._table(), "", *self._notes(), self.verdict]
        if self.today:
            lines.append(self._verdict_on_today(self.today))
        lines += [f"Warning: {printable(warning)}" for warning in self.warnings]
        return "\n".join(lines)

    def _verdict_on_today(self, today: Checked) -> str:
        first = self.answers[0]
        if (today.batches, today.lots, today.fleets) == (first.batches, first.lots, first.fleets):
            return "Today's plan is answer 1."
        if not today.keeps_limits:
            return f"Today's plan {_fault(today)}."
        if self.today_is_better:
            return "Today's plan beats answer 1, the solver's best, in simulation. Do not change to that answer."
        if today.worse:
            return "Today's plan costs more than the lowest answer in simulation."
        return "No answer is surely better than today's plan in simulation."

    def _rows(self) -> dict[str, Checked]:
        """The answers by their numbers, and then today's plan."""
        rows = {str(rank): answer for rank, answer in enumerate(self.answers, start=1)}
        if self.today:
            rows["Today"] = self.today
        return rows

    def _sizes_of(self, answer: Checked) -> dict[str, str]:
        """An answer's batches and lots as text. The lots are left out if they equal the batches in every answer."""
        sizes = {}
        if answer.batches:
            sizes["batches"] = listing(answer.batches)
        if any(other.lots not in ((), other.batches) for other in self._rows().values()):
            sizes["lots"] = listing(answer.lots)
        return sizes

    def _name_of(self, index: int) -> str:
        """An answer's number with its plan, as in "2 (batches 4,6, 3 vehicles)"."""
        answer = self.answers[index]
        details = [f"{kind} {sizes}" for kind, sizes in self._sizes_of(answer).items()]
        if answer.devices:
            details.append(self._fleets_in_words(answer.fleets))
        return f"{index + 1} ({', '.join(details)})"

    def _fleets_in_words(self, sizes: tuple[int, ...]) -> str:
        """Such as "3 vehicles", "1 train", or "AMR 3, Forklift 2"."""
        fleets = self.answers[0].simulation.fleets
        if len(fleets) == 1:
            return count(sizes[0], "train" if fleets[0].dispatch == "tour" else "vehicle")
        return ", ".join(f"{printable(fleet.name)} {size}" for fleet, size in zip(fleets, sizes, strict=True))

    def _table(self) -> str:
        fleets = self.answers[0].simulation.fleets
        fleet_headings = ["Vehicles"] if len(fleets) == 1 else [printable(fleet.name) for fleet in fleets]
        size_headings = [kind.capitalize() for kind in self._sizes_of(self.answers[0])]
        header = ["Answer", *size_headings, *fleet_headings, *_COST_HEADINGS]
        rows = []
        for label, answer in self._rows().items():
            sizes = self._sizes_of(answer).values()
            rows.append([label, *sizes, *answer.fleets, *_cost_cells(answer)])
        return table(header, rows, text_columns=1 + len(size_headings))

    def _notes(self) -> list[str]:
        """Each reason and warning once, with the answers that it holds for."""
        ranks_by_note = defaultdict(list)
        for rank, answer in enumerate(self.answers, start=1):
            for note in (*answer.reasons, *answer.simulation.warnings):
                ranks_by_note[note].append(rank)
        notes = []
        for note, ranks in ranks_by_note.items():
            notes.append(f"Answer {listing(ranks, separator=', ')}: {printable(note)}")
        if self.today:
            for note in (*self.today.reasons, *self.today.simulation.warnings):
                notes.append(f"Today: {printable(note)}")
        if self.ruled_out:
            notes.append(self._on_the_ruled_out())
        return notes

    def _on_the_ruled_out(self) -> str:
        if not self.too_small:
            fleets = listing([self._fleets_in_words(sizes) for sizes in self.ruled_out], separator="; ")
            return f"These fleets do not keep the limits: {fleets}."
        (fleet,) = self.answers[0].simulation.fleets
        rule = "on its tour" if fleet.dispatch == "tour" else f"under {fleet.dispatch}"
        return f"A fleet of {listing(self.too_small, separator=', ')} does not keep the limits {rule}."


def _fault(answer: Checked) -> str:
    """What the simulation finds wrong with a plan that does not keep the limits."""
    if not answer.simulation.stable:
        return "is unstable in simulation"
    if answer.reasons:
        return "breaks a limit in simulation"
    return "is over a limit in simulation, though not beyond doubt"


def _plain_data(answer: Checked) -> dict[str, object]:
    simulation = answer.simulation.to_dict()
    for key in _LEFT_OUT_OF_JSON:
        del simulation[key]
    return vars(answer) | {"simulation": simulation}


def _cost_cells(answer: Checked) -> list[str]:
    """The cells under the `_COST_HEADINGS`."""
    simulated = number(answer.simulated) if answer.simulation.stable else "unstable"
    return [
        number(answer.objective),
        simulated,
        number(answer.half_width, 2),
        number(answer.difference, 2),
        number(answer.difference_half_width, 2),
    ]
