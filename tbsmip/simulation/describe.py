"""From arrays of observations to a `Simulation`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Floats, finite_or_none
from tbsmip.simulation.observed import Observed, as_measures
from tbsmip.simulation.result import (
    FleetHalfWidths,
    PartHalfWidths,
    SimulatedPart,
    SimulatedStation,
    Simulation,
    StationHalfWidths,
)
from tbsmip.simulation.scenario import Scenario
from tbsmip.simulation.statistics import Sample
from tbsmip.text import count, percent
from tbsmip.wip.advice import batches_out_of_range
from tbsmip.wip.evaluate import from_to_chart
from tbsmip.wip.evaluation import Wip
from tbsmip.wip.limits import Limits


@dataclass(frozen=True)
class Effort:
    """What was run. A replication counts for the `duration` that follows its `warm_up`."""

    seed: int
    warm_up: float
    duration: float
    trips: int
    seconds: float


def describe(scenario: Scenario, sample: Sample, effort: Effort, warnings: tuple[str, ...]) -> Simulation:
    """The result for a plant that settled."""
    values, half_widths = sample.values(), sample.half_widths()
    reasons = tuple(_over_cap(scenario, float(values.utilization), _figure(half_widths.utilization)))
    return replace(
        _simulation(scenario, values, half_widths, effort, reasons, warnings),
        stable=True,
        replications=len(sample),
        loads=round(effort.duration * scenario.release_rate),
        warm_up=effort.warm_up,
        replication_wip=tuple(sample.totals),
        measures=as_measures(scenario, values),
    )


def describe_unstable(
    scenario: Scenario, pilot: Observed, effort: Effort, reasons: tuple[str, ...], warnings: tuple[str, ...]
) -> Simulation:
    """The result for a plant that did not settle, for these `reasons`."""
    return _simulation(scenario, pilot.rates(), pilot.keeping(), effort, reasons, warnings)


def _simulation(
    scenario: Scenario,
    values: Observed,
    half_widths: Observed,
    effort: Effort,
    reasons: tuple[str, ...],
    warnings: tuple[str, ...],
) -> Simulation:
    plant, plan = scenario.plant, scenario.plan
    return Simulation(
        plant=plant.name,
        time_unit=plant.time_unit,
        model="simulation",
        batches=plan.batches,
        devices=plan.devices,
        dispatch=scenario.dispatch,
        feasible=not reasons,
        **vars(_fleet(values)),
        fleet_half_width=_fleet(half_widths),
        wip=_wip(values),
        half_width=_wip(half_widths),
        stations=tuple(_stations(scenario, values, half_widths)),
        parts=tuple(_parts(scenario, values, half_widths)),
        from_to=from_to_chart(plant, scenario.network, np.nan_to_num(values.move_trips)),
        reasons=reasons,
        warnings=(*batches_out_of_range(plant, plan.batches), *warnings),
        seed=effort.seed,
        trips=effort.trips,
        seconds=effort.seconds,
        stable=False,
        replications=0,
        loads=0,
        warm_up=None,
        replication_wip=(),
    )


def _figure(value: Floats) -> float | None:
    return finite_or_none(float(value))


def _wip(observed: Observed) -> Wip:
    return Wip(
        total=_figure(observed.total),
        input_queues=_figure(observed.input_queues),
        processors=_figure(observed.processors),
        output_queues=_figure(observed.output_queues),
        in_transit=_figure(observed.in_transit),
    )


def _fleet(observed: Observed) -> FleetHalfWidths:
    return FleetHalfWidths(
        utilization=_figure(observed.utilization),
        loaded_share=_figure(observed.loaded_share),
        empty_share=_figure(observed.empty_share),
    )


def _station(observed: Observed, index: int) -> StationHalfWidths:
    return StationHalfWidths(
        utilization=_figure(observed.station_utilization[index]),
        wait=_figure(observed.station_wait[index]),
        output_wait=_figure(observed.output_wait[index]),
        input_queue=_figure(observed.input_queue[index]),
        in_process=_figure(observed.station_wip[index]),
        output_queue=_figure(observed.output_queue[index]),
        input_queue_p95=_figure(observed.input_queue_p95[index]),
        output_queue_p95=_figure(observed.output_queue_p95[index]),
        input_loads_p95=_figure(observed.input_loads_p95[index]),
        output_loads_p95=_figure(observed.output_loads_p95[index]),
    )


def _part(observed: Observed, index: int) -> PartHalfWidths:
    return PartHalfWidths(
        lead_time=_figure(observed.lead_time[index]),
        wip=_figure(observed.type_wip[index]),
        trips=_figure(observed.part_trips[index]),
        lead_time_p95=_figure(observed.lead_time_p95[index]),
    )


def _stations(scenario: Scenario, values: Observed, half_widths: Observed) -> Iterator[SimulatedStation]:
    for index, station in enumerate(scenario.plant.stations):
        figures, half_width = vars(_station(values, index)), _station(half_widths, index)
        yield SimulatedStation(station.name, station.kind, station.machines, **figures, half_width=half_width)


def _parts(scenario: Scenario, values: Observed, half_widths: Observed) -> Iterator[SimulatedPart]:
    for index, part in enumerate(scenario.plant.parts):
        figures, half_width = vars(_part(values, index)), _part(half_widths, index)
        yield SimulatedPart(part.name, scenario.plan.batches[index], **figures, half_width=half_width)


def _over_cap(scenario: Scenario, utilization: float, half_width: float | None) -> Iterator[str]:
    cap = Limits.of(scenario.plant).max_utilization
    if cap < 1 and utilization - (half_width or 0.0) > cap:
        yield (
            f"a fleet of {count(scenario.plan.devices, 'vehicle')} is {percent(utilization)} busy, over its "
            f"max_utilization of {percent(cap)}; it needs more vehicles, or larger batches"
        )
