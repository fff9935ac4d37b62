"""Checks that the traffic equations of a plant, which is valid in all else, give flows that can be worked with."""

from collections.abc import Mapping

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.plant import input_limits
from tbsmip.plant.checks.branch_checks import name_stop
from tbsmip.plant.raw import Findings, within
from tbsmip.plant.routings import total_demand, users_first
from tbsmip.plant.schema.entries import Part, Station, TopLevel
from tbsmip.plant.traffic_equations import RouteFlows
from tbsmip.text import number


def check_flows(plant: TopLevel) -> Findings:
    """Find the loops that lots hardly leave, the routes that hardly a part survives, and demands that overflow."""
    has_scrap = any(station.scrap for station in plant.stations)
    yields = np.ones(len(plant.parts))
    faults = []
    if any(has_scrap or part.scraps or part.branches for part in plant.parts):
        flows = RouteFlows(plant.parts, plant.stations)
        yields = flows.yields
        faults = list(_check_routes(plant, flows))
    yield from faults
    if faults or not any(part.components for part in plant.parts):
        return

    with np.errstate(over="ignore"):
        demand = total_demand(plant.parts, yields)
    for index in users_first(plant.parts):
        if not input_limits.SMALLEST_NUMBER <= demand[index] <= input_limits.LARGEST_NUMBER:
            what = f"the parts that use it need {number(demand[index])} per time unit, which is out of range"
            yield ("parts", index), f"{what}; correct the quantities of the components"
            return


def _check_routes(plant: TopLevel, flows: RouteFlows) -> Findings:
    stations = {station.name: station for station in plant.stations}
    for index, part in enumerate(plant.parts):
        stops = flows.stops_of(index)
        passes, arrivals, *_ = flows.arrivals[:, stops]
        found = list(_check_passes(part, passes))
        if not found and arrivals[-1] < input_limits.MIN_YIELD:
            found += _blame_scrap(part, arrivals, flows.scrap[stops], stations)
        yield from within(("parts", index), iter(found))


def _check_passes(part: Part, passes: Floats) -> Findings:
    loops = [index for index, branch in enumerate(part.branches) if branch.to <= branch.after]
    if not loops:
        return
    passes = np.nan_to_num(passes)
    if passes.max() <= input_limits.MAX_PASSES:
        return
    busiest = max(loops, key=lambda index: passes[part.branches[index].after - 1] * part.branches[index].share)
    stop = name_stop(part.route, part.branches[busiest].after)
    what = f"a lot would go round the loop at {stop} more than the limit of {input_limits.MAX_PASSES:,} times"
    yield ("branches", busiest, "share"), f"{what}; lower the shares that go back"


def _blame_scrap(part: Part, arrivals: Floats, scrap: Floats, stations: Mapping[str, Station]) -> Findings:
    """Name the stop that scraps the most, of a route on which too few parts finish."""
    is_reached = arrivals > 0
    worst = int(np.argmax(scrap * is_reached))
    stop = name_stop(part.route, worst + 1)
    finishing = "no part can finish"
    if is_reached[-1]:
        finishing = f"fewer than one part in {1 / input_limits.MIN_YIELD:,.0f} would finish"
    what = f"{finishing}, as {stop} scraps {100 * scrap[worst]:g}%"

    earlier_kinds = [stations[name].kind for name in part.route[:worst]]
    place = earlier_kinds.count("process")
    path = "route", worst
    if part.scraps and part.scraps[place] is not None:
        path = "scraps", place
    yield path, f"{what}; lower the scrap, which is the share that is lost, as in 0.02 or 2%"
