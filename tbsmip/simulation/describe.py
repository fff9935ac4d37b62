"""From an experiment's arrays of observations to a `Simulation`."""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Floats, finite_or_none
from tbsmip.evaluation.caveats import batches_out_of_range
from tbsmip.evaluation.evaluate import from_to_chart
from tbsmip.evaluation.plan_figures import Wip
from tbsmip.network.lots import cycle_stock
from tbsmip.network.routes import NONE
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.limit_checks import LimitTest
from tbsmip.simulation.results.observed import Observed
from tbsmip.simulation.results.simulated_fleets import simulated_fleets
from tbsmip.simulation.results.simulated_measures import as_measures
from tbsmip.simulation.results.simulation_result import (
    CrewHalfWidths,
    FleetHalfWidths,
    PartHalfWidths,
    SimulatedCrew,
    SimulatedPart,
    SimulatedStation,
    Simulation,
    StationHalfWidths,
)
from tbsmip.simulation.runs.scenario import Scenario


def describe(experiment: Experiment, test: LimitTest, *warnings: str, with_stock: bool) -> Simulation:
    """What an experiment has found so far.

    Args:
        experiment: The experiment.
        test: Its limits.
        warnings: Further warnings to give.
        with_stock: Whether the plant counts its cycle stock, so that the result shows it.
    """
    scenario = experiment.scenario
    network = scenario.network
    plan = scenario.plan
    sample = experiment.sample
    breaches = test.breaches()
    is_stable = not experiment.unstable
    figures = experiment.figures()
    values, half_widths = figures
    of_vehicles = figures if network.fleets else figures.without_values()

    out_of_range = batches_out_of_range(network.parts, plan.batches)
    stock = float(cycle_stock(plan.lots).sum())
    loads = round(experiment.horizon.duration * scenario.release_rate)
    has_setup_costs = network.visits.setup_cost.any()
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
        **vars(_fleet(of_vehicles.values)),
        fleet_half_width=_fleet(of_vehicles.half_widths),
        fleets=tuple(simulated_fleets(scenario, figures)),
        limits=test.limits(),
        at_peak=test.peak,
        wip=_wip(values),
        half_width=_wip(half_widths),
        stock=stock if with_stock else None,
        stations=tuple(_stations(scenario, values, half_widths)),
        parts=tuple(_parts(scenario, values, half_widths)),
        crews=tuple(_crews(scenario, values, half_widths)),
        setup_cost=_figure(values.setup_cost) if has_setup_costs else None,
        setup_cost_half_width=_figure(half_widths.setup_cost) if has_setup_costs else None,
        starts_more=network.has_scrap or bool(network.bill),
        from_to=from_to_chart(network, np.nan_to_num(values.move_trips)),
        reasons=breaches.reasons,
        warnings=(*out_of_range, *warnings, *experiment.caveats(), *breaches.warnings, *test.caveats()),
        seed=experiment.replicator.options.seed,
        replications=len(sample) if is_stable else 0,
        loads=loads if is_stable else 0,
        warm_up=experiment.horizon.warm_up if is_stable else None,
        trips=experiment.trips + test.trips,
        seconds=experiment.seconds + test.seconds,
        replication_wip=tuple(sample.totals) if is_stable else (),
        measures=as_measures(scenario, values) if is_stable else None,
    )


def _figure(value: Floats) -> float | None:
    return finite_or_none(float(value))


# The next five read the means or the half-widths alike, as a record of half-widths has the fields of the figures.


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


def _station(observed: Observed, index: int, has_crew: bool) -> StationHalfWidths:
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
        worker_wait_share=_figure(observed.worker_wait_share[index]) if has_crew else None,
    )


def _part(observed: Observed, index: int) -> PartHalfWidths:
    return PartHalfWidths(
        lead_time=_figure(observed.lead_time[index]),
        wip=_figure(observed.type_wip[index]),
        trips=_figure(observed.part_trips[index]),
        lead_time_p95=_figure(observed.lead_time_p95[index]),
        started=_figure(observed.started[index]),
        critical_path=_figure(observed.critical_path[index]),
    )


def _crew(observed: Observed, index: int) -> CrewHalfWidths:
    return CrewHalfWidths(
        utilization=_figure(observed.crew_utilization[index]),
        wait=_figure(observed.crew_wait[index]),
    )


def _stations(scenario: Scenario, values: Observed, half_widths: Observed) -> Iterator[SimulatedStation]:
    for index, station in enumerate(scenario.network.stations):
        has_crew = station.crew != NONE
        figures = vars(_station(values, index, has_crew))
        half_width = _station(half_widths, index, has_crew)
        yield SimulatedStation(station.name, station.kind, station.servers, **figures, half_width=half_width)


def _parts(scenario: Scenario, values: Observed, half_widths: Observed) -> Iterator[SimulatedPart]:
    plan = scenario.plan
    parts = scenario.network.parts
    for index, name in enumerate(parts.names):
        figures = vars(_part(values, index))
        half_width = _part(half_widths, index)
        yield SimulatedPart(
            name=name,
            batch=plan.batches[index],
            lot=plan.lots[index],
            demand=float(parts.demand[index]),
            half_width=half_width,
            **figures,
        )


def _crews(scenario: Scenario, values: Observed, half_widths: Observed) -> Iterator[SimulatedCrew]:
    for index, crew in enumerate(scenario.network.crews):
        figures = vars(_crew(values, index))
        yield SimulatedCrew(crew.name, crew.servers, **figures, half_width=_crew(half_widths, index))
