"""How much work a fleet can take, measured by giving it a little too much.

A fleet that is nearest-first or shares its trips may be almost always busy and still have room, so its utilisation does
not say. Its vehicles are slowed down until loads pile up. The work that they then get done is all that they can do.
"""

import math
from collections.abc import Callable

import numpy as np

from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.simulation.kernel.state import AWAITING, CARRIED, RIDING
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Replication, Workers

# Two runs offer the fleet these multiples of what it is thought to manage.
_OVERLOADS = (1.06, 1.14)
# The runs count only if they come this near to those overloads. Otherwise they are made again, at most so often.
_TOLERANCE = 0.04
_MOST_ROUNDS = 4
# Vehicles that share trips are always busy long before they are saturated, so a round then gains only a few percent.
_MOST_ROUNDS_IF_SHARED = 12
# A fleet that is idle for more than this share of its time is not saturated, and the next round overloads it more.
_MOST_IDLE = 0.002
_GROWTH_WHEN_IDLE = 1.15
# The first part of a run builds up the queue, and is not counted.
WARMING_SHARE = 0.25
# These runs have a stream of their own, beyond those of any replications.
SATURATION_STREAM = 2**31


def simulated_saturated_load(
    network: Network,
    plan: Plan,
    guess: float,
    trips: float,
    seed: int,
    workers: Workers,
    report: Callable[[list[Run]], None],
    fleet: int = 0,
) -> float:
    """The number of vehicles that a plan's trips keep busy when loads are always waiting.

    The fleet keeps up with as many times the demand as it has vehicles for each of these.

    Args:
        network: A network whose stations and other fleets keep up.
        plan: The plan.
        guess: A model's value.
        trips: The length of each run.
        seed: The user's seed.
        workers: What plays the runs.
        report: Is called after each slice of a run.
        fleet: The fleet's place among the network's. It answers calls: a tour's room follows from its fill.
    """
    if not 0 < guess < math.inf:
        return guess
    vehicles = plan.fleets[fleet]
    is_tested = np.arange(len(network.fleets)) == fleet
    rounds = _MOST_ROUNDS if network.fleets[fleet].loads_per_trip == 1 else _MOST_ROUNDS_IF_SHARED
    load = guess
    for _ in range(rounds):
        slowdowns = [overload * vehicles / load for overload in _OVERLOADS]
        scenarios = [Scenario(network, plan, np.where(is_tested, slowdown, 1.0).tolist()) for slowdown in slowdowns]
        if not scenarios[0].loaded_loads[fleet]:  # Trips that take no time cannot be slowed down.
            return guess
        end = trips / scenarios[0].trip_rate
        replications = [
            Replication(Run(each, seed, SATURATION_STREAM), WARMING_SHARE * end, end, math.inf) for each in scenarios
        ]
        runs = list(workers.finish(replications, report))
        light, heavy = [_measured(*each, fleet) for each in zip(scenarios, runs, slowdowns, strict=True)]
        if light is None:
            load = heavy or load / _GROWTH_WHEN_IDLE
            continue

        # A long queue lets a nearest-first fleet pass over the far loads, so go back to where the queue first grows.
        overload = slowdowns[0] * light / vehicles
        slope = ((heavy or light) - light) / (_OVERLOADS[1] - _OVERLOADS[0])
        load = light - min(slope, 0.0) * max(overload - 1, 0.0)
        if abs(overload - _OVERLOADS[0]) <= _TOLERANCE:
            break
    return load


def _measured(scenario: Scenario, run: Run, slowdown: float, fleet: int) -> float | None:
    """The saturated load at the normal speed by one run, or None if the fleet kept up in it."""
    is_own = scenario.inputs.stops["fleet"] == fleet
    loads = run.time_by_stage() * is_own / (run.counted_time or np.nan)
    carrying = loads[CARRIED].sum()
    working = carrying + loads[AWAITING].sum()
    if not working >= (1 - _MOST_IDLE) * scenario.plan.fleets[fleet]:
        return None
    on_board = carrying + loads[RIDING].sum()
    share_done = on_board / scenario.loaded_loads[fleet]
    return float(working / share_done / slowdown)
