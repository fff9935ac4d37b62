"""The next safer plan: the few vehicles, and the larger sizes, that take a thin margin away. It needs no search."""

import bisect
import dataclasses

import numpy as np

from tbsmip.advice.margins import SAFE_GROWTH, Margins, fleet_state, growth_until_full
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.variables import Variables
from tbsmip.network.limits import Limits
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.wip.fleet_queue import FleetCheck
from tbsmip.wip.traffic import Traffic

# Larger sizes are not worth a mention if they give the busiest station less further growth than this.
_LEAST_GAIN = 0.03
_FIRST_PRICE, _PRICE_STEP, _MOST_STEPS = 0.01, 1.25, 80
_ROOM_FOR_ROUNDING = 1.001


def safer_plan(pricer: Pricer, priced: PricedPlan, margins: Margins, common_batch: bool) -> PricedPlan | None:
    """None if the margin is not thin, or if only more machines would widen it."""
    plan = priced.plan
    if margins.is_station_thin and plan.batches:
        plan = _with_larger_sizes(pricer, priced, margins, common_batch)
    plan = _with_enough_vehicles(pricer, plan)
    safer = pricer.price(plan)
    return safer if plan != priced.plan and safer.keeps_limits else None


def _with_enough_vehicles(pricer: Pricer, plan: Plan) -> Plan:
    state = fleet_state(pricer.model, plan)
    trials = (
        Limits(peak=(1 + SAFE_GROWTH) * _ROOM_FOR_ROUNDING),
        Limits(reserve=1),
        pricer.model.network.sole_fleet.limits,
    )

    def is_safe(devices: int) -> bool:
        fleet = state.facing(state.traffic, np.asarray(devices))
        return all(FleetCheck(fleet, limits).excess[0] == 0 for limits in trials)

    fleets = range(plan.devices, min(2 * plan.devices + 2, MAX_DEVICES) + 1)
    first_safe = bisect.bisect_left(fleets, True, key=is_safe)
    return dataclasses.replace(plan, devices=fleets[first_safe]) if first_safe < len(fleets) else plan


def _with_larger_sizes(pricer: Pricer, priced: PricedPlan, margins: Margins, common_batch: bool) -> Plan:
    """Put a price on the setups of each station that is too busy, and raise it until the station no longer is.

    A size then grows as in the classic lot-size formula: with the root of what its setups cost over what it costs to
    hold. So the types that free the most machine time for the least WIP grow first.
    """
    plan, measures, workload = priced.plan, priced.measures, pricer.model.workload
    variables = Variables(workload.network, common_batch)
    has_lot = workload.network.parts.has_lot

    def sizes(factors: Floats) -> tuple[Ints, Ints]:
        batches = np.where(has_lot, plan.batches, np.round(plan.batches * factors))
        row = np.clip(variables.encode(batches, np.round(plan.lots * factors)), variables.lower, variables.upper)
        return variables.batches(row), variables.lot_sizes(row)

    def utilization(batches: Ints, lots: Ints) -> Floats:
        return Traffic(workload, batches, lots).station_load[0] / workload.machines

    lightest = float(utilization(*sizes(np.full(len(has_lot), 1e9))).max())
    growth = min(SAFE_GROWTH * _ROOM_FOR_ROUNDING, 0.95 * growth_until_full(lightest))
    if growth < min(margins.station_growth + _LEAST_GAIN, SAFE_GROWTH):
        return plan

    holding = pricer.tariff.holding.mean(axis=1) * workload.demand * measures.lead_time[0]
    holding = np.maximum(holding / (holding.sum() or 1.0), 1e-9)
    setups = (workload.setup_time + workload.load_time * ~has_lot[:, None]) * measures.lot_rate[0][:, None]
    shares = setups / np.maximum(setups.sum(axis=0), 1e-300)
    prices = np.zeros(len(workload.machines))
    for _ in range(_MOST_STEPS):
        batches, lots = sizes(np.sqrt(1 + shares @ prices / holding))
        too_busy = utilization(batches, lots) * (1 + growth) > 1
        if not too_busy.any():
            return Plan(tuple(batches[0].tolist()), tuple(lots[0].tolist()), plan.devices)
        prices[too_busy] = np.maximum(prices[too_busy] * _PRICE_STEP, _FIRST_PRICE)
    return plan
