"""From a model's arrays to the full picture of one choice."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from tbsmip.arrays import Floats, finite_or_none, sum_by_cell
from tbsmip.network.choice import Batches, choose_plan
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.wip import overloads
from tbsmip.wip.caveats import caveats
from tbsmip.wip.evaluation import Evaluation, Flow, PartMeasures, StationMeasures, Wip
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import Model, ModelChoice, wip_model


def evaluate(
    plant: Plant,
    batches: Batches | None = None,
    devices: int | None = None,
    *,
    model: ModelChoice = "classic",
    lots: Batches | None = None,
    dispatch: str | None = None,
) -> Evaluation:
    """The WIP, waits and loads of one plan.

    Args:
        plant: The factory.
        batches: Q, the parts in a load: one size for all types, a list in the file's order, or sizes by part name.
            A plant of flows alone needs none.
        devices: c, the number of vehicles. The default is the plant's.
        model: "classic", "refined", or your own WIP function.
        lots: L, the parts made on one setup, given like the batches. The default is the plant's.
        dispatch: "fcfs", "mod-fcfs" or "sttf", in place of the plant's rule.

    Returns:
        The full picture. A plan that is overloaded or breaks a limit is not `feasible`, and has `reasons`.

    Raises:
        InputError: If a size or the fleet is missing or not a whole number in range.
    """
    plant = plant.with_dispatch(dispatch)
    return describe(wip_model(plant, model), choose_plan(plant, batches, devices, lots))


def describe(model: Model, plan: Plan, measures: Measures | None = None) -> Evaluation:
    """What a model says of a plan that has been checked. Its `measures` may be passed if they are at hand."""
    plant, network, devices = model.plant, model.workload.network, plan.devices
    measures = measures or model(plan.batches, devices, plan.lots)
    load, loaded = float(measures.fleet_load[0]), float(measures.loaded_load[0])
    feasible = bool(measures.overload[0] == 0)
    # A user's function gives the total alone, and a breakdown from another model would not add up to it.
    has_breakdown = bool(measures.stable[0]) and model.is_queueing
    places = [place.name for place in fields(Wip)] if has_breakdown else ["total"]
    wip = Wip(**{place: finite_or_none(getattr(measures, place)[0]) for place in places})
    return Evaluation(
        plant=plant.name,
        time_unit=plant.time_unit,
        model=model.name,
        batches=plan.batches,
        devices=devices,
        feasible=feasible,
        utilization=load / devices,
        loaded_share=loaded / devices,
        empty_share=(load - loaded) / devices,
        wip=wip,
        stations=tuple(_stations(model, measures, has_breakdown)),
        parts=tuple(_parts(model, measures, has_breakdown)),
        from_to=from_to_chart(network, network.move_trips(measures.load_rate[0])),
        reasons=() if feasible else _reasons(model, plan, measures),
        warnings=tuple(caveats(model, plan, measures)),
        dispatch=plant.fleet.dispatch,
        lots=plan.lots,
        pickup_wait=finite_or_none(measures.pickup_wait[0]),
        stock=float(measures.stock[0].sum()) if plant.costs.cycle_stock else None,
    )


def _reasons(model: Model, plan: Plan, measures: Measures) -> tuple[str, ...]:
    reasons = (*overloads.overloaded_stations(model.plant, measures), *overloads.overloaded_fleet(model, plan))
    return reasons or ("the model gives this choice no finite WIP",)


def _stations(model: Model, measures: Measures, has_breakdown: bool) -> Iterator[StationMeasures]:
    def measure(values: Floats, index: int, applies: bool = True) -> float | None:
        return finite_or_none(values[0, index]) if has_breakdown and applies else None

    has_pickups = model.workload.streams.pickups.sum(axis=0) > 0
    for index, station in enumerate(model.plant.stations):
        yield StationMeasures(
            name=station.name,
            kind=station.kind,
            machines=station.machines,
            utilization=float(measures.station_utilization[0, index]),
            wait=measure(measures.station_wait, index),
            output_wait=measure(measures.output_wait, index, has_pickups[index]),
            input_queue=measure(measures.input_queue, index),
            in_process=measure(measures.station_wip, index),
            output_queue=measure(measures.output_queue, index),
            setup_share=float(measures.setup_load[0, index]) / station.machines,
        )


def _parts(model: Model, measures: Measures, has_breakdown: bool) -> Iterator[PartMeasures]:
    trips = (measures.load_rate[0] * model.workload.legs).tolist()
    lead_times = measures.lead_time[0].tolist() if has_breakdown else [None] * len(trips)
    batches, lots = measures.batches[0].tolist(), measures.lots[0].tolist()
    for part, batch, lead_time, rate, lot in zip(model.plant.parts, batches, lead_times, trips, lots, strict=True):
        wip = None if lead_time is None else part.demand * lead_time
        yield PartMeasures(part.name, int(batch), lead_time, wip, rate, int(lot))


def from_to_chart(network: Network, move_trips: Floats) -> tuple[Flow, ...]:
    """Add up the trips of every move by origin and destination."""
    names = [station.name for station in network.plant.stations]
    chart = sum_by_cell(network.move_from, network.move_to, move_trips, (len(names), len(names)))
    return tuple(Flow(names[start], names[end], float(chart[start, end])) for start, end in np.argwhere(chart))
