"""Shops whose machines need workers, and cells in which one worker tends several machines.

The machines are made quicker until a rough estimate leaves them time for their wait for a worker. A few such plants
are still near overload, and only a simulation can tell which.
"""

import math

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.instances.draws import Draws
from tbsmip.instances.planned_shops import PlannedShop
from tbsmip.instances.realistic import Lots
from tbsmip.instances.routed_shops import StationWork, station_work, with_scaled_times
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data

# A pair is the least and the most of a uniform draw. One entry of a list is picked, each with the same chance.

_CREWS = (1, 3)
_FEWEST_STATIONS_OF_A_CREW = 2
_CHANCE_OF_A_CREW = 0.85
_ATTENDED = [0.05, 0.15, 0.3, 0.5, 0.75, 1.0]
_CREW_UTILIZATION = (0.5, 0.85)
_BUSIEST_MACHINE = (0.75, 0.92)  # With its wait for a worker.
_QUICKER_BY = 0.97  # At each try.

_MACHINES_IN_A_CELL = (2, 4)
_CELL_SHAPES = ["one station", "line", "job shop", "job shop"]
_TYPES_IN_A_CELL = (1, 6)
_CELL_SCVS = [0.05, 0.25, 0.5, 1.0]
_CELL_LOTS = [1, 5, 10, 20, 40]
_LOADS_IN_A_LOT = (2, 5)
_RELATIVE_TIME = (0.5, 1.5)
_SETUP_OVER_RUN = (0.05, 0.5)
_MACHINE_UTILIZATION = (0.55, 0.9)  # Before the worker holds the cell back.
_WORKERS_SHARE = (0.6, 1.5)  # Of the attended share that would keep the worker just busy if no machine ever stood.

# Added to a shop's seed, so that the crews do not draw the same numbers as the shop.
_CREW_SEED = 5_000_011


def with_crews(shop: PlannedShop) -> PlannedShop:
    """Share most stations among one to three crews, each with few enough workers to be up to 85% busy."""
    draws = Draws(shop.seed + _CREW_SEED)
    work = station_work(shop)
    after_setups = work.total - work.setups
    _, busiest = _CREW_UTILIZATION

    stations = shop.plant.to_dict()["stations"]
    crews = []
    for number, members in enumerate(_stations_of_crews(draws, work), start=1):
        name = f"Crew {number}"
        attended = [draws.pick(_ATTENDED) for _ in members]
        for index, share in zip(members, attended, strict=True):
            stations[index] |= {"crew": name, "attended": share}
        load = work.setups[members].sum() + attended @ after_setups[members]
        workers = max(1, round(load / busiest))
        crews.append({"name": name, "workers": workers})
    shop = shop.replace(stations=stations, crews=crews)
    return _with_time_to_wait(shop, draws)


def tended_cell(seed: int, lots: Lots | None = None) -> PlannedShop:
    """One worker with two to four machines, and no fleet. They are one station, a line, or a small job shop.

    Args:
        seed: Fixes all else.
        lots: "given" or "chosen" for lots of several loads. With None, each load is a lot.
    """
    draws = Draws(seed)
    machines = draws.whole(*_MACHINES_IN_A_CELL)
    shape = draws.pick(_CELL_SHAPES)
    sizes = [machines] if shape == "one station" else [1] * machines
    stations = _cell_stations(draws, sizes)
    parts, plan = _cell_parts(draws, stations, shape, lots)
    docks = [{"name": name, "kind": "io"} for name in ("In", "Out")]
    plant = Plant(
        name=f"Cell, {shape}, seed {seed}",
        stations=docks + stations,
        parts=parts,
        crews=[{"name": "Operator", "workers": 1}],
    )
    shop = PlannedShop(plant, plan, seed)

    wanted_work = [size * draws.uniform(*_MACHINE_UTILIZATION) for size in sizes]
    work = station_work(shop).total
    factors = np.ones(len(work))
    factors[len(docks) :] = wanted_work / work[len(docks) :]
    shop = with_scaled_times(shop, factors, factors, factors)
    return _with_time_to_wait(shop, draws)


