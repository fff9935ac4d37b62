"""From a model's arrays to the full picture of one choice."""

import dataclasses
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.arrays import Floats, finite_or_none, sum_by, sum_by_cell
from tbsmip.evaluation.caveats import caveats
from tbsmip.evaluation.crew_overloads import crews_short_of_workers
from tbsmip.evaluation.fleet_figures import FleetMeasures
from tbsmip.evaluation.limit_figures import LimitMeasures, limit_measures
from tbsmip.evaluation.modelled_fleets import modelled_fleets
from tbsmip.evaluation.overloads import broken_caps, overloaded_crews, overloaded_fleets, overloaded_stations
from tbsmip.evaluation.plan_figures import CrewMeasures, Evaluation, Flow, PartMeasures, StationMeasures, Wip
from tbsmip.network.caps import caps_of
from tbsmip.network.choice import Batches, Devices
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.network.routes import NONE
from tbsmip.network.today import given_or_todays_plan
from tbsmip.plant.plant import Plant
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import Model, ModelChoice, measure_plan, wip_model

# The refined model's WIP is worth a mention if the classic one differs from it by more than this share.
_FAR_APART = 0.05


def evaluate(
    plant: Plant,
    batches: Batches | None = None,
    devices: Devices | None = None,
    *,
    model: ModelChoice = "classic",
    lots: Batches | None = None,
    dispatch: str | None = None,
) -> Evaluation:
    """The WIP, waits and loads of one plan.

    Args:
        plant: The factory.
        batches: Q, the parts in a load: one size for all types, a list in the file's order, or sizes by part name.
            The default is today's, if the plant gives them. A plant of flows alone needs none.
        devices: c, the number of vehicles; by name for several fleets. The default is the plant's.
        model: "classic", "refined", or your own WIP function.
        lots: L, the parts made on one setup, given like the batches. The default is the plant's, or today's with
            today's batches and where the plant leaves the lots to be chosen.
        dispatch: "fcfs", "mod-fcfs" or "sttf", in place of the plant's rule.

    Returns:
        The full picture. A plan that is overloaded or breaks a limit is not `feasible`, and has `reasons`.

    Raises:
        InputError: If a size or the fleet is missing or not a whole number in range.
    """
    plant = plant.with_dispatch(dispatch)
    plan = given_or_todays_plan(plant, batches, devices, lots)
    evaluation = describe(wip_model(plant, model), plan)
    return dataclasses.replace(evaluation, defaulted_to_today=batches is None and bool(plant.parts))


def describe(model: Model, plan: Plan, measures: Measures | None = None) -> Evaluation:
    """What a model says of a plan that has been checked. Its `measures` may be passed if they are at hand."""
    network = model.network
    measures = measures or measure_plan(model, plan)
    fleets = modelled_fleets(network, measures)
    utilization = loaded_share = empty_share = None
    if fleets and all(fleet.utilization is not None for fleet in fleets):
        utilization = float(measures.fleet_load[0]) / plan.devices
        loaded_share = float(measures.loaded_load[0]) / plan.devices
        empty_share = utilization - loaded_share
    feasible = bool(measures.overload[0] == 0)
    # A user's function gives the total alone, and a breakdown from another model would not add up to it.
    has_breakdown = bool(measures.stable[0]) and model.is_queueing
    stock = float(measures.stock[0].sum()) if model.plant.costs.cycle_stock else None
    return Evaluation(
        plant=network.name,
        time_unit=network.time_unit,
        model=model.name,
        batches=plan.batches,
        devices=plan.devices,
        feasible=feasible,
        utilization=utilization,
        loaded_share=loaded_share,
        empty_share=empty_share,
        wip=_wip(measures, has_breakdown),
        stations=tuple(_stations(network, measures, has_breakdown)),
        parts=tuple(_parts(model, measures, has_breakdown)),
        from_to=from_to_chart(network, measures.move_rate[0]),
        reasons=() if feasible else _reasons(model, plan, measures),
        warnings=tuple(caveats(model, plan, measures)),
        dispatch=network.dispatch,
        lots=plan.lots,
        pickup_wait=finite_or_none(measures.pickup_wait[0]) if fleets else None,
        stock=stock,
        fleets=fleets,
        limits=_limits(network, measures, fleets),
        crews=tuple(_crews(network, measures)),
        setup_cost=float(measures.setup_cost[0]) if network.visits.setup_cost.any() else None,
    )


def with_second_opinion(plant: Plant, evaluation: Evaluation) -> Evaluation:
    """Fill in `refined_wip` if a classic WIP is far from it. That imports SciPy, so the solvers leave it out."""
    classic = evaluation.wip.total
    if evaluation.model != "classic" or not classic:
        return evaluation
    rules = {fleet.dispatch for fleet in evaluation.fleets if fleet.tour is None}
    dispatch = rules.pop() if len(rules) == 1 else None  # Rules that differ can only be the plant's own.
    model = wip_model(plant.with_dispatch(dispatch), "refined")
    vehicles = [fleet.devices for fleet in evaluation.fleets]
    refined = float(model(evaluation.batches, [vehicles], evaluation.lots).total[0])
    is_far = abs(classic - refined) > _FAR_APART * min(classic, refined)
    if is_far and math.isfinite(refined):
        return dataclasses.replace(evaluation, refined_wip=refined)
    return evaluation


