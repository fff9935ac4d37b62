"""The next safer plan: a few more vehicles, or larger sizes, which take a thin margin away. It needs no solver."""

import bisect
import dataclasses

import numpy as np

from tbsmip.advice.margins import SAFE_GROWTH, Margins, fleet_state, growth_until_full
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.arrays import Floats
from tbsmip.formulations.variables import Variables
from tbsmip.network.limits import Limits
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.wip.fleet_queue import FleetCheck
from tbsmip.wip.traffic import Traffic

# Larger sizes are not worth a mention if they give the busiest station less further growth than this.
_LEAST_GAIN = 0.03
# The last of the growth that the largest sizes allow takes very large sizes, so only this share of it is aimed at.
_SHARE_OF_MOST_GROWTH = 0.95
# Aim a little past the safe growth, so that rounding cannot leave the new margin thin.
_ROOM_FOR_ROUNDING = 1.001
# A factor that takes every size to its upper bound.
_HUGE_FACTOR = 1e9

# The price of a station's setups starts low and rises by a factor. A smaller one overshoots less, in more steps.
_FIRST_PRICE = 0.01
_PRICE_STEP = 1.25
_MOST_PRICE_STEPS = 80

# These keep a type that costs nothing to hold, and a station without setups, from dividing by zero.
_LEAST_HOLDING_SHARE = 1e-9
_LEAST_SETUP_LOAD = 1e-300


def safer_plan(pricer: Pricer, priced: PricedPlan, margins: Margins, common_batch: bool) -> PricedPlan | None:
    """A plan near this one that has a safe margin.

    Args:
        pricer: Prices the plans of the plant.
        priced: The plan to start from.
        margins: That plan's margins.
        common_batch: Whether all part types must share one batch size.

    Returns:
        None if the margin is not thin, or if only more machines would widen it.
    """
    plan = priced.plan
    if margins.is_station_thin and plan.batches:
        plan = _with_larger_sizes(pricer, priced, margins, common_batch)
    plan = _with_enough_vehicles(pricer, plan)
    if plan == priced.plan:
        return None
    safer = pricer.price(plan)
    return safer if safer.keeps_limits else None


def _with_enough_vehicles(pricer: Pricer, plan: Plan) -> Plan:
    """Add the fewest vehicles that bear the safe growth, bear one vehicle down, and keep the plant's limits."""
    state = fleet_state(pricer.model, plan)
    requirements = (
        Limits(peak=(1 + SAFE_GROWTH) * _ROOM_FOR_ROUNDING),
        Limits(reserve=1),
        pricer.network.sole_fleet.limits,
    )

    def is_safe(devices: int) -> bool:
        fleet = state.facing(state.traffic, np.asarray(devices))
        return all(FleetCheck(fleet, limits).excess[0] == 0 for limits in requirements)

    most_devices = min(2 * plan.devices + 2, MAX_DEVICES)
    fleet_sizes = range(plan.devices, most_devices + 1)
    first_safe = bisect.bisect_left(fleet_sizes, True, key=is_safe)
    if first_safe == len(fleet_sizes):
        return plan
    return dataclasses.replace(plan, devices=fleet_sizes[first_safe])


def _with_larger_sizes(pricer: Pricer, priced: PricedPlan, margins: Margins, common_batch: bool) -> Plan:
    """Put a price on the setups of each station that is too busy, and raise it until the station no longer is.

    A size then grows as in the classic lot-size formula, with the square root of its setup cost over its holding cost.
    So the types that free the most machine time for the least WIP grow first.
    """
    plan = priced.plan
    variables = Variables(pricer.network, common_batch)
    largest = _scaled(pricer, variables, plan, np.full(len(plan.batches), _HUGE_FACTOR))
    most_growth = growth_until_full(float(_station_utilization(pricer, largest).max()))
    target = min(SAFE_GROWTH * _ROOM_FOR_ROUNDING, _SHARE_OF_MOST_GROWTH * most_growth)
    if target < min(margins.station_growth + _LEAST_GAIN, SAFE_GROWTH):
        return plan

    holding_shares = _holding_shares(pricer, priced)
    setup_shares = _setup_shares(pricer, priced)
    prices = np.zeros(len(pricer.network.stations))
    for _ in range(_MOST_PRICE_STEPS):
        factors = np.sqrt(1 + setup_shares @ prices / holding_shares)
        larger = _scaled(pricer, variables, plan, factors)
        too_busy = _station_utilization(pricer, larger) * (1 + target) > 1
        if not too_busy.any():
            return larger
        raised = prices[too_busy] * _PRICE_STEP
        prices[too_busy] = np.maximum(raised, _FIRST_PRICE)
    return plan


def _scaled(pricer: Pricer, variables: Variables, plan: Plan, factors: Floats) -> Plan:
    """The nearest allowed plan with each type's lot times its factor. A type without a lot has its batch scaled."""
    scaled_batches = np.round(plan.batches * factors)
    scaled_lots = np.round(plan.lots * factors)
    batches = np.where(pricer.network.parts.has_lot, plan.batches, scaled_batches)
    return _nearest_allowed(variables, plan, batches, scaled_lots)


def _nearest_allowed(variables: Variables, plan: Plan, batches: Floats, lots: Floats) -> Plan:
    """A plan with the same fleet, and the allowed sizes that are nearest to these."""
    candidate = variables.encode(batches, lots)
    candidate = np.clip(candidate, variables.lower, variables.upper)
    (allowed_batches,) = variables.batches(candidate).tolist()
    (allowed_lots,) = variables.lot_sizes(candidate).tolist()
    return dataclasses.replace(plan, batches=tuple(allowed_batches), lots=tuple(allowed_lots))


def _station_utilization(pricer: Pricer, plan: Plan) -> Floats:
    traffic = Traffic(pricer.model.workload, plan.batches, plan.lots)
    return traffic.station_load[0] / pricer.network.machines


def _holding_shares(pricer: Pricer, priced: PricedPlan) -> Floats:
    """Each part type's share of the plan's holding cost."""
    costs = pricer.lead_time_rates * priced.lead_times
    total = costs.sum() or 1.0
    return np.maximum(costs / total, _LEAST_HOLDING_SHARE)


def _setup_shares(pricer: Pricer, priced: PricedPlan) -> Floats:
    """Each part type's share of the setups at each station, as types by stations.

    A type without a lot spends its time for each load once for each setup, so that time counts as setup too.
    """
    workload = pricer.model.workload
    has_no_lot = ~pricer.network.parts.has_lot
    time_per_lot = workload.setup_time + workload.load_time * has_no_lot[:, None]
    lot_rate = priced.measures.lot_rate[0]
    setup_load = time_per_lot * lot_rate[:, None]
    return setup_load / np.maximum(setup_load.sum(axis=0), _LEAST_SETUP_LOAD)
