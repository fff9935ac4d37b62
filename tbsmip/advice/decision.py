"""What `advise` decided, as data. The terminal, the report and the JSON all show this, and work out nothing."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from tbsmip.advice.option import Option
from tbsmip.arrays import Floats
from tbsmip.evaluation.limit_figures import LimitMeasures
from tbsmip.formulations.objective import Objective
from tbsmip.plant.plant import Plant

Stopped: TypeAlias = Literal["time limit", "interrupted"]


@dataclass(frozen=True)
class Decision:
    """The advised plan, beside the plans that it was compared with.

    Attributes:
        plant: The factory, under the dispatch rule that was asked for.
        objective: The rates by which all plans are priced, with those of the vehicles.
        chooses_fleet: Whether the numbers of vehicles were chosen, and not kept.
        fewest_vehicles: Whether the fewest vehicles that will do were sought, before the least cost.
        is_priced: Whether the costs rest on prices that the user gave, and on no default.
        is_simulated: Whether the figures are simulated. Otherwise they are the refined model's.
        margin: The growth in demand that was asked for, as a share.
        best: The advised plan, or None if no plan keeps the limits.
        today: Today's plan, if it is known.
        keep_today: Whether the advice is today's plan.
        alternatives: Other plans. One that is cheaper than the advice has `shortfalls`, or differs in something that
            was not chosen by cost: the dispatch rule, the vehicle type, a tour's interval, a crew, or the size of a
            fleet that was kept or was to be the smallest.
        empty_trips: The advised plan's empty trips per time unit, as origins by destinations, if there is a floor to
            draw them on. Their ways are estimated from the mean empty trip.
        reasons: Why there is no advice, and what would cure that.
        warnings: What the planner should know before acting.
        stopped: What cut the work short, if anything did.
        seed: That of all random numbers.
        seconds: The time that the work took.
        empty_trips_by_fleet: Each fleet's share of `empty_trips`. Trains on a tour make none.
        nearest: If there is no advice because of the plant's limits, the plan that came nearest to keeping them.
    """

    plant: Plant = field(repr=False)
    objective: Objective
    chooses_fleet: bool
    fewest_vehicles: bool
    is_priced: bool
    is_simulated: bool
    margin: float
    best: Option | None
    today: Option | None
    keep_today: bool
    alternatives: tuple[Option, ...]
    empty_trips: Floats | None = field(repr=False, compare=False)
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    stopped: Stopped | None
    seed: int
    seconds: float = field(compare=False)
    empty_trips_by_fleet: tuple[Floats, ...] = field(default=(), repr=False, compare=False)
    nearest: Option | None = field(default=None, repr=False)

    @property
    def safer(self) -> Option | None:
        """The next safer plan, if there is one."""
        return next((option for option in self.alternatives if option.kind == "safer"), None)

    def binds(self, limit: LimitMeasures) -> bool:
        """Whether a limit keeps the advice from a cheaper plan. That is an alternative of the kind "looser"."""
        return limit.label in self._binding_labels

    @cached_property
    def _binding_labels(self) -> frozenset[str]:
        return frozenset(cap.label for option in self.alternatives for cap in option.change.raised)

    @property
    def saving(self) -> float | None:
        """Today's cost less the advice's, per time unit. None if today's plan is unknown or overloaded."""
        return self.today.extra_cost if self.today else None

    @property
    def saving_half_width(self) -> float | None:
        """The half-width of the saving's 95% interval."""
        return self.today.extra_cost_half_width if self.today else None
