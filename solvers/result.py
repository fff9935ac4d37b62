"""The one result type of every solver."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

from tbsmip.evaluation.records import Evaluation, Wip, as_json
from tbsmip.formulations.objective import Costs, Objective
from tbsmip.network.plan import Plan
from tbsmip.solvers.search import Progress, Stopped
from tbsmip.text import ShownAsText, listing, number, printable, table

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
PROVEN: tuple[Status, ...] = ("optimal", "infeasible")

_MEANING = {
    "optimal": "optimal (proven)",
    "feasible": "feasible (not proven best)",
    "infeasible": "infeasible (proven)",
    "unknown": "unknown (no feasible answer found)",
}


@dataclass(frozen=True)
class Solution:
    """One answer and its cost. For a formulation that is no `Problem`, `batches` holds its variables."""

    batches: tuple[int, ...]
    devices: int | None
    objective: float
    lots: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Result(ShownAsText):
    """`optimal` and `infeasible` are proven for the chosen model. `bound` is a proven lower bound, or None.

    `top` holds the best answers in order, `evaluation` the full picture of the first, `history` each improvement, and
    `details` what is special to the solver. `reasons` says why there is no answer, and `stopped` why the search ended
    early, if it did. `stated_objective` is the cost that was minimised, unless that was a user's own code, and
    `costs` splits it by kind, unless it merely counts the vehicles.
    """

    plant: str
    problem: str
    model: str | None
    solver: str
    status: Status
    bound: float | None = None
    seconds: float = 0.0
    evaluations: int = 0
    top: tuple[Solution, ...] = ()
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    evaluation: Evaluation | None = field(default=None, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    stopped: Stopped | None = None
    stated_objective: Objective | None = field(default=None, repr=False)
    common_batch: bool = field(default=False, repr=False)
    costs: Costs[float] | None = None
    dispatch: str = "fcfs"

    @property
    def feasible(self) -> bool:
        """Whether there is an answer."""
        return bool(self.top)

    @property
    def batches(self) -> tuple[int, ...] | None:
        """The best answer's batch sizes."""
        return self.top[0].batches if self.top else None

    @property
    def lots(self) -> tuple[int, ...] | None:
        """The best answer's lots."""
        return self.top[0].lots if self.top else None

    @property
    def plan(self) -> Plan | None:
        """The best answer's batches, lots and fleet together."""
        if self.batches is None or self.devices is None:
            return None
        return Plan(self.batches, self.lots or self.batches, self.devices)

    @property
    def devices(self) -> int | None:
        """The best answer's number of vehicles."""
        return self.top[0].devices if self.top else None

    @property
    def objective(self) -> float | None:
        """The best answer's cost per time unit."""
        return self.top[0].objective if self.top else None

    @property
    def gap(self) -> float | None:
        """(objective - bound) / |objective|."""
        if self.objective is None or self.bound is None:
            return None
        if self.objective == self.bound:
            return 0.0
        return (self.objective - self.bound) / abs(self.objective or self.bound)

    @property
    def wip(self) -> Wip:
        """The best answer's WIP, by place."""
        return self.evaluation.wip if self.evaluation else Wip()

    @property
    def utilization(self) -> float | None:
        """The share of its time that the best answer's fleet is busy."""
        return self.evaluation.utilization if self.evaluation else None

    @property
    def pickup_wait(self) -> float | None:
        """The best answer's mean time from a call to the vehicle's arrival."""
        return self.evaluation.pickup_wait if self.evaluation else None

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it. It has the same keys with or without an answer."""
        blank: dict[str, Any] = dict.fromkeys(Evaluation.__dataclass_fields__)
        blank.update(stations=[], parts=[], from_to=[])
        own = "plant problem model solver status feasible batches devices objective bound gap seconds evaluations"
        return as_json(
            (self.evaluation.to_dict() if self.evaluation else blank)
            | {key: getattr(self, key) for key in [*own.split(), "reasons", "warnings", "stopped", "dispatch"]}
            | {"costs": self.costs and asdict(self.costs)}
            | {
                "wip": asdict(self.wip),
                "top": [asdict(solution) for solution in self.top],
                "details": dict(self.details),
            }
        )

    def __str__(self) -> str:
        model = f", {self.model} model" if self.model else ""
        lines = [
            f"{printable(self.plant or 'Plant')}: {self.problem}{model}, {self.solver} solver, {self.seconds:.2f} s",
            f"Status   {_MEANING[self.status]}",
            *(f"Reason   {printable(reason)}" for reason in self.reasons),
        ]
        if self.top:
            lines += self._cost_lines()
            lines.append(self.evaluation._headline() if self.evaluation else f"Answer   {listing(self.top[0].batches)}")
        tables = self.evaluation._tables() if self.evaluation else []
        return "\n\n".join(["\n".join(lines), *tables, *self._ranking()])

    def _cost_lines(self) -> list[str]:
        if self.stated_objective and self.stated_objective.only_counts_devices:
            return []
        lines = [f"Cost     {number(self.objective, 6)}{self._cost_note()}"]
        kinds = {kind: cost for kind, cost in asdict(self.costs).items() if cost} if self.costs else {}
        if len(kinds) > 1:
            split = (f"{kind.replace('devices', 'vehicles')} {number(cost)}" for kind, cost in kinds.items())
            lines.append(f"         {', '.join(split)}")
        return lines

    def _cost_note(self) -> str:
        if self.gap is not None and (self.status != "optimal" or self.gap > 1e-6):
            return f" (bound {number(self.bound, 6)}, gap {self.gap:.4%})"
        surrogate = self.details.get("surrogate_objective")
        return "" if surrogate is None else f" (the surrogate's value: {number(surrogate, 6)})"

    def _ranking(self) -> list[str]:
        if len(self.top) < 2:
            return []
        sizes = {"Batches": [listing(answer.batches) or "-" for answer in self.top]}
        if any(answer.lots not in (None, answer.batches) for answer in self.top):
            sizes["Lots"] = [listing(answer.lots or ()) for answer in self.top]
        rows = [
            (rank + 1, *(column[rank] for column in sizes.values()), answer.devices or "-", number(answer.objective, 6))
            for rank, answer in enumerate(self.top)
        ]
        return [table(["Rank", *sizes, "Vehicles", "Cost"], rows, text_columns=1 + len(sizes))]
