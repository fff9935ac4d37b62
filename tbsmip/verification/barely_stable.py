"""The test for a fleet that keeps up with its trips, but only just."""

import dataclasses

from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.progress import SimulationProgress
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.text import count, number

# A fleet that this many times its trips overload is barely stable. Few forecasts of demand are good to 5%.
_MORE_TRIPS = 1.05


def barely_stable_warning(experiment: Experiment) -> str | None:
    """A warning if the plan is stable, but a few more trips overload its fleet in simulation.

    Utilisation alone cannot tell, as a nearest-first fleet may be nearly always busy and still have room.
    """
    if experiment.unstable:
        return None
    utilization, _ = experiment.sample.interval("utilization")
    has_idle_time_enough = utilization * _MORE_TRIPS < 1
    if has_idle_time_enough or not _is_overloaded_by_more_trips(experiment):
        return None

    scenario = experiment.scenario
    vehicles = count(scenario.plan.devices, "vehicle")
    mean_wait, _ = experiment.sample.interval("pickup_wait")
    wait = f"{number(mean_wait, 2)} {scenario.network.time_unit}".strip()
    return (
        f"a fleet of {vehicles} is barely stable: in simulation a load waits {wait} for a pick-up, and "
        f"{_MORE_TRIPS - 1:.0%} more trips overload it; add a vehicle, or give the fleet a peak or a max_wait"
    )


def _is_overloaded_by_more_trips(experiment: Experiment) -> bool:
    """Run a pilot with slower vehicles, which tests the fleet as more trips would, and spares the stations."""

    def report(progress: SimulationProgress) -> None:
        experiment.replicator.callback(SimulationProgress("peak", trips=progress.trips))

    network = experiment.scenario.network
    slowdowns = [_MORE_TRIPS] * len(network.fleets)
    stressed = Scenario(network, experiment.scenario.plan, slowdowns)
    replicator = dataclasses.replace(experiment.replicator, callback=report)
    return bool(Experiment(stressed, replicator, fleets_only=True).unstable)
