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

# What the record of a station, or of a crew, calls each measure that is taken there.
_STATION_FIELDS = {"input_wait": "wait", "output_wait": "output_wait"}
_CREW_FIELDS = {"crew_utilization": "utilization", "crew_wait": "wait"}


@dataclass(frozen=True)
class QueueRow:
    """The table's columns, as docs/studies.md explains them. `size` is the batch or the fleet that varies."""

    measure: str
    fleet: str | None = None
    crew: str | None = None
    part: str | None = None
    station: str | None = None
    size: int | None = None
    simulated: float | None = None
    half_width: float | None = None
    classic: float | None = None
    refined: float | None = None
    single_device: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class _ComparedMeasure:
    """One measure, with the index of its station, fleet, crew or part type if it is taken at one."""

    name: str
    station: int | None = None
    fleet: int | None = None
    crew: int | None = None
    part: int | None = None

    def value(self, evaluation: Evaluation) -> float | None:
        """Its value by a model, or its mean in a simulation."""
        if self.station is not None:
            station = evaluation.stations[self.station]
            return getattr(station, _STATION_FIELDS[self.name])
        if self.fleet is not None:
            return getattr(evaluation.fleets[self.fleet], self.name)
        if self.crew is not None:
            return getattr(evaluation.crews[self.crew], _CREW_FIELDS[self.name])
        if self.part is not None:
            return getattr(evaluation.parts[self.part], self.name)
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
        if self.crew is not None:
            return getattr(simulation.crews[self.crew].half_width, _CREW_FIELDS[self.name])
        if self.part is not None:
            return getattr(simulation.parts[self.part].half_width, self.name)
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
    # Where machines wait for workers, it is only an estimate.
    is_certain = all(map(is_fcfs_queue, network.fleets)) and not network.crews
    is_overloaded = classic.wip.total is None and is_certain
    simulation = None if is_overloaded else sampling.simulate(plant, plan)
    if simulation is not None and not simulation.stable:
        simulation = None

    rows = []
    for measure in _compared_measures(network):
        station = None if measure.station is None else network.stations[measure.station].name
        fleet = None if measure.fleet is None else network.fleets[measure.fleet].name
        crew = None if measure.crew is None else network.crews[measure.crew].name
        part = None if measure.part is None else network.parts.names[measure.part]
        row = QueueRow(
            measure=measure.name,
            fleet=fleet,
            crew=crew,
            part=part,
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
    """The WIP, the measures of the fleets, the crews and the end products, and the wait in each queue with parts."""
    several = len(network.fleets) > 1
    fleets = [fleet if several else None for fleet in range(len(network.fleets))]
    of_fleets = [_ComparedMeasure("utilization", fleet=fleet) for fleet in fleets]
    if several or not network.parts:
        of_fleets += [_ComparedMeasure("pickup_wait", fleet=fleet) for fleet in fleets]
    if not network.parts:
        return of_fleets

    workload = Workload(network)
    measures = [_ComparedMeasure("wip"), *of_fleets]
    for name in _CREW_FIELDS:
        measures += [_ComparedMeasure(name, crew=crew) for crew in range(len(network.crews))]
    for end_product in np.setdiff1d(network.bill.user, network.bill.component):
        measures.append(_ComparedMeasure("critical_path", part=int(end_product)))
    for station in np.flatnonzero(workload.parts_processed):
        measures.append(_ComparedMeasure("input_wait", int(station)))
    for station in np.flatnonzero(workload.parts_picked_up):
        measures.append(_ComparedMeasure("output_wait", int(station)))
    return measures
