"""The tests for a fleet or a crew that keeps up with its work, but only just."""

from collections.abc import Iterator

import numpy as np

from tbsmip.errors import quote
from tbsmip.simulation.at_peak import stress_test
from tbsmip.simulation.crew_saturation import simulated_crew_saturation
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.results.observed import Observed
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.wording import fleet_with_size, more_vehicles, one_more_helps
from tbsmip.text import number

# A fleet that this many times its trips overload is barely stable. Few forecasts of demand are good to 5%.
_MORE_TRIPS = 1.05
# A crew is tested if it, or one of its stations, is this busy. Waits for a worker grow faster than the demand does.
_BUSY_ENOUGH_TO_TEST = 0.85
_TRIPS_TO_TEST_A_CREW = 400_000


def barely_stable_warnings(experiment: Experiment) -> Iterator[str]:
    """A warning for each fleet and each crew of a stable plan that a little more work overloads in simulation."""
    if not experiment.unstable:
        yield from _on_fleets(experiment)
        yield from _on_crews(experiment)


def _on_crews(experiment: Experiment) -> Iterator[str]:
    scenario = experiment.scenario
    network = scenario.network
    observed = experiment.sample.values()
    replicator = experiment.replicator

    busiest = observed.crew_utilization.copy()
    for crew in range(len(network.crews)):
        busiest[crew] = observed.station_utilization[network.crew == crew].max(initial=busiest[crew])
    estimate = np.where(busiest >= _BUSY_ENOUGH_TO_TEST, busiest, 0.0)
    settings = _TRIPS_TO_TEST_A_CREW, replicator.options.seed, replicator.workers, lambda runs: None
    saturation = simulated_crew_saturation(network, scenario.plan, estimate, *settings)

    for crew in np.flatnonzero(saturation * _MORE_TRIPS >= 1).tolist():
        wait = f"{number(float(observed.crew_wait[crew]), 2)} {network.time_unit}".strip()
        yield (
            f"crew {quote(network.crews[crew].name)} and its machines are barely stable: in simulation a machine waits "
            f"{wait} for a worker, and {_MORE_TRIPS - 1:.0%} more demand overloads them; add a worker or a machine, "
            "or use larger lots"
        )


def _on_fleets(experiment: Experiment) -> Iterator[str]:
    """Utilisation alone cannot tell. A fleet that is nearest-first or holds several loads may be always busy."""
    scenario = experiment.scenario
    observed = experiment.sample.values()
    for fleet in range(len(scenario.network.fleets)):
        if _has_room_enough(scenario, observed, fleet) or not _is_overloaded_by_more_trips(experiment, fleet):
            continue
        mean_wait = float(observed.pickup_wait_by_fleet[fleet])
        wait = f"{number(mean_wait, 2)} {scenario.network.time_unit}".strip()
        yield (
            f"{fleet_with_size(scenario, fleet)} is barely stable: in simulation a load waits {wait} for a pick-up, "
            f"and {_MORE_TRIPS - 1:.0%} more trips overload it; {_cure(scenario, fleet)}"
        )


def _has_room_enough(scenario: Scenario, observed: Observed, fleet: int) -> bool:
    """Whether the vehicles have the time for more trips, and the trains the places too, with no need of a run."""
    fills = observed.fill[scenario.fleet_tables.halts_of(fleet)]
    used = max(observed.utilization_by_fleet[fleet], fills.max(initial=0.0))
    return bool(used * _MORE_TRIPS < 1)


def _is_overloaded_by_more_trips(experiment: Experiment, fleet: int) -> bool:
    """Run a pilot with slower vehicles, which tests the fleet as more trips would, and spares the stations."""
    scenario = experiment.scenario
    slowdowns = [1.0] * len(scenario.network.fleets)
    slowdowns[fleet] = _MORE_TRIPS
    stressed = Scenario(scenario.network, scenario.plan, slowdowns)
    return bool(stress_test(experiment, stressed).unstable)


def _cure(scenario: Scenario, fleet: int) -> str:
    pool = scenario.network.fleets[fleet]
    if pool.tour is None and one_more_helps(pool, scenario.plan.fleets[fleet]):
        return "add a vehicle, or give the fleet a peak or a max_wait"
    return more_vehicles(scenario, fleet)
