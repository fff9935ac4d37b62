"""How much demand a crew and its machines can take together, measured by giving them a little too much.

A machine that waits for a worker loses that time, and the waits grow with the work. So neither the crew's utilisation
nor the machines' says how much room is left.
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan, plan_of
from tbsmip.network.routes import NONE, Moves
from tbsmip.simulation.results.observed import observe
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Replication, Workers
from tbsmip.simulation.saturation import SATURATION_STREAM, WARMING_SHARE

# A run aims to offer this multiple of what can be done. With more, the other machines of the crew would get more work
# than they have when the first one fills up.
_OVERLOAD = 1.02
# It counts if it comes this near. Otherwise it is made again, at most so often.
_TOLERANCE = 0.02
_MOST_ROUNDS = 6
# A crew that the model finds less full than this has no work for a run to measure.
_IDLE = 1e-9


def simulated_crew_saturation(
    network: Network,
    plan: Plan,
    estimate: Floats,
    trips: float,
    seed: int,
    workers: Workers,
    report: Callable[[list[Run]], None],
) -> Floats:
    """For each crew, the demand over the most demand with which that crew and all its stations keep up.

    Args:
        network: A network whose stations keep up with their own work.
        plan: The plan.
        estimate: A model's value for each crew. A crew without work keeps it.
        trips: The length of each run.
        seed: The user's seed.
        workers: What plays the runs.
        report: Is called after each slice of a run.
    """
    without_fleets = plan_of(plan.batches, plan.lots, [])
    saturation = np.array(estimate, dtype=float)
    for crew in np.flatnonzero((saturation > _IDLE) & (saturation < math.inf)).tolist():
        for _ in range(_MOST_ROUNDS):
            slowdown = _OVERLOAD / saturation[crew]
            scenario = Scenario(_slowed(network, crew, slowdown), without_fleets)
            end = trips / scenario.trip_rate
            replication = Replication(Run(scenario, seed, SATURATION_STREAM), WARMING_SHARE * end, end, math.inf)
            (run,) = workers.finish([replication], report)
            if not run.counted_time or run.overflowed:
                break
            overload = _busiest(scenario, run, crew)
            saturation[crew] = overload / slowdown
            if abs(overload - _OVERLOAD) <= _TOLERANCE:
                break
    return saturation


def _slowed(network: Network, crew: int, slowdown: float) -> Network:
    """The network with this crew's machines so many times slower, and with no fleet or other crew to hold work back."""
    stations = []
    for station in network.stations:
        if station.crew == crew:
            stations.append(dataclasses.replace(station, repair_time=station.repair_time * slowdown))
        else:
            stations.append(dataclasses.replace(station, crew=NONE))

    visits = network.visits
    factor = np.where(network.crew[visits.pool] == crew, slowdown, 1.0)
    times = {name: getattr(visits, name) * factor for name in ("time", "setup", "load_time")}
    no_moves = Moves(**{field.name: getattr(network.moves, field.name)[:0] for field in dataclasses.fields(Moves)})
    visits = dataclasses.replace(visits, **times)
    return dataclasses.replace(network, stations=tuple(stations), fleets=(), visits=visits, moves=no_moves)


def _busiest(scenario: Scenario, run: Run, crew: int) -> float:
    """How busy the crew's fullest station would be with all that it is offered, and the waits that the run had."""
    network = scenario.network
    traffic = scenario.traffic
    lot_rate = traffic.rates.lots[0] @ traffic.workload.lot_visits
    waiting = lot_rate * np.nan_to_num(observe(scenario, run).worker_wait)
    utilization = (traffic.station_load[0] + waiting) / network.machines
    return float(utilization[network.crew == crew].max())
