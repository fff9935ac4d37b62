"""The second experiment of a plant whose fleets must keep their limits at a peak, or without a reserve."""

import dataclasses

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.progress import SimulationProgress
from tbsmip.simulation.results.simulation_result import Peak
from tbsmip.simulation.runs.scenario import Scenario


def stress_test(normal: Experiment, stressed: Scenario) -> Experiment:
    """Run the pilot of a scenario in which only the fleets have more to do than in the normal experiment."""

    def report(progress: SimulationProgress) -> None:
        normal.replicator.callback(SimulationProgress("peak", trips=progress.trips))

    replicator = dataclasses.replace(normal.replicator, callback=report)
    return Experiment(stressed, replicator, fleets_only=True)


def run_at_peak(normal: Experiment) -> Experiment:
    """The experiment of `Scenario.at_peak`, with its replications if it is stable."""
    stressed = stress_test(normal, normal.scenario.at_peak())
    if not stressed.unstable:
        stressed.replicate(normal.replicator.options.replications)
    return stressed


def peak_figures(stressed: Experiment) -> Peak:
    """The utilisation over all vehicles in service, and the wait over all calls, on the plant's own clock."""
    in_service = stressed.scenario.plan.devices
    if stressed.unstable:
        return Peak(in_service, stable=False)
    utilization, utilization_half_width = stressed.sample.interval("utilization")
    wait, wait_half_width = stressed.sample.interval("pickup_wait")
    clock_rate = _clock_rate(stressed)
    return Peak(
        in_service,
        stable=True,
        utilization=finite_or_none(utilization),
        utilization_half_width=finite_or_none(utilization_half_width),
        pickup_wait=finite_or_none(wait / clock_rate),
        pickup_wait_half_width=finite_or_none(wait_half_width / clock_rate),
    )


def _clock_rate(stressed: Experiment) -> float:
    """How many times too long the mean wait over all calls reads, as each fleet's reads `peak` times too long."""
    peaks = [fleet.limits.peak for fleet in stressed.scenario.network.fleets]
    if len(set(peaks)) == 1:
        return peaks[0]
    observed = stressed.sample.values()
    waiting = np.nan_to_num(observed.calls_by_fleet * observed.pickup_wait_by_fleet)
    if not waiting.any():
        return 1.0
    return float(waiting.sum() / (waiting / peaks).sum())
