"""What the simulation says of a solver's best few answers."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from tbsmip.evaluation.plan_figures import as_json
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.text import ShownAsText, count, listing, number, printable, table

_LEFT_OUT_OF_JSON = ("stations", "parts", "from_to", "fleet_half_width")
_COST_HEADINGS = ("Model cost", "Simulated cost", "+/-", "Over the lowest", "+/-")


@dataclass(frozen=True)
class Checked:
    """One answer, with its cost by the model and by simulation. The simulated figures are None if it is unstable.

    Attributes:
        objective: Its cost by the model. None for a neighbouring fleet that only the simulation accepts.
        simulated: Its cost by simulation, give or take `half_width`.
        difference: Its simulated cost less that of the lowest, replication by replication, give or take
            `difference_half_width`. The intervals of all differences hold together at 95%.
        worse: Whether it is ruled out: that interval lies above zero, or it is unstable, or it breaks a limit.
        reasons: The limits that it breaks in simulation, if any.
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


@dataclass(frozen=True)
class Verification(ShownAsText):
    """What `verify` found.

    Attributes:
        answers: The solver's answers, in the model's order, and then the neighbouring fleets that keep the limits.
        lowest: The index of the least simulated cost among those that keep the limits, or else among all that are
            stable. None if none is.
        too_small: The neighbouring fleets that do not keep the limits.
        today: Today's plan, if the plant gives one. It is none of the `answers`, so its `difference` from the lowest
            may be below 0. That interval holds at 95% by itself.
        today_is_better: Whether today's plan keeps the limits, and the first answer breaks one or surely costs more.
        warnings: That a fleet is barely stable, and what weakens the comparison with today's plan.
    """

    answers: tuple[Checked, ...]
    lowest: int | None
    too_small: tuple[int, ...] = ()
    today: Checked | None = None
    today_is_better: bool = False
    warnings: tuple[str, ...] = ()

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
        """The outcome in a sentence."""
        if self.lowest is None:
            return "No answer settled in simulation; add a vehicle, or lower the fleet's max_utilization."
        name = self._name_of(self.lowest)
        if self.answers[self.lowest].reasons:
            return f"No answer keeps the limits in simulation. The lowest is {name}."
        if len(self.answers) == 1:
            return f"Answer {name} is the only one, so there is nothing to compare."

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
        if (today.batches, today.lots, today.devices) == (first.batches, first.lots, first.devices):
            return "Today's plan is answer 1."
        if not today.simulation.stable:
            return "Today's plan is unstable in simulation."
        if today.reasons:
            return "Today's plan breaks a limit in simulation."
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
        details.append(count(answer.devices, "vehicle"))
        return f"{index + 1} ({', '.join(details)})"

    def _table(self) -> str:
        size_headings = [kind.capitalize() for kind in self._sizes_of(self.answers[0])]
        header = ["Answer", *size_headings, "Vehicles", *_COST_HEADINGS]
        rows = []
        for label, answer in self._rows().items():
            sizes = self._sizes_of(answer).values()
            rows.append([label, *sizes, answer.devices, *_cost_cells(answer)])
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
        if self.too_small:
            fleets = listing(self.too_small, separator=", ")
            rule = self.answers[0].simulation.dispatch
            notes.append(f"A fleet of {fleets} does not keep the limits under {rule}.")
        return notes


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
