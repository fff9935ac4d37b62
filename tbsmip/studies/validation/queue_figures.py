"""The job that compares one plan queue by queue: each measure by simulation and by each estimate."""

from dataclasses import dataclass

import numpy as np

from tbsmip.evaluation.evaluate import evaluate
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.build import network_of
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.studies.planning.factors import with_pace
from tbsmip.studies.validation.sampling import Sampling
from tbsmip.wip.workload import Workload

# What a station's record calls each measure that is taken at a station.
_STATION_FIELDS = {"input_wait": "wait", "output_wait": "output_wait"}


@dataclass(frozen=True)
class QueueRow:
    """The table's columns, as docs/studies.md explains them. `size` is the batch or the fleet that varies."""

    measure: str
    station: str | None
    size: int | None
    simulated: float | None
    half_width: float | None
    classic: float | None
    refined: float | None
    single_device: float | None


@dataclass(frozen=True)
class _ComparedMeasure:
    """One measure, with the index of its station if it is taken at one."""

    name: str
    station: int | None = None

    def value(self, evaluation: Evaluation) -> float | None:
        """Its value by a model, or its mean in a simulation."""
        if self.station is not None:
            station = evaluation.stations[self.station]
            return getattr(station, _STATION_FIELDS[self.name])
        if self.name == "wip":
            return evaluation.wip.total
        return getattr(evaluation, self.name)

    def half_width(self, simulation: Simulation) -> float | None:
        """Half of the confidence interval of its simulated mean."""
        if self.station is not None:
            station = simulation.stations[self.station]
            return getattr(station.half_width, _STATION_FIELDS[self.name])
        if self.name == "wip":
            return simulation.half_width.total
        return getattr(simulation.fleet_half_width, self.name)


def queue_rows(plant: Plant, plan: Plan, sampling: Sampling) -> list[QueueRow]:
    """A row for each measure and station, without its `size`. The rows are in the same order for every plan."""
    network = network_of(plant)
    classic = evaluate(plant, plan.batches, plan.devices, lots=plan.lots, model="classic")
    refined = evaluate(plant, plan.batches, plan.devices, lots=plan.lots, model="refined")
    with_fast_vehicle = with_pace(plant, plan.devices)
    single_device = evaluate(with_fast_vehicle, plan.batches, 1, lots=plan.lots)

    # Under fcfs the model's overload is certain, and a simulation would take long to confirm it.
    is_overloaded = classic.wip.total is None and network.sole_fleet.rule == "fcfs"
    simulation = None if is_overloaded else sampling.simulate(plant, plan)
    if simulation is not None and not simulation.stable:
        simulation = None

    rows = []
    for measure in _compared_measures(network):
        station = None if measure.station is None else network.stations[measure.station].name
        row = QueueRow(
            measure=measure.name,
            station=station,
            size=None,
            simulated=measure.value(simulation) if simulation else None,
            half_width=measure.half_width(simulation) if simulation else None,
            classic=measure.value(classic),
            refined=measure.value(refined),
            single_device=measure.value(single_device),
        )
        rows.append(row)
    return rows


def _compared_measures(network: Network) -> list[_ComparedMeasure]:
    """The whole plant's measures, and then the wait in each queue that any part passes."""
    if not network.parts:
        return [_ComparedMeasure("utilization"), _ComparedMeasure("pickup_wait")]
    workload = Workload(network)
    measures = [_ComparedMeasure("wip"), _ComparedMeasure("utilization")]
    for station in np.flatnonzero(workload.parts_processed):
        measures.append(_ComparedMeasure("input_wait", int(station)))
    for station in np.flatnonzero(workload.parts_picked_up):
        measures.append(_ComparedMeasure("output_wait", int(station)))
    return measures
