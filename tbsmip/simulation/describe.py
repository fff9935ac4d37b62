"""From arrays of observations to a `Simulation`."""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Floats, finite_or_none
from tbsmip.evaluation.caveats import batches_out_of_range
from tbsmip.evaluation.evaluate import from_to_chart
from tbsmip.evaluation.records import Wip
from tbsmip.network.lots import cycle_stock
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.limit_checks import LimitTest
from tbsmip.simulation.results.observed import Observed, as_measures
from tbsmip.simulation.results.simulation_result import (
    FleetHalfWidths,
    PartHalfWidths,
    SimulatedPart,
    SimulatedStation,
    Simulation,
    StationHalfWidths,
)
from tbsmip.simulation.runs.scenario import Scenario


def describe(experiment: Experiment, test: LimitTest, *warnings: str, with_stock: bool) -> Simulation:
    """What is known so far, with these further warnings."""
    scenario, sample, is_stable = experiment.scenario, experiment.sample, not experiment.unstable
    network, plan, breaches = scenario.network, scenario.plan, test.breaches()
    if is_stable:
        values = sample.values()
        half_widths = experiment.trust.half_widths(sample.half_widths(), values)
    else:
        values, half_widths = experiment.pilot.rates(), experiment.pilot.keeping()
    out_of_range = batches_out_of_range(scenario.network.parts, plan.batches)
    return Simulation(
        plant=network.name,
        time_unit=network.time_unit,
        model="simulation",
        batches=plan.batches,
        lots=plan.lots,
        devices=plan.devices,
        dispatch=network.dispatch,
        feasible=not breaches.reasons,
        stable=is_stable,
        **vars(_fleet(values)),
        fleet_half_width=_fleet(half_widths),
        at_peak=test.peak,
        wip=_wip(values),
        half_width=_wip(half_widths),
        stock=float(cycle_stock(plan.lots).sum()) if with_stock else None,
        stations=tuple(_stations(scenario, values, half_widths)),
        parts=tuple(_parts(scenario, values, half_widths)),
        from_to=from_to_chart(scenario.network, np.nan_to_num(values.move_trips)),
        reasons=breaches.reasons,
        warnings=(*out_of_range, *warnings, *experiment.caveats(), *breaches.warnings),
        seed=experiment.replicator.options.seed,
        replications=len(sample) if is_stable else 0,
        loads=round(experiment.horizon.duration * scenario.release_rate) if is_stable else 0,
        warm_up=experiment.horizon.warm_up if is_stable else None,
        trips=experiment.trips + test.trips,
        seconds=experiment.seconds + test.seconds,
        replication_wip=tuple(sample.totals) if is_stable else (),
        measures=as_measures(scenario, values) if is_stable else None,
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
        pickup_wait=_figure(observed.pickup_wait),
        pickup_wait_p95=_figure(observed.pickup_wait_p95),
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
        setup_share=_figure(observed.setup_share[index]),
        late_share=_figure(observed.late_share[index]),
    )


def _part(observed: Observed, index: int) -> PartHalfWidths:
    return PartHalfWidths(
        lead_time=_figure(observed.lead_time[index]),
        wip=_figure(observed.type_wip[index]),
        trips=_figure(observed.part_trips[index]),
        lead_time_p95=_figure(observed.lead_time_p95[index]),
    )


def _stations(scenario: Scenario, values: Observed, half_widths: Observed) -> Iterator[SimulatedStation]:
    for index, station in enumerate(scenario.network.stations):
        figures, half_width = vars(_station(values, index)), _station(half_widths, index)
        yield SimulatedStation(station.name, station.kind, station.servers, **figures, half_width=half_width)


def _parts(scenario: Scenario, values: Observed, half_widths: Observed) -> Iterator[SimulatedPart]:
    for index, name in enumerate(scenario.network.parts.names):
        figures, half_width = vars(_part(values, index)), _part(half_widths, index)
        batch, lot = scenario.plan.batches[index], scenario.plan.lots[index]
        yield SimulatedPart(name, batch, lot=lot, **figures, half_width=half_width)
