"""Why a plant does not settle, in words. Queues are numbered as the network's pools: stations first, then fleets."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Ints, sum_by
from tbsmip.errors import quote
from tbsmip.evaluation.overloads import overloaded_crews, overloaded_stations
from tbsmip.network.limits import is_stable
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.linked_lists import lengths
from tbsmip.simulation.kernel.state import UNATTENDED
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.wording import better_size, fleet_with_rule, fleet_with_size, more_vehicles, the_fleet
from tbsmip.text import count, number, percent
from tbsmip.wip.measures import Measures


class Overload(NamedTuple):
    """Why a queue does not settle, in a sentence, and which fleet's queue it is. That is None for any other."""

    reason: str
    fleet: int | None = None


def certain_overloads(scenario: Scenario) -> tuple[Overload, ...]:
    """Each overload that is known without a run, and that no dispatch rule can cure."""
    offered = Measures(scenario.traffic, "the offered work")
    reasons = *overloaded_stations(scenario.network, offered), *overloaded_crews(scenario.network, offered)
    overloads = [Overload(reason) for reason in reasons]
    for fleet, vehicles in enumerate(scenario.plan.fleets):
        fault = _certain_fault(scenario, fleet, vehicles)
        if fault:
            overloads.append(Overload(f"{fleet_with_size(scenario, fleet)} {fault}", fleet))
    return tuple(overloads)


def _certain_fault(scenario: Scenario, fleet: int, vehicles: int) -> str | None:
    """Why a fleet cannot move all its loads, even if its vehicles are always full, and what it needs."""
    pool = scenario.network.fleets[fleet]
    if np.isinf(pool.slowdown(vehicles)):
        cure = better_size(pool, vehicles)
        return f"comes to a standstill with its congestion of {pool.congestion:g}; it needs {cure}"
    if pool.tour is not None:
        return _certain_fault_of_trains(scenario, fleet, vehicles)
    load = scenario.loaded_loads[fleet] / pool.loads_per_trip
    if is_stable(vehicles, load):
        return None
    trips = "loaded trips" if pool.loads_per_trip == 1 else "full trips"
    return f"would be {percent(load / vehicles)} busy with {trips} alone; {more_vehicles(scenario, fleet)}"


def _certain_fault_of_trains(scenario: Scenario, fleet: int, trains: int) -> str | None:
    pool = scenario.network.fleets[fleet]
    handling = scenario.fleet_tables.handling_load[fleet]
    if not is_stable(trains, handling):
        return f"would be {percent(handling / trains)} busy with handling alone; it needs {better_size(pool, trains)}"
    loads = scenario.fleet_tables.loads_in_a_gap[fleet]
    if is_stable(pool.loads_per_trip, loads):
        return None
    places = count(pool.loads_per_trip, "place")
    return (
        f"would have to take {number(loads, 3)} loads or more on the fullest stretch of a tour, in {places}; "
        f"{more_vehicles(scenario, fleet)}"
    )


def why_overflowed(scenario: Scenario, run: Run) -> tuple[Overload, ...]:
    """The overload of the longest queue of a run that had to stop."""
    longest = int(_loads_waiting(run).argmax())
    return why_unsettled(scenario, run, [longest])


def why_unsettled(scenario: Scenario, run: Run, pools: Iterable[int]) -> tuple[Overload, ...]:
    """An overload for each of these pools, whose queue did not settle in the run."""
    waiting = _loads_waiting(run)
    trips = count(run.trips, "trip")
    stations = len(scenario.network.stations)
    overloads = []
    for pool in pools:
        name, cure = _name_and_cure(scenario, run, pool)
        loads = count(int(waiting[pool]), "load")
        reason = f"the queue for {name} did not settle in {trips}, and held {loads} at the end; {cure}"
        overloads.append(Overload(reason, pool - stations if pool >= stations else None))
    return tuple(overloads)


def _name_and_cure(scenario: Scenario, run: Run, index: int) -> tuple[str, str]:
    network = scenario.network
    if index < len(network.stations):
        return f"station {quote(network.stations[index].name)}", _cure_for_station(scenario, run, index)
    fleet = index - len(network.stations)
    pool = network.fleets[fleet]
    cure = more_vehicles(scenario, fleet)
    if pool.rule != "sttf" and pool.tour is None:
        cure += ", or the dispatch rule sttf"
    return fleet_with_rule(the_fleet(scenario, fleet), pool), cure


def _cure_for_station(scenario: Scenario, run: Run, index: int) -> str:
    network = scenario.network
    station = network.stations[index]
    time_waiting = scenario.by_station(run.time_by_stage()[UNATTENDED])[index]
    if station.crew == NONE or not time_waiting:
        return "add a machine, or give it less work"
    share = time_waiting / (run.counted_time * station.servers)
    crew = quote(network.crews[station.crew].name)
    return (
        f"it waits for crew {crew} for {percent(share)} of its time, so add a worker, "
        "or give the station or the crew less work"
    )


def _loads_waiting(run: Run) -> Ints:
    """The loads in each pool's queue. A lot is one job in a station's queue, but counts here for all its loads."""
    state = run.state
    jobs = lengths(state.queued_at)
    station_of_entry = run.inputs.stops["station"][state.loads["stop"]]
    held = sum_by(station_of_entry, state.held.ends["length"], len(jobs))
    at_stations = np.maximum(jobs, held.astype(np.int64))
    return np.append(at_stations, lengths(state.calls))
