"""How much work a fleet can take, measured by giving it a little too much.

A nearest-first fleet may be almost always busy and still have room, so its utilisation does not say. Its vehicles are
slowed down until loads pile up. The work that they then get done is all that they can do.
"""

import math
from collections.abc import Callable

from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.simulation.kernel.state import AWAITING, CARRIED
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Replication, Workers

# Two runs offer the fleet these multiples of what it is thought to manage.
_OVERLOADS = (1.06, 1.14)
# The runs count only if they come this near to those overloads. Otherwise they are made again, at most so often.
_TOLERANCE = 0.04
_MOST_ROUNDS = 4
# A fleet that is idle for more than this share of its time is not saturated, and the next round overloads it more.
_MOST_IDLE = 0.002
_GROWTH_WHEN_IDLE = 1.15
# The first part of a run builds up the queue, and is not counted.
_WARMING_SHARE = 0.25
# These runs have a stream of their own, beyond those of any replications.
_STREAM = 2**31


def simulated_saturated_load(
    network: Network,
    plan: Plan,
    guess: float,
    trips: float,
    seed: int,
    workers: Workers,
    report: Callable[[list[Run]], None],
) -> float:
    """The number of vehicles that a plan's trips keep busy when loads are always waiting.

    The fleet keeps up with as many times the demand as it has vehicles for each of these.

    Args:
        network: A network with one fleet, whose stations keep up.
        plan: The plan.
        guess: A model's value.
        trips: The length of each run.
        seed: The user's seed.
        workers: What plays the runs.
        report: Is called after each slice of a run.
    """
    load = guess
    for _ in range(_MOST_ROUNDS):
        slowdowns = [overload * plan.devices / load for overload in _OVERLOADS]
        scenarios = [Scenario(network, plan, [slowdown]) for slowdown in slowdowns]
        if not scenarios[0].loaded_loads[0]:  # Trips that take no time cannot be slowed down.
            return guess
        end = trips / scenarios[0].trip_rate
        replications = [
            Replication(Run(each, seed, _STREAM), _WARMING_SHARE * end, end, math.inf) for each in scenarios
        ]
        runs = list(workers.finish(replications, report))
        light, heavy = [_measured(*each) for each in zip(scenarios, runs, slowdowns, strict=True)]
        if light is None:
            load = heavy or load / _GROWTH_WHEN_IDLE
            continue

        # A long queue lets a nearest-first fleet pass over the far loads, so go back to where the queue first grows.
        overload = slowdowns[0] * light / plan.devices
        slope = ((heavy or light) - light) / (_OVERLOADS[1] - _OVERLOADS[0])
        load = light - min(slope, 0.0) * max(overload - 1, 0.0)
        if abs(overload - _OVERLOADS[0]) <= _TOLERANCE:
            break
    return load


def _measured(scenario: Scenario, run: Run, slowdown: float) -> float | None:
    """The saturated load at the normal speed by one run, or None if the fleet kept up in it."""
    busy = run.loads_by_stage()
    carrying = busy[CARRIED].sum()
    working = carrying + busy[AWAITING].sum()
    if not working >= (1 - _MOST_IDLE) * scenario.plan.devices:
        return None
    share_done = carrying / scenario.loaded_loads[0]
    return float(working / share_done / slowdown)
