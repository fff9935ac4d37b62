"""What the simulation says of a solver's best few answers."""

from dataclasses import asdict, dataclass, field
from typing import Any

from tbsmip.simulation.result import Simulation
from tbsmip.text import ShownAsText, count, listing, number, table
from tbsmip.wip.evaluation import as_json


@dataclass(frozen=True)
class Checked:
    """One answer, with its cost by the model (`objective`) and by simulation. None where the plant was unstable.

    `difference` is its simulated cost less that of the lowest, replication by replication. It is `worse` if that
    difference's interval lies above zero. The intervals of all differences hold together at 95%.
    """

    batches: tuple[int, ...]
    devices: int
    objective: float
    simulation: Simulation = field(repr=False)
    simulated: float | None = None
    half_width: float | None = None
    difference: float | None = None
    difference_half_width: float | None = None
    worse: bool = True


@dataclass(frozen=True)
class Verification(ShownAsText):
    """`answers` are in the model's order. `lowest` indexes the least simulated cost, and is None if none is stable."""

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
        if self.lowest is None:
            return "No answer settled in simulation; add a device, or lower the fleet's max_utilization."
        lowest = self.answers[self.lowest]
        name = f"{self.lowest + 1} (batches {listing(lowest.batches)}, {count(lowest.devices, 'device')})"
        if len(self.answers) == 1:
            return f"Answer {name} is the only one, so there is nothing to compare."
        if self.best is not None:
            return f"Answer {name} is the best in simulation, at 95% confidence."
        tied = listing([index + 1 for index in self.contenders], separator=", ")
        return f"Answers {tied} cannot be told apart; the lowest is {name}. More replications may separate them."

    def to_dict(self) -> dict[str, Any]:
        """Plain data. Of each simulation it keeps the figures for the whole plant."""
        answers = [
            vars(answer)
            | {
                "simulation": {
                    key: asdict(value) if key in ("wip", "half_width") else value
                    for key, value in vars(answer.simulation).items()
                    if key not in ("stations", "parts", "from_to", "fleet_half_width")
                }
            }
            for answer in self.answers
        ]
        summary = {key: getattr(self, key) for key in ("lowest", "best", "contenders", "verdict")}
        return as_json({"answers": answers} | summary)

    def __str__(self) -> str:
        header = ["Answer", "Batches", "Devices", "Model cost", "Simulated cost", "+/-", "Over the lowest", "+/-"]
        rows = [
            (
                index + 1,
                listing(answer.batches),
                answer.devices,
                number(answer.objective),
                number(answer.simulated) if answer.simulation.stable else "unstable",
                number(answer.half_width, 2),
                *(number(each, 2) for each in (answer.difference, answer.difference_half_width)),
            )
            for index, answer in enumerate(self.answers)
        ]
        return f"{table(header, rows, text_columns=2)}\n\n{self.verdict}"