def from_to_chart(network: Network, move_trips: Floats) -> tuple[Flow, ...]:
    """Add up the trips per time unit of every move, by fleet, origin and destination."""
    names = [station.name for station in network.stations]
    shape = len(names), len(names)
    moves = network.moves
    flows = []
    for index, fleet in enumerate(network.fleets):
        own_trips = move_trips * (moves.fleet == index)
        chart = sum_by_cell(moves.origin, moves.destination, own_trips, shape)
        for origin, destination in np.argwhere(chart):
            trips = float(chart[origin, destination])
            flows.append(Flow(names[origin], names[destination], trips, fleet.name))
    return tuple(flows)


def _limits(network: Network, measures: Measures, fleets: Sequence[FleetMeasures]) -> tuple[LimitMeasures, ...]:
    caps = caps_of(network)
    figures = CappedFigures(caps).figures(measures)[0].tolist()
    for place, cap in enumerate(caps):
        if cap.owner == "fleet" and fleets[cap.index].utilization is None:  # The fleet stands still.
            figures[place] = math.inf
    return limit_measures(caps, figures)


def _reasons(model: Model, plan: Plan, measures: Measures) -> tuple[str, ...]:
    reasons = (
        *overloaded_stations(model.network, measures),
        *overloaded_crews(model.network, measures),
        *crews_short_of_workers(model.network, measures),
        *overloaded_fleets(model, plan),
        *broken_caps(model.network, measures),
    )
    return reasons or ("the model gives this choice no finite WIP",)


def _wip(measures: Measures, has_breakdown: bool) -> Wip:
    total = finite_or_none(measures.total[0])
    if not has_breakdown:
        return Wip(total)
    return Wip(
        total=total,
        input_queues=finite_or_none(measures.input_queues[0]),
        processors=finite_or_none(measures.processors[0]),
        output_queues=finite_or_none(measures.output_queues[0]),
        in_transit=finite_or_none(measures.in_transit[0]),
    )


def _stations(network: Network, measures: Measures, has_breakdown: bool) -> Iterator[StationMeasures]:
    def figures(by_station: Floats) -> list[float | None]:
        if not has_breakdown:
            return [None] * len(network.stations)
        return [finite_or_none(value) for value in by_station[0].tolist()]

    waits = figures(measures.station_wait)
    output_waits = figures(measures.output_wait)
    input_queues = figures(measures.input_queue)
    in_process = figures(measures.station_wip)
    output_queues = figures(measures.output_queue)
    utilizations = measures.station_utilization[0].tolist()
    setup_loads = measures.setup_load[0].tolist()
    waiting_machines = measures.worker_wait_load[0].tolist()
    with_pickups = set(network.moves.origin.tolist())
    for index, station in enumerate(network.stations):
        yield StationMeasures(
            name=station.name,
            kind=station.kind,
            machines=station.servers,
            utilization=utilizations[index],
            wait=waits[index],
            output_wait=output_waits[index] if index in with_pickups else None,
            input_queue=input_queues[index],
            in_process=in_process[index],
            output_queue=output_queues[index],
            setup_share=setup_loads[index] / station.servers,
            worker_wait_share=None if station.crew == NONE else waiting_machines[index] / station.servers,
        )


def _crews(network: Network, measures: Measures) -> Iterator[CrewMeasures]:
    for crew, utilization, wait in zip(network.crews, measures.crew_utilization[0], measures.crew_wait[0], strict=True):
        yield CrewMeasures(crew.name, crew.servers, float(utilization), finite_or_none(wait))


def _parts(model: Model, measures: Measures, has_breakdown: bool) -> Iterator[PartMeasures]:
    names = model.network.parts.names
    batches = measures.batches[0].astype(np.int64).tolist()
    lots = measures.lots[0].astype(np.int64).tolist()
    demand = model.network.parts.demand.tolist()
    started = measures.started[0].tolist()
    moves = model.network.moves
    legs = moves.carries_parts
    trips = sum_by(moves.part[legs], measures.move_rate[0, legs], len(names)).tolist()
    lead_times = critical_paths = wips = [None] * len(names)
    if has_breakdown:
        lead_times = measures.lead_time[0].tolist()
        critical_paths = measures.critical_path[0].tolist()
        wips = measures.type_wip[0].tolist()
    for index, name in enumerate(names):
        yield PartMeasures(
            name=name,
            batch=batches[index],
            lead_time=lead_times[index],
            wip=wips[index],
            trips=trips[index],
            lot=lots[index],
            started=started[index],
            critical_path=critical_paths[index],
            demand=demand[index],
        )
