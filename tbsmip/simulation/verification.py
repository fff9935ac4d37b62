"""What the simulation says of a solver's best few answers."""

from dataclasses import dataclass, field
from typing import Any

from tbsmip.simulation.result import Simulation
from tbsmip.text import ShownAsText, count, listing, number, printable, table
from tbsmip.wip.evaluation import as_json

_LEFT_OUT_OF_JSON = "stations", "parts", "from_to", "fleet_half_width"


@dataclass(frozen=True)
class Checked:
    """One answer, with its cost by the model and by simulation. The simulated figures are None if it is unstable.

    Attributes:
        objective: Its cost by the model.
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
        answers: The solver's answers, in the model's order.
        lowest: The index of the least simulated cost among those that keep the limits, or else among all that are
            stable. None if none is.
    """

    answers: tuple[Checked, ...]
    lowest: int | None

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
        lowest = self.answers[self.lowest]
        name = f"{self.lowest + 1} (batches {listing(lowest.batches)}, {count(lowest.devices, 'vehicle')})"
        if lowest.reasons:
            return f"No answer keeps the limits in simulation. The lowest is {name}."
        if len(self.answers) == 1:
            return f"Answer {name} is the only one, so there is nothing to compare."
        if self.best is not None:
            return f"Answer {name} is the best in simulation, at 95% confidence."
        tied = listing([index + 1 for index in self.contenders], separator=", ")
        return f"Answers {tied} cannot be told apart; the lowest is {name}. More replications may separate them."

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it. Of each simulation it keeps the figures for the whole plant."""
        answers = []
        for answer in self.answers:
            simulation = answer.simulation.to_dict()
            for key in _LEFT_OUT_OF_JSON:
                del simulation[key]
            answers.append(vars(answer) | {"simulation": simulation})
        summary = {key: getattr(self, key) for key in ("lowest", "best", "contenders", "verdict")}
        return as_json({"answers": answers} | summary)

    def __str__(self) -> str:
        header = ["Answer", "Batches", "Vehicles", "Model cost", "Simulated cost", "+/-", "Over the lowest", "+/-"]
        rows, notes = [], []
        for rank, answer in enumerate(self.answers, start=1):
            simulated = number(answer.simulated) if answer.simulation.stable else "unstable"
            costs = number(answer.objective), simulated, number(answer.half_width, 2)
            difference = number(answer.difference, 2), number(answer.difference_half_width, 2)
            rows.append((rank, listing(answer.batches), answer.devices, *costs, *difference))
            notes += [f"Answer {rank}: {printable(reason)}" for reason in answer.reasons]
        return "\n".join([table(header, rows, text_columns=2), "", *notes, self.verdict])
