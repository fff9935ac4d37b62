"""Seeded plants with scrap, branches and crews, on which the models of those keys are tuned and judged."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

import tbsmip
from benchmarks.handling_plants import Trial
from benchmarks.machine_shops import machine_shop
from benchmarks.truths import Case, truth
from tbsmip.instances.crewed_shops import tended_cell, with_crews
from tbsmip.instances.handling_shops import with_fleets, with_shared_trips, with_tour
from tbsmip.instances.planned_shops import PlannedShop, job_shop
from tbsmip.instances.routed_shops import (
    station_work,
    with_branches,
    with_breakdowns,
    with_components,
    with_scaled_times,
    with_scrap,
)
from tbsmip.network.choice import choose_plan

# In either range, the odd seeds give lots of several loads.
TUNING_SEEDS = range(400_000, 400_024)
# Nothing has been tuned on these. Whoever tunes on them should move on to others.
TEST_SEEDS = range(500_000, 500_024)

# The total WIP's standard error is about half of this. A plant whose default run is far rougher gets only so much more
# precise, as the time grows with the square of that; and one that is rougher than the last figure is left out.
_PRECISION = 0.012
_MOST_SHARPENING = 2.5
_ROUGHEST = 0.06

# The generators leave the crews much room. Their machines are slowed by up to this factor, but to at most so busy.
_MOST_SLOWDOWN = 1.25
_BUSIEST = 0.9
_CHANCE_OF_BREAKDOWNS = 0.3
_CHANCE_OF_A_SCHEDULE = 0.2
_MEAN_LOADS_IN_A_SHARED_TRIP = 1.2

Kind = Callable[[int, np.random.Generator], PlannedShop]


def scrap_and_branches(seed: int, rng: np.random.Generator) -> PlannedShop:
    return _with_upsets(_routed(_shop(seed, rng)), rng)


def crews(seed: int, rng: np.random.Generator) -> PlannedShop:
    return _busier(with_crews(_with_upsets(_shop(seed, rng), rng)), rng)


def one_worker(seed: int, rng: np.random.Generator) -> PlannedShop:
    cell = tended_cell(seed, "given" if seed % 2 else None)
    return _busier(_with_upsets(cell, rng), rng)


def all_keys(seed: int, rng: np.random.Generator) -> PlannedShop:
    """Scrap, branches, components and crews. A quarter each keep one fleet, or get two, a tour or shared trips."""
    shop = _busier(with_crews(scrap_and_branches(seed, rng)), rng)
    handling = rng.integers(4)
    if handling == 1:
        return with_fleets(shop, by="parts")
    if handling == 2:
        return with_tour(shop)
    if handling == 3:
        return with_shared_trips(shop, _MEAN_LOADS_IN_A_SHARED_TRIP)
    return shop


KINDS: dict[str, Kind] = {
    "Scrap and branches": scrap_and_branches,
    "Crews": crews,
    "One worker, 2 to 4 machines": one_worker,
    "All keys, any fleet": all_keys,
}


def trials(kind: Kind, seeds: Iterable[int]) -> Iterator[Trial]:
    """The plants of some seeds. The simulation alone decides which are left out."""
    for seed in seeds:
        shop = kind(seed, np.random.default_rng([seed, 28]))
        case = Case(shop.plant, shop.plan.batches, seed)
        found = truth(case, precision=None)
        left_out = _why_left_out(found)
        if not left_out and found.half_width.total > _PRECISION * found.wip.total:
            in_reach = found.half_width.total / found.wip.total / _MOST_SHARPENING
            found = truth(case, max(_PRECISION, in_reach))
        yield Trial(case, found, left_out)


def _why_left_out(found: tbsmip.Simulation) -> str | None:
    if not found.stable:
        return "unstable"
    half_width = found.half_width.total
    if half_width is None or half_width > _ROUGHEST * found.wip.total:
        return "too rough"
    return None


def _shop(seed: int, rng: np.random.Generator) -> PlannedShop:
    """Half are realistic job shops, and half the machine shops, flow shops and lines of the other benchmarks."""
    has_lots = seed % 2 == 1
    if seed % 4 < 2:
        types = int(rng.integers(4, 16))
        return job_shop(types, "given" if has_lots else None, seed // 4, devices=int(rng.integers(1, 7)))
    case = machine_shop("lots" if has_lots else "setups", seed)
    return PlannedShop(case.plant, choose_plan(case.plant, case.batches), seed)


def _routed(shop: PlannedShop) -> PlannedShop:
    return with_components(with_branches(with_scrap(shop)))


def _busier(shop: PlannedShop, rng: np.random.Generator) -> PlannedShop:
    """The shop with more work for its crews, so that some plants come near to overload, and a few pass it."""
    stations = shop.plant.stations
    has_crew = np.array([station.crew is not None for station in stations])
    utilization = station_work(shop).total / [station.machines for station in stations]
    slowdown = min(rng.uniform(1, _MOST_SLOWDOWN), _BUSIEST / utilization[has_crew].max())
    factors = np.where(has_crew, slowdown, 1.0)
    return with_scaled_times(shop, factors, factors, factors)


def _with_upsets(shop: PlannedShop, rng: np.random.Generator) -> PlannedShop:
    """Some shops get breakdowns, and some release their lots on a schedule."""
    if rng.random() < _CHANCE_OF_BREAKDOWNS:
        shop = with_breakdowns(shop)
    if rng.random() < _CHANCE_OF_A_SCHEDULE:
        shop = shop.replace(release_scv=rng.choice([0.0, 0.25]))
    return shop