def _stations_of_crews(draws: Draws, work: StationWork) -> list[Ints]:
    """For each crew, the indices of its stations. At least one station has a crew."""
    used = np.flatnonzero(work.total).tolist()
    first, *others = draws.shuffled(used)
    crewed = [first] + [index for index in others if draws.chance(_CHANCE_OF_A_CREW)]
    most_crews = max(1, len(crewed) // _FEWEST_STATIONS_OF_A_CREW)
    crews = min(draws.whole(*_CREWS), most_crews)
    return np.array_split(crewed, crews)


def _cell_stations(draws: Draws, sizes: list[int]) -> list[Data]:
    """Stations with so many machines each."""
    stations = []
    for number, size in enumerate(sizes, start=1):
        attended = draws.uniform(*_WORKERS_SHARE) / sum(sizes)
        station = {
            "name": f"M{number}",
            "machines": size,
            "scv": draws.pick(_CELL_SCVS),
            "crew": "Operator",
            "attended": min(1.0, attended),
        }
        stations.append(station)
    return stations


def _cell_parts(draws: Draws, stations: list[Data], shape: str, lots: Lots | None) -> tuple[list[Data], Plan]:
    """A cell's part types, and their plan."""
    names = [station["name"] for station in stations]
    usual_batch = draws.pick(_CELL_LOTS)
    types = draws.whole(*_TYPES_IN_A_CELL)
    parts = []
    batches = []
    lot_sizes = []
    for number in range(1, types + 1):
        route = names
        if shape == "job shop" and number > 1:  # The first type makes sure that every machine has work.
            order = draws.shuffled(names)
            route = order[: draws.whole(1, len(names))]
        batch = math.ceil(usual_batch * draws.uniform(*_RELATIVE_TIME))
        loads = draws.whole(*_LOADS_IN_A_LOT) if lots else 1
        lot = batch * loads
        parts.append(_cell_part(draws, f"P{number}", route, lot, lots))
        batches.append(batch)
        lot_sizes.append(lot)
    return parts, plan_of(batches, lot_sizes, [])


def _cell_part(draws: Draws, name: str, route: list[str], lot: int, lots: Lots | None) -> Data:
    """A part type whose times are only in proportion to the others'."""
    times = [draws.uniform(*_RELATIVE_TIME) for _ in route]
    part = {
        "name": name,
        "demand": draws.uniform(*_RELATIVE_TIME),
        "route": ["In", *route, "Out"],
        "times": times,
        "setups": [lot * time * draws.uniform(*_SETUP_OVER_RUN) for time in times],
        "max_batch": lot if lots else 2 * lot,
    }
    if lots == "given":
        part["lot"] = lot
    elif lots == "chosen":
        part["max_lot"] = 2 * lot
    return part


def _with_time_to_wait(shop: PlannedShop, draws: Draws) -> PlannedShop:
    """Shorten the times of each crew's stations alike, until the crew and its busiest machine have time to spare."""
    work = station_work(shop)
    stations = shop.plant.stations
    machines = np.array([station.machines for station in stations])
    attended = np.array([station.attended for station in stations])
    labour = work.setups + attended * (work.total - work.setups)

    factors = np.ones(len(stations))
    for crew in shop.plant.crews:
        own = np.array([station.crew == crew.name for station in stations])
        most_labour = crew.workers * draws.uniform(*_CREW_UTILIZATION)
        factor = min(1.0, most_labour / labour[own].sum())
        busiest = draws.uniform(*_BUSIEST_MACHINE)
        while True:
            wait = _rough_wait(factor * labour[own], work.lot_rate[own], machines[own], crew.workers)
            busy = factor * work.total[own] + work.lot_rate[own] * wait
            if (busy <= busiest * machines[own]).all():
                break
            factor *= _QUICKER_BY
        factors[own] = factor
    return with_scaled_times(shop, factors, factors, factors)


def _rough_wait(labour: Floats, lot_rate: Floats, machines: Ints, workers: int) -> Floats:
    """Each station's wait for a worker, by Sakasegawa's formula for the work that the other machines bring.

    Args:
        labour: For each station of a crew, the workers that it keeps busy.
        lot_rate: Its lots per time unit.
        machines: Its machines.
        workers: The size of the crew.
    """
    mean_stay = labour @ (labour / lot_rate) / labour.sum()
    others = (labour.sum() - labour / machines) / workers
    chance_to_wait = others ** (math.sqrt(2 * (workers + 1)) - 1)
    return chance_to_wait * mean_stay / (2 * workers * (1 - others))
