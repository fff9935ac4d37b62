"""The test for a fleet that keeps up with its trips, but only just."""

from collections.abc import Iterator

from tbsmip.simulation.at_peak import stress_test
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.results.observed import Observed
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.wording import fleet_with_size, more_vehicles, one_more_helps
from tbsmip.text import number

# A fleet that this many times its trips overload is barely stable. Few forecasts of demand are good to 5%.
_MORE_TRIPS = 1.05


def barely_stable_warnings(experiment: Experiment) -> Iterator[str]:
    """A warning for each fleet of a stable plan that a few more trips overload in simulation.

    Utilisation alone cannot tell, as a fleet that is nearest-first or holds several loads may be nearly always busy
    and still have room.
    """
    if experiment.unstable:
        return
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
