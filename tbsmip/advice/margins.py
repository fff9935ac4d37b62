"""How much a plan can take before it gives way: more demand, or a vehicle down."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass

from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.network.limits import Limits
from tbsmip.network.plan import Plan
from tbsmip.wip.fleet_queue import FleetCheck, FleetState
from tbsmip.wip.measures import fleet_states
from tbsmip.wip.models import Model, measure_plan

# Less room for growth than this is thin. It is about what the usual rule of 80% to 85% busy leaves.
SAFE_GROWTH = 0.2

_LEAST_FACTOR, _MOST_FACTOR, _HALVINGS = 0.01, 100.0, 15


@dataclass(frozen=True)
class Margins:
    """A growth is the share by which all demand and flows may rise, at the same sizes; below 0 if they must fall.

    Attributes:
        fleet_growth: Until the fleet is overloaded.
        station_growth: Until the `busiest_station` is; infinite if no station has any work.
        limit_growth: Until the fleet breaks one of the plant's own limits; None if it has none.
        one_down: The same sizes with one vehicle fewer; None if there is only one.
    """

    fleet_growth: float
    station_growth: float
    busiest_station: str
    limit_growth: float | None
    one_down: PricedPlan | None

    @property
    def growth(self) -> float:
        return min(self.fleet_growth, self.station_growth)

    @property
    def fleet_gives_way_first(self) -> bool:
        return self.fleet_growth <= self.station_growth

    @property
    def wait_one_down(self) -> float | None:
        """The mean wait for a pick-up with one vehicle down. None if the rest do not keep up."""
        return self.one_down.pickup_wait if self.one_down else None

    @property
    def is_fleet_thin(self) -> bool:
        return self.fleet_growth < SAFE_GROWTH or self.wait_one_down is None

    @property
    def is_station_thin(self) -> bool:
        return self.station_growth < SAFE_GROWTH

    @property
    def is_thin(self) -> bool:
        return self.is_fleet_thin or self.is_station_thin


def margins_of(pricer: Pricer, priced: PricedPlan) -> Margins:
    plan, limits = priced.plan, pricer.model.network.sole_fleet.limits
    fleet, utilization = fleet_state(pricer.model, plan), priced.measures.station_utilization[0]
    # The refined model stretches the wait of the fleet's queue, and the limit holds for the stretched one.
    wait_ratio = float(priced.measures.fleet_wait[0] / fleet.wait[0]) if 0 < fleet.wait[0] < math.inf else 1.0

    def keeps_up(factor: float) -> bool:
        return bool(FleetCheck(fleet, Limits(peak=factor)).stable[0])

    def keeps_limits(factor: float) -> bool:
        return FleetCheck(fleet, dataclasses.replace(limits, peak=limits.peak * factor), wait_ratio).excess[0] == 0

    return Margins(
        fleet_growth=_most_growth(keeps_up),
        station_growth=growth_until_full(float(utilization.max())),
        busiest_station=pricer.plant.stations[int(utilization.argmax())].name,
        limit_growth=None if limits == Limits() else _most_growth(keeps_limits),
        one_down=pricer.with_devices(plan, plan.devices - 1) if plan.devices > 1 else None,
    )


def fleet_state(model: Model, plan: Plan) -> FleetState:
    return fleet_states(measure_plan(model, plan))[0]


def growth_until_full(utilization: float) -> float:
    """A station's work, setups included, grows in step with the demand."""
    return 1 / utilization - 1 if utilization > 0 else math.inf


def _most_growth(holds: Callable[[float], bool]) -> float:
    """By halving. Under a nearest-first rule the trips shorten as they grow in number, so no formula gives it."""
    enough, too_much = (1.0, _MOST_FACTOR) if holds(1.0) else (_LEAST_FACTOR, 1.0)
    for _ in range(_HALVINGS):
        factor = math.sqrt(enough * too_much)
        if holds(factor):
            enough = factor
        else:
            too_much = factor
    return enough - 1
