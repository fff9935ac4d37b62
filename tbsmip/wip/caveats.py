"""Plain words on where a model's figures for a plan need care."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from tbsmip.errors import quote
from tbsmip.network.limits import Limits
from tbsmip.network.plan import Plan
from tbsmip.text import count, listing, percent
from tbsmip.wip.fleet_check import FleetCheck
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import Model
from tbsmip.wip.overloads import batches_out_of_range
from tbsmip.wip.traffic import Traffic

BUSY_FLEET = 0.9
# Machines wait for late loads for up to about a twentieth of their time, which matters from here on.
_BUSY_MACHINE = 0.9
_THIN_MARGIN = 1.1


def caveats(model: Model, plan: Plan, measures: Measures) -> Iterator[str]:
    """For the measures of this one plan."""
    if model.plant.fleet.dispatch == "fcfs":
        yield from _busy_fleet(float(measures.utilization[0]), model.name)
    else:
        yield from _nearest_first(model, plan)
    if model.is_queueing and measures.stable[0]:
        yield from _negative_processors(float(measures.processors[0]))
        yield from _late_loads(model, plan, measures)
    if model.name == "classic" and model.plant.release_scv != 1 and plan.batches:
        yield (
            f"release_scv is {model.plant.release_scv:g}, but the classic model takes releases as random, so its WIP "
            f"reads {'high' if model.plant.release_scv < 1 else 'low'}; use --model refined, or simulate"
        )
    yield from batches_out_of_range(model.workload.network, plan.batches)
    yield from _lots_out_of_range(model, plan)


def _busy_fleet(utilization: float, model: str) -> Iterator[str]:
    if BUSY_FLEET < utilization < 1:
        fault = "is less accurate" if model == "refined" else "reads low"
        yield (
            f"the fleet is {percent(utilization)} busy; over {BUSY_FLEET:.0%} the model {fault}, "
            "so check the WIP by simulation"
        )


def _nearest_first(model: Model, plan: Plan) -> Iterator[str]:
    """Such a fleet's trips shorten as it gets busier, so its utilisation says little of its margin."""
    rule, limits = model.plant.fleet.dispatch, model.workload.limits
    traffic = Traffic(model.workload, plan.batches, plan.lots)

    def with_devices(devices: int) -> FleetState:
        return model.fleet_queue(traffic, np.asarray(devices))

    fleet = with_devices(plan.devices)
    if fleet.stable[0] and not FleetCheck(fleet, Limits(peak=_THIN_MARGIN)).stable[0]:
        yield (
            f"under {rule} dispatch {_THIN_MARGIN - 1:.0%} more trips would overload the fleet; this near its limit "
            "the model is less accurate, so check by simulation, or set a peak"
        )
    uncapped = dataclasses.replace(limits, max_utilization=1.0)
    for devices in range(plan.devices, max(plan.devices - 2, 0), -1):
        fleet = with_devices(devices)
        if FleetCheck(fleet, limits).excess[0] > 0 and FleetCheck(fleet, uncapped).excess[0] == 0:
            yield (
                f"max_utilization alone rules out {count(devices, 'vehicle')}; under {rule} dispatch a busy fleet can "
                "have short waits, so state the margin as a peak or a max_wait instead"
            )
            return


def _negative_processors(parts: float) -> Iterator[str]:
    if parts < 0:
        yield (
            "the classic model overstates the parts in transit here, which leaves the processors' share below 0; "
            "the total WIP stands, and exact_in_transit in the costs splits it exactly"
        )


def _late_loads(model: Model, plan: Plan, measures: Measures) -> Iterator[str]:
    is_split = np.greater(plan.lots, plan.batches)
    works_split_lots = model.workload.visits[is_split].any(axis=0)
    at_risk = np.flatnonzero(works_split_lots & (measures.station_utilization[0] > _BUSY_MACHINE))
    if len(at_risk):
        names = listing([quote(model.plant.stations[station].name) for station in at_risk], 5, ", ")
        yield (
            f"station {names} is over {_BUSY_MACHINE:.0%} busy, and also has to wait for the late loads of a lot, "
            "which could overload it; check by simulation"
        )


def _lots_out_of_range(model: Model, plan: Plan) -> Iterator[str]:
    network, lots = model.workload.network, np.array(plan.lots)
    outside = np.flatnonzero(network.has_chosen_lot & ((lots < network.least_lot) | (lots > network.most_lot)))
    if len(outside):
        names = listing([quote(model.plant.parts[part].name) for part in outside], 5, ", ")
        yield f"min_lot or max_lot rules out the lot of part {names}"
