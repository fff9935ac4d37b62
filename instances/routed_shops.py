"""Shops with scrap, branches and components. `crewed_shops` adds the workers.

Each `with_` function takes a shop and keeps its plan. Times are scaled, so that the stations and the fleets stay about
as busy as they were. The kinds of handling in `handling_shops` are added afterwards.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.instances.draws import Draws
from tbsmip.instances.planned_shops import PlannedShop, job_shop
from tbsmip.instances.realistic import Lots
from tbsmip.network.build import network_of
from tbsmip.network.plan import plan_of
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data

# A pair is the least and the most of a uniform draw. One entry of a list is picked, each with the same chance.

_CHANCE_OF_SCRAP = 0.5
_SCRAP = [0.005, 0.01, 0.02, 0.03, 0.05, 0.08, 0.15]

_CHANCE_OF_BRANCHES = 0.75
_REWORKED = (0.05, 0.3)
_SKIPPING = (0.5, 0.9)
_ON_THE_SECOND_MACHINE = (0.25, 0.75)

_USERS_OF_A_COMPONENT = (1, 2)
_LARGEST_QUANTITY = 8

_AVAILABILITY = (0.85, 0.98)
_LOTS_IN_A_REPAIR = (0.5, 3.0)

# Added to a shop's seed, so that the features do not draw the same numbers.
_SCRAP_SEED, _BRANCH_SEED, _BILL_SEED, _REPAIR_SEED = 1_000_003, 2_000_003, 3_000_017, 4_000_037


class StationWork(NamedTuple):
    """For each station, the machines that a plan keeps busy with each kind of time, and its lots per time unit."""

    running: Floats
    setups: Floats
    load_times: Floats
    lot_rate: Floats

    @property
    def total(self) -> Floats:
        return self.running + self.setups + self.load_times


def routed_shop(types: int, lots: Lots | None = None, seed: int = 0, *, max_batch: int = 40) -> PlannedShop:
    """A `job_shop`, which takes the same arguments, with scrap, branches and up to three levels of components."""
    return _with_all(job_shop(types, lots, seed, max_batch=max_batch))


def with_routings(plant: Plant, seed: int = 0) -> Plant:
    """Any plant with scrap, branches and three levels of components added. Its chart must give every distance."""
    parts = network_of(plant).parts
    batches = [sizes[-1] for sizes in parts.allowed_batches]
    lots = np.maximum(parts.most_lot, batches).tolist()
    fleets = [fleet.devices or 1 for fleet in plant.all_fleets]
    return _with_all(PlannedShop(plant, plan_of(batches, lots, fleets), seed)).plant


def with_scrap(shop: PlannedShop) -> PlannedShop:
    """Let half of the operations scrap 0.5% to 15% of their parts."""
    draws = Draws(shop.seed + _SCRAP_SEED)
    parts = shop.plant.to_dict()["parts"]
    for part in parts:
        operations = _operations(shop.plant, part)
        if operations:
            part["scraps"] = [draws.pick(_SCRAP) * draws.chance(_CHANCE_OF_SCRAP) for _ in operations]
    return _as_busy_as(shop, shop.replace(parts=parts))


def with_branches(shop: PlannedShop) -> PlannedShop:
    """Give three quarters of the routes a rework loop, a repair bench, a skipped inspection or a choice of machines."""
    draws = Draws(shop.seed + _BRANCH_SEED)
    parts = shop.plant.to_dict()["parts"]
    for part in parts:
        operations = _operations(shop.plant, part)
        if operations and draws.chance(_CHANCE_OF_BRANCHES):
            stop = draws.pick(operations)
            kinds: list[Callable[[Draws, int], list[Data]]] = [_second_pass]
            if stop + 1 in operations:
                kinds += [_rework_loop, _repair_bench, _skipped_inspection, _choice_of_machines]
            part["branches"] = draws.pick(kinds)(draws, stop)
    return _as_busy_as(shop, shop.replace(parts=parts))


def with_components(shop: PlannedShop, levels: int = 3) -> PlannedShop:
    """Let the types with more demand go into those with less. What is not used so is sold, so no flow changes."""
    draws = Draws(shop.seed + _BILL_SEED)
    parts = shop.plant.to_dict()["parts"]
    started = network_of(shop.plant).parts.started
    demands = [part["demand"] for part in parts]
    by_demand = np.argsort(demands, kind="stable")
    tiers = np.array_split(by_demand, min(levels + 1, len(parts)))

    for possible_users, components in itertools.pairwise(tiers):
        for component in components:
            users = draws.shuffled(possible_users.tolist())
            count = draws.whole(*_USERS_OF_A_COMPONENT)
            for user in users[:count]:
                _build_in(parts[component], parts[user], float(started[user]))
    return shop.replace(parts=parts)


def with_breakdowns(shop: PlannedShop) -> PlannedShop:
    """Let every machine be down for 2% to 15% of its busy time. A repair takes as long as half a lot to three."""
    draws = Draws(shop.seed + _REPAIR_SEED)
    work = station_work(shop)
    stations = shop.plant.to_dict()["stations"]
    for index in np.flatnonzero(work.total):
        time_for_a_lot = work.total[index] / work.lot_rate[index]
        stations[index]["availability"] = draws.uniform(*_AVAILABILITY)
        stations[index]["repair_time"] = draws.uniform(*_LOTS_IN_A_REPAIR) * time_for_a_lot
    return _as_busy_as(shop, shop.replace(stations=stations))


def station_work(shop: PlannedShop) -> StationWork:
    """What the shop's plan asks of its stations, repairs included."""
    network = network_of(shop.plant)
    visits = network.visits
    lot_rate, load_rate = _rates_by_cohort(shop)
    cohort = network.cohorts.of_visits
    lots = (visits.passes * lot_rate[cohort]).sum(axis=1)
    loads = (visits.passes * load_rate[cohort]).sum(axis=1)

    def by_station(by_visit: Floats) -> Floats:
        return sum_by(visits.pool, by_visit, len(network.stations))

    return StationWork(
        running=by_station(network.visit_rate * visits.mean_time),
        setups=by_station(lots * visits.mean_setup),
        load_times=by_station(loads * visits.mean_load_time),
        lot_rate=by_station(lots),
    )


