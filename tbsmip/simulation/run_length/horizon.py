"""How long to warm up and to count: long enough for the slowest share of the WIP that matters, if it is in reach.

All the numbers here trade the time of a run against the risk of a WIP that reads low. docs/benchmarks.md shows how
often the intervals hold with them.
"""

import math
from typing import NamedTuple

from tbsmip.arrays import Bools
from tbsmip.simulation.run_length.relaxation_times import RelaxationTimes
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.simulation_options import SimulationOptions

# A replication aims to count for so many of the pilot's warm-ups, within these numbers of trips.
_WARM_UPS = 10
_LEAST_TRIPS = 200_000
USUAL_MOST_TRIPS = 2_000_000
# A slow queue may stretch the counting and the warm-up this far, by this factor at a step.
_MOST_TRIPS = 10_000_000
_MOST_WARMING_TRIPS = 5_000_000
_GROWTH = 1.2

# A replication should hold so many independent observations of all that matters. With under one, it cannot be trusted.
OBSERVATIONS = 3.0
_FEWEST_OBSERVATIONS = 1.0
# A share that would read lower than this after the longest warm-up is out of reach.
_LARGEST_SHORTFALL_IN_REACH = 0.1

# The WIP that may be missed is this fraction of all WIP, or a fraction of the spread between replications if that is
# more. The spread has one fraction for what is too rare, and one for what has not warmed up.
_MISSED_OF_WIP = 3e-4
_RARE_OF_SPREAD = 0.1
_SHORTFALL_OF_SPREAD = 0.02
# It is never more than this fraction of the precision that was asked for.
_MISSED_OF_PRECISION = 0.1


class Horizon(NamedTuple):
    """A replication counts for the `duration` that follows its `warm_up`."""

    warm_up: float
    duration: float

    @property
    def end(self) -> float:
        return self.warm_up + self.duration

    def covering(self, other: "Horizon") -> "Horizon":
        """The shortest horizon that is enough for both."""
        warm_up = max(self.warm_up, other.warm_up)
        duration = max(self.duration, other.duration)
        return Horizon(warm_up, duration)


def usual_horizon(scenario: Scenario, warm_up: float, loads: int | None) -> Horizon:
    """The horizon that follows from the pilot's warm-up alone, or from the `loads` that the user asked for."""
    if loads is not None:
        return Horizon(warm_up, loads / scenario.release_rate)
    between_trips = 1 / scenario.trip_rate
    aim = min(_WARM_UPS * warm_up, USUAL_MOST_TRIPS * between_trips)
    duration = max(_LEAST_TRIPS * between_trips, aim, warm_up)
    return Horizon(warm_up, duration)


def stretched(usual: Horizon, scenario: Scenario, relaxation: RelaxationTimes, options: SimulationOptions) -> Horizon:
    """Lengthen the counting, and then the warm-up, until too little WIP is missed to matter.

    No time is spent on a share that the longest run would not settle either. A number of loads that the user asked for
    is kept.
    """
    warm_up, duration = usual
    longest = duration
    if not options.loads:
        longest = max(duration, _MOST_TRIPS / scenario.trip_rate)
    longest_warm_up = max(warm_up, duration, _MOST_WARMING_TRIPS / scenario.trip_rate)
    can_warm_up = relaxation.shortfall(longest_warm_up, longest) < _LARGEST_SHORTFALL_IN_REACH
    in_reach = can_warm_up & ~relaxation.too_rare(longest, _FEWEST_OBSERVATIONS)

    wip = relaxation.parts.sum()
    most_missed = math.inf
    if options.precision:
        most_missed = _MISSED_OF_PRECISION * options.precision * wip

    def may_miss(fraction_of_spread: float, duration: float, among: Bools) -> float:
        by_spread = fraction_of_spread * relaxation.spread(duration, among)
        harmless = max(_MISSED_OF_WIP * wip, by_spread)
        return min(harmless, most_missed)

    while duration < longest:
        is_rare = relaxation.too_rare(duration, OBSERVATIONS)
        missed = relaxation.parts[is_rare & in_reach].sum()
        if missed <= may_miss(_RARE_OF_SPREAD, duration, ~is_rare):
            break
        duration = min(duration * _GROWTH, longest)

    # A longer warm-up does not help what is too rare to be seen.
    wanted = can_warm_up & ~relaxation.too_rare(duration, _FEWEST_OBSERVATIONS)
    allowed = may_miss(_SHORTFALL_OF_SPREAD, duration, wanted)
    while warm_up < longest_warm_up:
        lacking = relaxation.parts * relaxation.shortfall(warm_up, duration)
        if not lacking[wanted].sum() > allowed:
            break
        warm_up = min(warm_up * _GROWTH, longest_warm_up)
    return Horizon(warm_up, duration)
