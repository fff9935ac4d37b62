"""The job that compares one plan queue by queue: each measure by simulation and by each estimate."""

from dataclasses import dataclass

import numpy as np

from tbsmip.evaluation.evaluate import evaluate
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.build import network_of
from tbsmip.network.fleet_kinds import is_fcfs_queue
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
    fleet: str | None
    station: str | None
    size: int | None
    simulated: float | None
    half_width: float | None
    classic: float | None
    refined: float | None
    single_device: float | None


@dataclass(frozen=True)
class _ComparedMeasure:
    """One measure, with the index of its station or its fleet if it is taken at one."""

    name: str
    station: int | None = None
    fleet: int | None = None

    def value(self, evaluation: Evaluation) -> float | None:
        """Its value by a model, or its mean in a simulation."""
        if self.station is not None:
            station = evaluation.stations[self.station]
            return getattr(station, _STATION_FIELDS[self.name])
        if self.fleet is not None:
            return getattr(evaluation.fleets[self.fleet], self.name)
        if self.name == "wip":
            return evaluation.wip.total
        return getattr(evaluation, self.name)

    def half_width(self, simulation: Simulation) -> float | None:
        """Half of the confidence interval of its simulated mean."""
        if self.station is not None:
            station = simulation.stations[self.station]
            return getattr(station.half_width, _STATION_FIELDS[self.name])
        if self.fleet is not None:
            return getattr(simulation.fleets[self.fleet].half_width, self.name)
        if self.name == "wip":
            return simulation.half_width.total
        return getattr(simulation.fleet_half_width, self.name)


def queue_rows(plant: Plant, plan: Plan, sampling: Sampling) -> list[QueueRow]:
    """A row for each measure and station, without its `size`. The rows are in the same order for every plan."""
    network = network_of(plant)
    classic = evaluate(plant, plan.batches, plan.fleets, lots=plan.lots, model="classic")
    refined = evaluate(plant, plan.batches, plan.fleets, lots=plan.lots, model="refined")
    single_device = _with_one_faster_vehicle(plant, network, plan)

    # For single loads under fcfs the model's overload is certain, and a simulation would take long to confirm it.
    is_overloaded = classic.wip.total is None and all(map(is_fcfs_queue, network.fleets))
    simulation = None if is_overloaded else sampling.simulate(plant, plan)
    if simulation is not None and not simulation.stable:
        simulation = None

    rows = []
    for measure in _compared_measures(network):
        station = None if measure.station is None else network.stations[measure.station].name
        fleet = None if measure.fleet is None else network.fleets[measure.fleet].name
        row = QueueRow(
            measure=measure.name,
            fleet=fleet,
            station=station,
            size=None,
            simulated=measure.value(simulation) if simulation else None,
            half_width=measure.half_width(simulation) if simulation else None,
            classic=measure.value(classic),
            refined=measure.value(refined),
            single_device=measure.value(single_device) if single_device else None,
        )
        rows.append(row)
    return rows


def _with_one_faster_vehicle(plant: Plant, network: Network, plan: Plan) -> Evaluation | None:
    """The classic model with one vehicle that does as much as the fleet. It stands only for a sole fleet on call."""
    if len(network.fleets) != 1 or network.sole_fleet.tour is not None:
        return None
    pace = plan.devices / float(network.sole_fleet.slowdown(plan.devices))
    if not pace:  # The vehicles block one another.
        return None
    return evaluate(with_pace(plant, pace), plan.batches, 1, lots=plan.lots)


def _compared_measures(network: Network) -> list[_ComparedMeasure]:
    """The WIP, the fleets' measures, and then the wait in each queue that any part passes."""
    several = len(network.fleets) > 1
    fleets = [fleet if several else None for fleet in range(len(network.fleets))]
    of_fleets = [_ComparedMeasure("utilization", fleet=fleet) for fleet in fleets]
    if several or not network.parts:
        of_fleets += [_ComparedMeasure("pickup_wait", fleet=fleet) for fleet in fleets]
    if not network.parts:
        return of_fleets

    workload = Workload(network)
    measures = [_ComparedMeasure("wip"), *of_fleets]
    for station in np.flatnonzero(workload.parts_processed):
        measures.append(_ComparedMeasure("input_wait", int(station)))
    for station in np.flatnonzero(workload.parts_picked_up):
        measures.append(_ComparedMeasure("output_wait", int(station)))
    return measures
