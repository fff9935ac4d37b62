"""How much a plan can take before it is overloaded: more demand, or a vehicle down."""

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

# The factors on demand that the bisection searches between. Its steps narrow a ratio of 100 to about 0.01%.
_LEAST_FACTOR = 0.01
_MOST_FACTOR = 100.0
_BISECTION_STEPS = 15


@dataclass(frozen=True)
class Margins:
    """The room that a plan has.

    A growth is the share by which all demand and flows may rise at the same sizes. It is below 0 if they must fall.

    Attributes:
        fleet_growth: The growth until the fleet is overloaded.
        station_growth: The growth until the busiest station is overloaded. Infinite if no station has any work.
        busiest_station: That station's name.
        limit_growth: The growth until the fleet breaks one of the plant's own limits. None if it has none.
        one_down: The same sizes with one vehicle fewer. None if there is only one vehicle.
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
    def fleet_is_bottleneck(self) -> bool:
        return self.fleet_growth <= self.station_growth

    @property
    def wait_one_down(self) -> float | None:
        """The mean wait for a pick-up with one vehicle down. None if the rest do not keep up."""
        return self.one_down.pickup_wait if self.one_down else None

    @property
    def keeps_up_one_down(self) -> bool:
        return self.wait_one_down is not None

    @property
    def is_fleet_thin(self) -> bool:
        return self.fleet_growth < SAFE_GROWTH or not self.keeps_up_one_down

    @property
    def is_station_thin(self) -> bool:
        return self.station_growth < SAFE_GROWTH

    @property
    def is_thin(self) -> bool:
        return self.is_fleet_thin or self.is_station_thin


def margins_of(pricer: Pricer, priced: PricedPlan) -> Margins:
    plan = priced.plan
    fleet = fleet_state(pricer.model, plan)
    utilization = priced.station_utilization
    busiest = int(utilization.argmax())
    one_down = None
    if plan.devices > 1:
        one_down = pricer.with_devices(plan, plan.devices - 1)
    return Margins(
        fleet_growth=_growth_until_overloaded(fleet),
        station_growth=growth_until_full(float(utilization[busiest])),
        busiest_station=pricer.network.stations[busiest].name,
        limit_growth=_growth_within_limits(fleet, pricer.network.sole_fleet.limits, priced),
        one_down=one_down,
    )


def fleet_state(model: Model, plan: Plan) -> FleetState:
    """The queue of the plan's one fleet, which can say how it would cope with more trips or fewer vehicles."""
    (state,) = fleet_states(measure_plan(model, plan))
    return state


def growth_until_full(utilization: float) -> float:
    """The growth at which a station is 100% busy. Its work, setups included, grows in step with the demand."""
    return 1 / utilization - 1 if utilization > 0 else math.inf


def _growth_until_overloaded(fleet: FleetState) -> float:
    def keeps_up(factor: float) -> bool:
        check = FleetCheck(fleet, Limits(peak=factor))
        return bool(check.stable[0])

    return _most_growth(keeps_up)


def _growth_within_limits(fleet: FleetState, limits: Limits, priced: PricedPlan) -> float | None:
    if limits == Limits():
        return None
    # The refined model stretches the wait of the fleet's queue, and the limit holds for the stretched wait.
    wait_ratio = 1.0
    plain_wait = fleet.wait[0]
    if 0 < plain_wait < math.inf:
        wait_ratio = float(priced.measures.fleet_wait[0] / plain_wait)

    def keeps_limits(factor: float) -> bool:
        after_growth = dataclasses.replace(limits, peak=limits.peak * factor)
        check = FleetCheck(fleet, after_growth, wait_ratio)
        return check.excess[0] == 0

    return _most_growth(keeps_limits)


def _most_growth(holds: Callable[[float], bool]) -> float:
    """Find by bisection the largest factor on demand at which a condition holds, and return it as a growth.

    No formula gives it, because under a nearest-first rule the trips shorten as they grow in number.
    """
    if holds(1.0):
        low, high = 1.0, _MOST_FACTOR
    else:
        low, high = _LEAST_FACTOR, 1.0
    for _ in range(_BISECTION_STEPS):
        middle = math.sqrt(low * high)
        if holds(middle):
            low = middle
        else:
            high = middle
    return low - 1
