"""How much is simulated. It is counted in trips and not in seconds, so that a seed gives the same advice anywhere."""

from dataclasses import dataclass

from tbsmip.simulation.run_length.horizon import Horizon
from tbsmip.simulation.runs.scenario import Scenario

# A trial is so many warm-ups long, and releases so many lots of each type, within these numbers of trips.
_WARM_UPS_IN_A_TRIAL = 3
_LOTS_IN_A_TRIAL = 10
_SHORTEST_TRIAL = 50_000
_LONGEST_TRIAL = 300_000
_LONGEST_FOR_WARMING = 100_000
# No run spends more than this share of its length on warming up.
MOST_WARMING = 0.3
# With fewer blocks than this, an interval says little.
_FEWEST_BLOCKS = 4


@dataclass(frozen=True)
class Effort:
    """The trips for each step. Together they take a few seconds on two cores, and set the accuracy of the benchmark.

    Attributes:
        trial: The length of one short run.
        saturation: The length of a run that measures a fleet's saturated load.
        levels: One round of simulating the fleets in contention.
        slopes: One round of the plans around the leader.
        race: The race of the finalists.
        pricing: The fresh runs of the advice, and again those of today's plan.
        alternatives: All the alternatives together.
    """

    trial: float = _SHORTEST_TRIAL
    saturation: float = 60_000
    levels: float = 900_000
    slopes: float = 3_000_000
    race: float = 6_000_000
    pricing: float = 3_000_000
    alternatives: float = 2_000_000

    def blocks(self, trips: float, plans: int) -> int:
        """How often so many plans can each be run for these trips."""
        return max(_FEWEST_BLOCKS, round(trips / (plans * self.trial)))


def trial_trips(scenario: Scenario, warm_up: float) -> float:
    """The length of a short run that suits this plant."""
    lot_rates = scenario.traffic.lot_rate[0]
    between_lots = len(lot_rates) / lot_rates.sum() if len(lot_rates) else 0.0
    for_warming = min(_WARM_UPS_IN_A_TRIAL * warm_up * scenario.trip_rate, _LONGEST_FOR_WARMING)
    for_lots = min(_LOTS_IN_A_TRIAL * between_lots * scenario.trip_rate, _LONGEST_TRIAL)
    return max(for_warming, for_lots, _SHORTEST_TRIAL)


def horizon_of(scenario: Scenario, trips: float, warm_up: float) -> Horizon:
    """A run of so many trips in all, with this warm-up as far as it fits."""
    end = trips / scenario.trip_rate
    warm_up = min(warm_up, MOST_WARMING * end)
    return Horizon(warm_up, end - warm_up)
