"""Warn of limits that no plan could keep, which are most likely in another unit, and of those that limit nothing."""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.files.checking.doubt_words import named, shown
from tbsmip.network.network import Network


def limit_doubts(network: Network) -> Iterator[str]:
    """Yield the warnings for `max_wip`, `max_lead_time` and `max_queue`."""
    visits = network.visits
    # No plan gets a part through sooner than if it were made alone, with no wait and no trip.
    time_alone = visits.time + visits.load_time
    least_lead_time = sum_by(visits.part, visits.good_flow * time_alone, len(network.parts))
    yield from _lead_times(network, least_lead_time)

    least_wip = float(network.visit_rate @ time_alone)
    if not network.parts and network.max_wip < np.inf:
        yield "max_wip: it has no effect, as flows carry no WIP; remove it"
    elif network.max_wip < least_wip:
        found = f"{shown(network.max_wip)} is below the {shown(least_wip)} parts that are being worked on alone"
        yield f"max_wip: {found}; it counts single parts, and not loads or lots"
    yield from _empty_queues(network)


def _lead_times(network: Network, least_lead_time: Floats) -> Iterator[str]:
    parts = network.parts
    too_short = np.flatnonzero(parts.max_lead_time < least_lead_time)
    if not len(too_short):
        return
    first = too_short[0]
    where = named("part", [parts.names[index] for index in too_short.tolist()])
    unit = network.time_unit or "time units"
    found = f"{shown(parts.max_lead_time[first])} {unit} is less than the {shown(least_lead_time[first])}"
    yield f'{where}, max_lead_time: {found} that one part takes at the machines; write it as in "3 days"'


def _empty_queues(network: Network) -> Iterator[str]:
    """Parts wait only for a machine or for a vehicle, so none do at a dock where routes merely end."""
    visits = network.visits
    moves = network.moves
    queued = {*visits.pool[visits.is_process].tolist(), *moves.origin[moves.carries_parts].tolist()}
    idle = []
    for index, station in enumerate(network.stations):
        if station.max_queue < np.inf and index not in queued:
            idle.append(station.name)
    if idle:
        yield f"{named('station', idle)}, max_queue: it has no effect, as no part waits there; remove it"
