"""The part of a network that belongs to some of its part types."""

import dataclasses

import numpy as np

from tbsmip.arrays import Bools, Ints
from tbsmip.network.bill import Bill
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE, Moves, PartTypes, Steps, Visits


def subnetwork(network: Network, types: Ints) -> Network:
    """The same pools, with only these part types and the legs of their routes. Their demand stays as it is.

    Args:
        network: The whole network.
        types: The indices of the part types to keep, in rising order.
    """
    visits = network.visits
    moves = network.moves
    keeps_visit = np.isin(visits.part, types)
    keeps_move = moves.carries_parts & np.isin(moves.part, types)

    new_type = np.full(len(network.parts), NONE)
    new_type[types] = np.arange(len(types))
    new_visit = np.cumsum(keeps_visit) - 1

    kept_visits = _rows(visits, keeps_visit)
    kept_visits["part"] = new_type[kept_visits["part"]]
    kept_moves = _rows(moves, keeps_move)
    kept_moves["part"] = new_type[kept_moves["part"]]
    kept_steps = _rows(network.steps, keeps_visit[network.steps.from_visit])
    for end in ("from_visit", "to_visit"):
        kept_moves[end] = new_visit[kept_moves[end]]
        kept_steps[end] = new_visit[kept_steps[end]]
    return dataclasses.replace(
        network,
        parts=_some_types(network.parts, types),
        bill=Bill.of_lines([]),
        visits=Visits(**kept_visits),
        steps=Steps(**kept_steps),
        moves=Moves(**kept_moves),
    )


def _rows(table: Visits | Steps | Moves, is_kept: Bools) -> dict[str, np.ndarray]:
    return {field.name: getattr(table, field.name)[is_kept] for field in dataclasses.fields(table)}


def _some_types(parts: PartTypes, types: Ints) -> PartTypes:
    return PartTypes(
        names=[parts.names[index] for index in types],
        demand=parts.demand[types],
        started=parts.started[types],
        allowed_batches=[parts.allowed_batches[index] for index in types],
        least_lot=parts.least_lot[types],
        most_lot=parts.most_lot[types],
        max_lead_time=parts.max_lead_time[types],
        release_scv=parts.release_scv,
    )
