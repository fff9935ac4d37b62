"""From a model's arrays to the full picture of one choice."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from tbsmip.arrays import Floats, finite_or_none
from tbsmip.plant.choice import Batches, choose_batches, choose_devices
from tbsmip.plant.network import Network
from tbsmip.plant.plant import Plant
from tbsmip.wip import advice
from tbsmip.wip.classic import ClassicModel, Estimate
from tbsmip.wip.custom import CustomModel
from tbsmip.wip.evaluation import Evaluation, Flow, PartMeasures, StationMeasures, Wip
from tbsmip.wip.models import ModelChoice, wip_model


def evaluate(
    plant: Plant, batches: Batches, devices: int | None = None, *, model: ModelChoice = "classic"
) -> Evaluation:
    """The WIP, waits and loads for given batch sizes: one for all types, a list, or sizes by part name."""
    return describe(wip_model(plant, model), choose_batches(plant, batches), choose_devices(plant, devices))


def describe(model: ClassicModel, batches: tuple[int, ...], devices: int) -> Evaluation:
    plant, network, estimate = model.plant, model.workload.network, model(batches, devices)
    load, loaded = float(estimate.fleet_load[0]), float(estimate.loaded_load[0])
    feasible = bool(estimate.overload[0] == 0)
    reasons = (*advice.overloaded_stations(plant, estimate), *advice.overloaded_fleet(plant, load, devices))
    # A user's function gives the total alone, and a breakdown from another model would not add up to it.
    has_breakdown = bool(estimate.stable[0]) and not isinstance(model, CustomModel)
    places = [place.name for place in fields(Wip)] if has_breakdown else ["total"]
    wip = Wip(**{place: finite_or_none(getattr(estimate, place)[0]) for place in places})
    return Evaluation(
        plant=plant.name,
        time_unit=plant.time_unit,
        model=model.name,
        batches=batches,
        devices=devices,
        feasible=feasible,
        utilization=load / devices,
        loaded_share=loaded / devices,
        empty_share=(load - loaded) / devices,
        wip=wip,
        stations=tuple(_stations(model, estimate, has_breakdown)),
        parts=tuple(_parts(model, estimate, has_breakdown)),
        from_to=from_to_chart(plant, network, estimate.load_rate[0, network.leg_part]),
        reasons=() if feasible else reasons or ("the model gives this choice no finite WIP",),
        warnings=(
            *advice.busy_fleet(load / devices, model.name),
            *advice.negative_processors(wip.processors),
            *advice.batches_out_of_range(plant, batches),
        ),
    )


def _stations(model: ClassicModel, estimate: Estimate, has_breakdown: bool) -> Iterator[StationMeasures]:
    def measure(values: Floats, index: int, applies: bool = True) -> float | None:
        return finite_or_none(values[0, index]) if has_breakdown and applies else None

    for index, station in enumerate(model.plant.stations):
        yield StationMeasures(
            name=station.name,
            kind=station.kind,
            machines=station.machines,
            utilization=float(estimate.station_utilization[0, index]),
            wait=measure(estimate.station_wait, index),
            output_wait=measure(estimate.output_wait, index, model.workload.parts_picked_up[index] > 0),
            input_queue=measure(estimate.input_queue, index),
            in_process=measure(estimate.station_wip, index),
            output_queue=measure(estimate.output_queue, index),
        )


def _parts(model: ClassicModel, estimate: Estimate, has_breakdown: bool) -> Iterator[PartMeasures]:
    trips = estimate.load_rate[0] * model.workload.legs
    for index, part in enumerate(model.plant.parts):
        lead_time = float(estimate.lead_time[0, index]) if has_breakdown else None
        wip = None if lead_time is None else part.demand * lead_time
        yield PartMeasures(part.name, int(estimate.batches[0, index]), lead_time, wip, float(trips[index]))


def from_to_chart(plant: Plant, network: Network, leg_trips: Floats) -> tuple[Flow, ...]:
    """Add up the trips on every leg of every route by origin and destination."""
    names = [station.name for station in plant.stations]
    chart = np.zeros((len(names), len(names)))
    np.add.at(chart, (network.leg_from, network.leg_to), leg_trips)
    return tuple(Flow(names[start], names[end], float(chart[start, end])) for start, end in np.argwhere(chart))
