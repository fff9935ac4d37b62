"""The one result type of every solver."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

from tbsmip.evaluation.plan_figures import Evaluation, Wip, as_json
from tbsmip.formulations.objective import Costs, Objective
from tbsmip.network.plan import Plan
from tbsmip.solvers.limits.limit_findings import VEHICLES, Conflict, Relaxation, binding_summary, binding_text
from tbsmip.solvers.search import Progress, Stopped
from tbsmip.text import ShownAsText, listing, number, printable, table

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
PROVEN: tuple[Status, ...] = ("optimal", "infeasible")

_MEANING: dict[Status, str] = {
    "optimal": "optimal (proven)",
    "feasible": "feasible (not proven best)",
    "infeasible": "infeasible (proven)",
    "unknown": "unknown (no feasible answer found)",
}
# The attributes that `to_dict` gives as they are. They replace the evaluation's keys of the same names.
_PLAIN_KEYS = (
    "plant",
    "problem",
    "model",
    "solver",
    "status",
    "feasible",
    "batches",
    "devices",
    "objective",
    "bound",
    "gap",
    "seconds",
    "evaluations",
    "reasons",
    "warnings",
    "stopped",
    "dispatch",
    "binding_proven",
)
# Costs show this many digits, so that answers which are close can be told apart.
COST_DIGITS = 6
# An optimal answer's gap is shown only if it is above the default `gap` of `solve`.
_NEGLIGIBLE_GAP = 1e-6


@dataclass(frozen=True)
class Solution:
    """One answer and its cost. For a formulation that is no `Problem`, `batches` holds its variables."""

    batches: tuple[int, ...]
    devices: int | None
    objective: float
    lots: tuple[int, ...] | None = None
    fleets: tuple[int, ...] = field(default=(), kw_only=True, repr=False, compare=False)


@dataclass(frozen=True)
class Result(ShownAsText):
    """What a solver has found.

    Attributes:
        plant: The plant's name.
        problem: The problem's name.
        model: The WIP model's name, or None for a formulation that is no `Problem`.
        solver: The solver's name.
        status: `optimal` and `infeasible` are proven for the chosen model. `feasible` and `unknown` are not proven.
        bound: A proven lower bound on the cost, or None.
        seconds: The time that it took to build the problem, to search, and to look at the limits.
        evaluations: The number of candidates scored.
        top: The best answers, in order.
        reasons: Why there is no answer.
        warnings: What a user should know of the answer.
        evaluation: All the figures of the best answer.
        history: The progress at each improvement.
        details: What is special to the solver.
        stopped: Why the search ended early, if it did.
        stated_objective: The cost that was minimised, unless that was a user's own code.
        common_batch: Whether all part types had to share one batch size.
        costs: The best answer's cost by kind. It needs a `stated_objective` that does more than count the vehicles.
        dispatch: The dispatch rule.
        cost_unit: The unit of the `objective`, as in "EUR per min". It is empty without a `stated_objective`.
        binding: For each limit that binds, a higher value and what it saves, the largest saving first. After those
            come up to two relaxations that raise several limits together.
        binding_proven: Whether it is proven that no other limit binds alone. None if the limits were not looked at.
        conflict: The limits that no plan keeps together, and the nearest values that one does, if that is why there is
            no answer.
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
    cost_unit: str = field(default="", repr=False)
    binding: tuple[Relaxation, ...] = field(default=(), repr=False)
    binding_proven: bool | None = field(default=None, repr=False)
    conflict: Conflict | None = field(default=None, repr=False)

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
        return Plan(self.batches, self.lots or self.batches, self.devices, fleets=self.fleets)

    @property
    def devices(self) -> int | None:
        """The best answer's number of vehicles."""
        return self.top[0].devices if self.top else None

    @property
    def fleets(self) -> tuple[int, ...]:
        """The best answer's number of vehicles in each fleet."""
        return self.top[0].fleets if self.top else ()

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
        data: dict[str, Any]
        if self.evaluation:
            data = self.evaluation.to_dict()
        else:
            data = dict.fromkeys(Evaluation.__dataclass_fields__)
            data.update(stations=[], parts=[], from_to=[], fleets=[], limits=[], crews=[])
        for key in _PLAIN_KEYS:
            data[key] = getattr(self, key)
        data["costs"] = asdict(self.costs) if self.costs else None
        data["wip"] = asdict(self.wip)
        data["top"] = [asdict(solution) for solution in self.top]
        data["details"] = dict(self.details)
        data["binding"] = [relaxation.to_dict() for relaxation in self.binding]
        data["conflict"] = self.conflict.to_dict() if self.conflict else None
        return as_json(data)

    def __str__(self) -> str:
        sections = ["\n".join(self._summary_lines())]
        if self.evaluation:
            sections += self.evaluation._tables()
        if self.top and self.binding:
            sections.append(self._binding_text())
        if len(self.top) > 1:
            sections.append(self._ranking())
        return "\n\n".join(sections)

    def _summary_lines(self) -> list[str]:
        plant = printable(self.plant or "Plant")
        model = f", {self.model} model" if self.model else ""
        lines = [f"{plant}: {self.problem}{model}, {self.solver} solver, {self.seconds:.2f} s"]
        lines.append(f"Status   {_MEANING[self.status]}")
        on_conflict = self.conflict.sentences() if self.conflict else ()
        for reason in dict.fromkeys((*self.reasons, *on_conflict)):
            lines.append(f"Reason   {printable(reason)}")
        if not self.top:
            return lines
        lines += self._cost_lines()
        if self.evaluation:
            lines.append(self.evaluation._headline())
        else:
            lines.append(f"Answer   {listing(self.top[0].batches)}")
        if self.binding_proven is not None:
            lines.append(f"Limits   {binding_summary(self.binding, self.binding_proven)}")
        return lines

    def _binding_text(self) -> str:
        objective = self.stated_objective
        unit = VEHICLES if objective and objective.only_counts_devices else self.cost_unit
        changes_fleets = any(relaxation.plan.fleets != self.fleets for relaxation in self.binding)
        return binding_text(self.binding, unit, changes_fleets)

    def _cost_lines(self) -> list[str]:
        """The cost, and its kinds if it has several. A mere count of the vehicles gets no line."""
        if self.stated_objective and self.stated_objective.only_counts_devices:
            return []
        total = number(self.objective, COST_DIGITS)
        if self.cost_unit:
            total += f" {printable(self.cost_unit)} in this model"
        lines = [f"Cost     {total}{self._cost_note()}"]
        by_kind = asdict(self.costs) if self.costs else {}
        kinds = []
        for kind, cost in by_kind.items():
            if cost:
                label = "vehicles" if kind == "devices" else kind
                kinds.append(f"{label} {number(cost)}")
        if len(kinds) > 1:
            lines.append(f"         {', '.join(kinds)}")
        return lines

    def _cost_note(self) -> str:
        """The bound if it leaves a gap, or else the MIP's own value for the answer."""
        gap = self.gap
        if gap is not None and (self.status != "optimal" or gap > _NEGLIGIBLE_GAP):
            return f" (bound {number(self.bound, COST_DIGITS)}, gap {gap:.4%})"
        surrogate = self.details.get("surrogate_objective")
        if surrogate is None:
            return ""
        return f" (the surrogate's value: {number(surrogate, COST_DIGITS)})"

    def _ranking(self) -> str:
        """A table of the best answers. It shows the lots only if some differ from the batches."""
        shows_lots = any(answer.lots not in (None, answer.batches) for answer in self.top)
        size_headings = ["Batches", "Lots"] if shows_lots else ["Batches"]
        fleets = self.evaluation.fleets if self.evaluation else ()
        fleet_headings = [fleet.name for fleet in fleets] if len(fleets) > 1 else ["Vehicles"]
        rows = []
        for rank, answer in enumerate(self.top, start=1):
            sizes = [listing(answer.batches) or "-"]
            if shows_lots:
                sizes.append(listing(answer.lots or ()))
            cost = number(answer.objective, COST_DIGITS)
            rows.append((rank, *sizes, *(answer.fleets or ["-"]), cost))
        headings = ["Rank", *size_headings, *fleet_headings, "Cost"]
        return table(headings, rows, text_columns=1 + len(size_headings))