def with_scaled_times(shop: PlannedShop, running: Floats, setups: Floats, load_times: Floats) -> PlannedShop:
    """The shop with each kind of time multiplied by a factor for each station."""
    visits = network_of(shop.plant).visits
    scaled = {
        "times": visits.time * running[visits.pool],
        "setups": visits.setup * setups[visits.pool],
        "load_times": visits.load_time * load_times[visits.pool],
    }
    parts = shop.plant.to_dict()["parts"]
    for part, first, last in zip(parts, visits.first, visits.last, strict=True):
        own = first + np.flatnonzero(visits.is_process[first : last + 1])
        part |= {key: times[own].tolist() for key, times in scaled.items() if times[own].any()}
    return shop.replace(parts=parts)


def _with_all(shop: PlannedShop) -> PlannedShop:
    return with_components(with_branches(with_scrap(shop)))


def _build_in(component: Data, user: Data, users_started: float) -> None:
    """Turn as much of a type's own demand into use by another type as whole quantities allow."""
    available = int(component["demand"] / users_started)
    quantity = min(available, _LARGEST_QUANTITY)
    if quantity:
        bill = user.setdefault("components", {})
        bill[component["name"]] = quantity
        still_sold = component["demand"] - quantity * users_started
        component["demand"] = max(0.0, still_sold)


# The kinds of branch. Each begins at the position `stop`, and all but the first also take the operation after it.


def _second_pass(draws: Draws, stop: int) -> list[Data]:
    return [_branch(stop, stop, draws.uniform(*_REWORKED))]


def _rework_loop(draws: Draws, stop: int) -> list[Data]:
    return [_branch(stop + 1, stop, draws.uniform(*_REWORKED))]


def _repair_bench(draws: Draws, stop: int) -> list[Data]:
    """Only the lots that fail at `stop` go to the next one, and they come back to be tested again."""
    passed = 1 - draws.uniform(*_REWORKED)
    return [_branch(stop, stop + 2, passed), _branch(stop + 1, stop, 1.0)]


def _skipped_inspection(draws: Draws, stop: int) -> list[Data]:
    return [_branch(stop, stop + 2, draws.uniform(*_SKIPPING))]


def _choice_of_machines(draws: Draws, stop: int) -> list[Data]:
    return [_branch(stop - 1, stop + 1, draws.uniform(*_ON_THE_SECOND_MACHINE)), _branch(stop, stop + 2, 1.0)]


def _branch(after: int, to: int, share: float) -> Data:
    return {"after": after, "to": to, "share": round(share, 3)}


def _operations(plant: Plant, part: Data) -> list[int]:
    """The positions, from 1, of a route's processing stops."""
    machines = {station.name for station in plant.stations if station.kind == "process"}
    return [position for position, name in enumerate(part["route"], start=1) if name in machines]


# Keeping the load


def _as_busy_as(before: PlannedShop, changed: PlannedShop) -> PlannedShop:
    """The changed shop, with its times scaled so that its machines and its loaded vehicles have as much to do."""
    old = station_work(before)
    new = station_work(changed)
    changed = with_scaled_times(
        changed,
        running=_factors(old.running, new.running),
        setups=_factors(old.setups, new.setups),
        load_times=_factors(old.load_times, new.load_times),
    )
    trip_factors = _factors(_loaded_vehicles(before), _loaded_vehicles(changed))
    fleets = {}
    for fleet, factor in zip(changed.plant.all_fleets, trip_factors.tolist(), strict=True):
        if fleet.speed:  # A chart of travel times has none.
            handling = {"pickup_time": fleet.pickup_time * factor, "deposit_time": fleet.deposit_time * factor}
            fleets[fleet.name] = {"speed": fleet.speed / factor, **handling}
    return changed.replace(fleets=fleets)


def _factors(wanted: Floats, present: Floats) -> Floats:
    return np.divide(wanted, present, out=np.ones(len(wanted)), where=wanted * present > 0)


def _loaded_vehicles(shop: PlannedShop) -> Floats:
    network = network_of(shop.plant)
    _, load_rate = _rates_by_cohort(shop)
    loaded = network.cohorts.trips(load_rate) * network.move_time
    return sum_by(network.moves.fleet, loaded, len(network.fleets))


def _rates_by_cohort(shop: PlannedShop) -> tuple[Floats, Floats]:
    """The lots and the loads per time unit that still have a part."""
    network = network_of(shop.plant)
    cohorts = network.cohorts
    batches = np.array(shop.plan.batches, dtype=float)
    lots = np.array(shop.plan.lots, dtype=float)
    lot_rate = (network.parts.demand / lots)[cohorts.part]
    return lot_rate * cohorts.lots_left(lots), lot_rate * cohorts.loads_left(batches, lots)
