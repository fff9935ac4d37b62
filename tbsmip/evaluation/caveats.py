"""Warnings on where a model's figures for a plan need care, and on sizes that the plant rules out."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from tbsmip.errors import quote
from tbsmip.evaluation.crew_overloads import crew_caveats
from tbsmip.network.fleet_kinds import is_fcfs_queue
from tbsmip.network.limits import Limits
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.network.pools import FleetPool
from tbsmip.network.routes import PartTypes
from tbsmip.text import count, listing, percent, quote_some
from tbsmip.wip.fleet_queue import FleetCheck, FleetState
from tbsmip.wip.measures import Measures, fleet_states
from tbsmip.wip.models import Model

if TYPE_CHECKING:
    from tbsmip.wip.trains import Trains

# Above this utilisation of a fleet under fcfs, the models fall away from simulation.
BUSY_FLEET = 0.9
# Machines wait for late loads for up to about a twentieth of their time, which matters from here on.
_BUSY_MACHINE = 0.9
# A fleet that cannot take this many times its trips is near enough to its limit to be told so.
_THIN_MARGIN = 1.1
# With more loads in a mean shared trip, the models have not been held against simulation.
_MOST_MEAN_LOADS = 2.0
# Under sttf trips fill only once far stations are being passed over, where the wait is hard to tell.
_MOST_MEAN_LOADS_UNDER_STTF = 1.2
# Above this fill, the wait for a place on a train magnifies any error in how evenly the loads come.
_FULL_TRAINS = 0.85
_MOST_NAMES_LISTED = 5
_MOST_SIZES_LISTED = 8


def caveats(model: Model, plan: Plan, measures: Measures) -> Iterator[str]:
    """The warnings that go with a model's measures of one plan."""
    for state in fleet_states(measures):
        name = quote(state.traffic.work.pool.name)
        subject = f"fleet {name}" if len(plan.fleets) > 1 else "the fleet"
        yield from _fleet_caveats(state, subject, model.name)
    if model.is_queueing and measures.stable[0]:
        yield from _negative_processors(float(measures.processors[0]))
        yield from _late_loads(model, plan, measures)
        yield from crew_caveats(model.network, measures)

    parts = model.network.parts
    if model.name == "classic":
        yield from _releases_not_random(parts)
        yield from _flows_not_random(model.network)
    yield from batches_out_of_range(parts, plan.batches)
    yield from _lots_out_of_range(parts, plan.lots)


def _fleet_caveats(state: FleetState, subject: str, model: str) -> Iterator[str]:
    """The warnings on one fleet, which they call `subject`."""
    pool = state.traffic.work.pool
    if is_fcfs_queue(pool):
        yield from _busy_fleet(float(state.capped_utilization[0]), subject, model)
        return
    if pool.tour is not None:
        yield from _full_trains(state, subject)
        return
    if state.stable[0]:
        yield from _thin_margin(pool, state, subject)
        yield from _many_loads(pool, state, subject)
    yield from _needless_cap(pool, state)


def _busy_fleet(utilization: float, subject: str, model: str) -> Iterator[str]:
    if BUSY_FLEET < utilization < 1:
        fault = "is less accurate" if model == "refined" else "reads low"
        yield (
            f"{subject} is {percent(utilization)} busy; over {BUSY_FLEET:.0%} the model {fault}, "
            "so check the WIP by simulation"
        )


def _thin_margin(pool: FleetPool, state: FleetState, subject: str) -> Iterator[str]:
    """Such a fleet needs less time for a load as it gets busier, so its utilisation says little of its margin."""
    if FleetCheck(state, Limits(peak=_THIN_MARGIN)).stable[0]:
        return
    growth = f"{_THIN_MARGIN - 1:.0%} more loads"
    if pool.loads_per_trip == 1:
        growth = f"under {pool.rule} dispatch {_THIN_MARGIN - 1:.0%} more trips"
    yield (
        f"{growth} would overload {subject}; this near its limit the model is less accurate, so check by simulation, "
        "or set a peak"
    )


