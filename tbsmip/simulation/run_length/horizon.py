"""How long to warm up and to count: long enough for the slowest share of the WIP that matters, if it is in reach."""

import math
from typing import NamedTuple

from tbsmip.arrays import Bools
from tbsmip.simulation.run_length.relaxation_times import RelaxationTimes
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.simulation_options import SimulationOptions

# A replication counts this many trips at least. It aims at so many of the pilot's warm-ups, up to the usual most.
_LEAST_TRIPS, _WARM_UPS, USUAL_MOST_TRIPS = 200_000, 10, 2_000_000
# How far a slow queue may stretch it.
_MOST_TRIPS, _MOST_WARMING_TRIPS = 10_000_000, 5_000_000
_GROWTH = 1.2

# A replication is to hold so many independent observations of all that matters. Under one is not to be trusted.
OBSERVATIONS = 3.0
_LARGEST_SHORTFALL_IN_REACH = 0.1
# What may be missed: a share of the WIP, or of the spread between replications if that is more.
_RARE_OF_WIP, _RARE_OF_SPREAD = 3e-4, 0.1
_SHORTFALL_OF_WIP, _SHORTFALL_OF_SPREAD = 3e-4, 0.02
_SHARE_OF_PRECISION = 0.1


class Horizon(NamedTuple):
    """A replication counts for the `duration` that follows its `warm_up`."""

    warm_up: float
    duration: float

    def covering(self, other: "Horizon") -> "Horizon":
        """The shortest that is enough for both."""
        return Horizon(max(self.warm_up, other.warm_up), max(self.duration, other.duration))


def usual_horizon(scenario: Scenario, pilot_warm_up: float, loads: int | None) -> Horizon:
    """By the pilot run alone."""
    if loads is not None:
        return Horizon(pilot_warm_up, loads / scenario.release_rate)
    trip_time = 1 / scenario.trip_rate
    aim = min(_WARM_UPS * pilot_warm_up, USUAL_MOST_TRIPS * trip_time)
    return Horizon(pilot_warm_up, max(_LEAST_TRIPS * trip_time, aim, pilot_warm_up))


def stretched(usual: Horizon, scenario: Scenario, slowness: RelaxationTimes, options: SimulationOptions) -> Horizon:
    """No time is spent on what the longest run would not settle either."""
    warm_up, duration = usual
    longest = duration if options.loads else max(duration, _MOST_TRIPS / scenario.trip_rate)
    longest_warm_up = max(warm_up, duration, _MOST_WARMING_TRIPS / scenario.trip_rate)
    can_warm_up = slowness.shortfall(longest_warm_up, longest) < _LARGEST_SHORTFALL_IN_REACH
    in_reach = can_warm_up & ~slowness.too_rare(longest, 1.0)
    wip = slowness.parts.sum()
    most_missed = _SHARE_OF_PRECISION * options.precision * wip if options.precision else math.inf

    def may_miss(of_wip: float, of_spread: float, among: Bools) -> float:
        return min(max(of_wip * wip, of_spread * slowness.spread(duration, among)), most_missed)

    while duration < longest:
        is_rare = slowness.too_rare(duration, OBSERVATIONS)
        if slowness.parts[is_rare & in_reach].sum() <= may_miss(_RARE_OF_WIP, _RARE_OF_SPREAD, ~is_rare):
            break
        duration = min(duration * _GROWTH, longest)

    # A longer warm-up does not help what is too rare to be seen.
    wanted = can_warm_up & ~slowness.too_rare(duration, 1.0)
    allowed = may_miss(_SHORTFALL_OF_WIP, _SHORTFALL_OF_SPREAD, wanted)
    while (
        warm_up < longest_warm_up and (slowness.parts * slowness.shortfall(warm_up, duration))[wanted].sum() > allowed
    ):
        warm_up = min(warm_up * _GROWTH, longest_warm_up)
    return Horizon(warm_up, duration)
