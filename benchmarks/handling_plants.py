"""Seeded plants with each kind of handling, on which the models of those fleets are fitted and judged."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

import tbsmip
from benchmarks.mixed_plants import is_in_range, mixed_plant
from benchmarks.truths import Case, truth
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.planned_shops import PlannedShop, job_shop

MOST_MEAN_LOADS = 2.0
# The total WIP's standard error is about half of this.
PRECISION = 0.01
# A plant whose WIP is known less well than this after a default run is so near overload that it would take minutes.
ROUGHEST = 0.04

Handling = Callable[[PlannedShop, np.random.Generator], PlannedShop]


def several_fleets(shop: PlannedShop, rng: np.random.Generator) -> PlannedShop:
    """Two or three fleets. Half of the plants have congestion, and a third send the nearest vehicle."""
    count = min(int(rng.integers(2, 4)), len(shop.plant.parts))
    shop = with_fleets(shop, count, by="stations" if rng.random() < 0.5 else "parts")
    if rng.random() < 0.5:
        shop = with_congestion(shop)
    return shop.replace(fleet={"dispatch": rng.choice(["fcfs", "fcfs", "sttf"])})


def tour(shop: PlannedShop, rng: np.random.Generator) -> PlannedShop:
    """One to three trains. A third of the plants state no interval, and a quarter release their lots on a schedule."""
    shop = with_tour(shop, has_interval=rng.random() < 2 / 3)
    if rng.random() < 0.25:
        shop = shop.replace(release_scv=rng.choice([0.0, 0.25]))
    return shop


def shared_trips(shop: PlannedShop, rng: np.random.Generator) -> PlannedShop:
    """Vehicles for two to six loads, under any rule. As single loads they would be 65% to 190% busy."""
    mean_loads = rng.uniform(0.7, 2.0)
    shop = with_shared_trips(shop, mean_loads)
    fleet: dict[str, object] = {"dispatch": rng.choice(["fcfs", "fcfs", "sttf", "mod-fcfs"])}
    if mean_loads < 1.7 and rng.random() < 0.35:
        fleet["loads_per_trip"] = 2
    return shop.replace(fleet=fleet)


KINDS: dict[str, Handling] = {"Several fleets": several_fleets, "Tours": tour, "Shared trips": shared_trips}


class Trial(NamedTuple):
    """A plant, its simulation, and why it is left out, if it is. No reason depends on the refined model."""

    case: Case
    found: tbsmip.Simulation
    left_out: str | None


def trials(handling: Handling, seeds: Iterable[int]) -> Iterator[Trial]:
    """The plants of some seeds. Only those that are kept are simulated to the full `PRECISION`."""
    for seed in seeds:
        rng = np.random.default_rng([seed, 27])
        shop = _shop(seed, rng)
        if shop is None:
            continue
        shop = handling(shop, rng)
        case = Case(shop.plant, shop.plan.batches, seed)
        found = truth(case, precision=None)
        left_out = _why_left_out(found, handling)
        if not left_out and found.half_width.total > PRECISION * found.wip.total:
            found = truth(case, PRECISION)
        yield Trial(case, found, left_out)


def simulated_plants(handling: Handling, seeds: Iterable[int]) -> list[tuple[Case, tbsmip.Simulation]]:
    """The `trials` that are kept."""
    return [(trial.case, trial.found) for trial in trials(handling, seeds) if not trial.left_out]


def _why_left_out(found: tbsmip.Simulation, handling: Handling) -> str | None:
    if not found.stable:
        return "unstable"
    if found.half_width.total > ROUGHEST * found.wip.total:
        return "too rough"
    if handling is shared_trips and found.fleets[0].mean_loads > MOST_MEAN_LOADS:
        return "over 2 loads a trip"
    return None


def _shop(seed: int, rng: np.random.Generator) -> PlannedShop | None:
    """Of four seeds, one gives a job shop, one a job shop with lots of several loads, and two a `mixed_plant`.

    None if some station or the fleet is over 90% busy, where the models of a plain fleet are poor too.
    """
    if seed % 4 < 2:
        types = int(rng.integers(4, 16))
        shop = job_shop(types, "given" if seed % 4 else None, seed // 4, devices=int(rng.integers(1, 7)))
    else:
        plant = mixed_plant(general=True, seed=seed)
        best = tbsmip.solve(plant, gap=1e-4)
        shop = PlannedShop(plant, tbsmip.Plan(best.batches, best.batches, best.devices), seed)
    return shop if is_in_range(tbsmip.evaluate(shop.plant, shop.plan.batches)) else None