def _many_loads(pool: FleetPool, state: FleetState, subject: str) -> Iterator[str]:
    mean_loads = float(state.traffic.trips[0] / state.trips[0]) if state.trips[0] else 0.0
    most = _MOST_MEAN_LOADS_UNDER_STTF if pool.rule == "sttf" else _MOST_MEAN_LOADS
    if mean_loads > most:
        yield (
            f"{subject} takes {mean_loads:.2f} loads on a mean trip; with over {most:g} under {pool.rule} dispatch "
            "the model is less accurate, so check by simulation"
        )


def _full_trains(state: FleetState, subject: str) -> Iterator[str]:
    fill = float(cast("Trains", state).fill[0])
    if _FULL_TRAINS < fill < 1:
        yield (
            f"{subject} is {percent(fill)} full on its fullest stretch; over {_FULL_TRAINS:.0%} the model is less "
            "accurate, so check by simulation"
        )


def _needless_cap(pool: FleetPool, state: FleetState) -> Iterator[str]:
    """Say so if `max_utilization` is all that rules out this fleet, or one with a vehicle fewer."""
    uncapped = dataclasses.replace(pool.limits, max_utilization=1.0)
    how = f"under {pool.rule} dispatch" if pool.loads_per_trip == 1 else "with shared trips"
    planned = int(state.devices.item())
    for devices in (planned, planned - 1):
        if not devices:
            return
        fleet = state.facing(state.traffic, np.asarray(devices))
        breaks_limits = FleetCheck(fleet, pool.limits).excess[0] > 0
        if breaks_limits and FleetCheck(fleet, uncapped).excess[0] == 0:
            yield (
                f"max_utilization alone rules out {count(devices, 'vehicle')}; {how} a busy fleet "
                "can have short waits, so state the margin as a peak or a max_wait instead"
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
    works_split_lots = model.workload.visit_counts[is_split].any(axis=0)
    is_busy = measures.station_utilization[0] > _BUSY_MACHINE
    at_risk = [model.network.stations[index].name for index in np.flatnonzero(works_split_lots & is_busy)]
    if at_risk:
        yield (
            f"station {quote_some(at_risk)} is over {_BUSY_MACHINE:.0%} busy, and also has to wait for the late "
            "loads of a lot, which could overload it; check by simulation"
        )


def _releases_not_random(parts: PartTypes) -> Iterator[str]:
    if parts.names and parts.release_scv != 1:
        direction = "high" if parts.release_scv < 1 else "low"
        yield (
            f"release_scv is {parts.release_scv:g}, but the classic model takes releases as random, so its WIP "
            f"reads {direction}; use --model refined, or simulate"
        )


def _flows_not_random(network: Network) -> Iterator[str]:
    moves = network.moves
    has_tour = np.array([fleet.tour is not None for fleet in network.fleets], dtype=bool)
    if np.any((moves.scv != 1) & ~has_tour[moves.fleet]):
        yield (
            "a flow has an scv, but the classic model takes all calls for a vehicle as random; "
            "use --model refined, or simulate"
        )


def batches_out_of_range(parts: PartTypes, batches: Sequence[int]) -> Iterator[str]:
    """One warning that names the part types whose batch is not among their allowed sizes, if there are any."""
    outside = []
    for name, batch, allowed in zip(parts.names, batches, parts.allowed_batches, strict=True):
        if batch not in allowed:
            outside.append(f"{quote(name)} ({batch}, not {_sizes_in_words(allowed)})")
    if outside:
        yield (
            "min_batch, max_batch, the sizes or the fleet's capacity rules out the batch of part "
            f"{listing(outside, _MOST_NAMES_LISTED, ', ')}"
        )


def _lots_out_of_range(parts: PartTypes, lots: Sequence[int]) -> Iterator[str]:
    is_outside = np.less(lots, parts.least_lot) | np.greater(lots, parts.most_lot)
    names = [parts.names[index] for index in np.flatnonzero(parts.has_chosen_lot & is_outside).tolist()]
    if names:
        yield f"min_lot or max_lot rules out the lot of part {quote_some(names)}"


def _sizes_in_words(sizes: Sequence[int]) -> str:
    if not isinstance(sizes, range):
        return f"one of {listing(sizes, _MOST_SIZES_LISTED)}"
    span = f"{sizes[0]} to {sizes[-1]}"
    return f"{span} in steps of {sizes.step}" if sizes.step > 1 else span
