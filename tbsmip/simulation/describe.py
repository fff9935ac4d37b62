"""From arrays of measures to the fields of a `Simulation`."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from tbsmip.arrays import Floats, finite_or_none
from tbsmip.simulation.result import (
    FleetHalfWidths,
    PartHalfWidths,
    SimulatedPart,
    SimulatedStation,
    StationHalfWidths,
)
from tbsmip.simulation.scenario import Scenario, leaves
from tbsmip.text import count, percent
from tbsmip.wip.advice import batches_out_of_range
from tbsmip.wip.evaluate import from_to_chart
from tbsmip.wip.evaluation import Wip

Measures = Mapping[str, Floats]

# These have a steady value even while queues grow.
_RATES = "fleet_utilization", "loaded_share", "empty_share", "utilization", "trips", "stop_trips"


def describe(scenario: Scenario, values: Measures, half_widths: Measures, unstable: tuple[str, ...]) -> dict[str, Any]:
    """`unstable` holds the reasons why the plant did not settle, if it did not."""
    plant = scenario.plant
    if unstable:
        values = {name: values[name] for name in _RATES}
    fleet, fleet_half_width = _fleet(values), FleetHalfWidths(**_fleet(half_widths))
    reasons = unstable or tuple(_over_cap(scenario, fleet["utilization"], fleet_half_width.utilization))
    return fleet | {
        "plant": plant.name,
        "time_unit": plant.time_unit,
        "model": "simulation",
        "batches": scenario.batches,
        "devices": scenario.devices,
        "dispatch": scenario.dispatch,
        "stable": not unstable,
        "feasible": not reasons,
        "wip": Wip(**_pick(Wip, values)),
        "half_width": Wip(**_pick(Wip, half_widths)),
        "fleet_half_width": fleet_half_width,
        "stations": tuple(_stations(scenario, values, half_widths)),
        "parts": tuple(_parts(scenario, values, half_widths)),
        "from_to": from_to_chart(
            plant, scenario.network, np.nan_to_num(values["stop_trips"][leaves(scenario.layout.stops)])
        ),
        "reasons": reasons,
        "warnings": tuple(batches_out_of_range(plant, scenario.batches)),
    }


def _pick(kind: type, measures: Measures, index: int | tuple[()] = ()) -> dict[str, Any]:
    """The measures that are fields of `kind`, for one station or part type if there is an `index`."""
    names = (each.name for each in fields(kind))
    return {name: finite_or_none(float(measures[name][index])) if name in measures else None for name in names}


def _fleet(measures: Measures) -> dict[str, Any]:
    return _pick(FleetHalfWidths, {**measures, "utilization": measures.get("fleet_utilization", np.array(np.nan))})


def _stations(scenario: Scenario, values: Measures, half_widths: Measures) -> Iterator[SimulatedStation]:
    for index, station in enumerate(scenario.plant.stations):
        half_width = StationHalfWidths(**_pick(StationHalfWidths, half_widths, index))
        measures = _pick(StationHalfWidths, values, index)
        yield SimulatedStation(station.name, station.kind, station.machines, **measures, half_width=half_width)


def _parts(scenario: Scenario, values: Measures, half_widths: Measures) -> Iterator[SimulatedPart]:
    for index, (part, batch) in enumerate(zip(scenario.plant.parts, scenario.batches, strict=True)):
        half_width = PartHalfWidths(**_pick(PartHalfWidths, half_widths, index))
        yield SimulatedPart(part.name, batch, **_pick(PartHalfWidths, values, index), half_width=half_width)


def _over_cap(scenario: Scenario, utilization: float, half_width: float | None) -> Iterator[str]:
    cap = scenario.plant.fleet.max_utilization
    if cap < 1 and utilization - (half_width or 0.0) > cap:
        yield (
            f"a fleet of {count(scenario.devices, 'device')} is {percent(utilization)} busy, over its max_utilization "
            f"of {percent(cap)}; it needs more devices, or larger batches"
        )
