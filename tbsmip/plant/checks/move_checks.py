"""Checks that every move has a fleet, and every fleet a move."""

from collections.abc import Collection
from typing import NamedTuple

from tbsmip.errors import quote
from tbsmip.plant.checks.handling import Handling, Move
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.fleets import Reach, fleet_of_move
from tbsmip.plant.raw import Findings


class _Gap(NamedTuple):
    """A move that no fleet makes: the place to blame, what is wrong, and how to mend it."""

    path: KeyPath
    what: str
    mend: str


def check_moves(handling: Handling, stations: Collection[str]) -> Findings:
    """Check the moves between these `stations`. One with an unknown end is reported on its own."""
    if handling.is_plain:
        return
    is_complete = bool(handling.moves) and handling.knows_all_moves
    reported = set()
    for move, fleet in handling.moves:
        is_known = move.origin in stations and move.destination in stations
        if fleet is None or not is_known:
            is_complete = False
        if fleet is None and is_known:
            path, what, mend = _unserved(move, handling)
            # Many moves may lack the same thing, and one of them is enough to show it.
            if mend not in reported:
                reported.add(mend)
                yield path, f"{what}; {mend}"
    if is_complete:
        yield from _check_all_busy(handling)


def _unserved(move: Move, handling: Handling) -> _Gap:
    """Say why no fleet makes this move."""
    missed_by = _ends_missed_by_takers(move, handling)
    way = f"from {quote(move.origin)} to {quote(move.destination)}"
    unmoved = f"no fleet moves {_load_of(move)} {way}"
    if not missed_by:
        return _Gap(move.path, unmoved, _mend_by_carrying(move, handling))

    # The fleet that lacks the fewest of the two ends is the likeliest to have been meant.
    nearest = min(missed_by, key=lambda index: len(missed_by[index]))
    missed = " and ".join(map(quote, missed_by[nearest]))
    if not handling.entries:
        return _Gap(("fleet", "tour"), f"it misses {missed}, so {unmoved}", f"add {missed} to the tour")

    fleet = quote(handling.reaches[nearest].name)
    key = "serves" if "serves" in handling.fleets[nearest] else "tour"
    addition = f"add {missed} to {quote(key)} of fleet {fleet}"
    if move.named:
        path = *move.path, "fleet"
        return _Gap(path, f"fleet {fleet} does not call at {missed}", f"{addition}, or name another fleet")

    another_serves_both = any(not _missed_ends(move, reach) for reach in handling.reaches)
    missed_by_all = set.intersection(*map(set, missed_by.values()))
    mends = [addition]
    if another_serves_both:
        mends.insert(0, _mend_by_carrying(move, handling))
    elif not missed_by_all:
        mends.append(_mend_by_hand_over(move))
    return _Gap(move.path, unmoved, ", or ".join(mends))


def _ends_missed_by_takers(move: Move, handling: Handling) -> dict[int, list[str]]:
    """For each fleet that may carry the move's load, by its index, the ends at which it does not call."""
    missed_by = {}
    for index, reach in enumerate(handling.reaches):
        if reach.takes(move.part, move.named):
            missed_by[index] = _missed_ends(move, reach)
    return missed_by


def _load_of(move: Move) -> str:
    if move.part is None:
        return "the flow"
    if move.purpose == "a loaded trip":
        return f"part {quote(move.part)}"
    return f"the empty containers of part {quote(move.part)}"


def _missed_ends(move: Move, reach: Reach) -> list[str]:
    return [end for end in (move.origin, move.destination) if not reach.serves(end)]


def _mend_by_carrying(move: Move, handling: Handling) -> str:
    """The mend where a fleet would make the move but for its `carries`."""
    nearest = min(handling.reaches, key=lambda reach: len(_missed_ends(move, reach)))
    name = quote(nearest.name)
    if move.part is None:
        return f'a fleet with "carries" takes only the flows that name it, so give this one fleet = {name}'
    return f'add {quote(move.part)} to "carries" of fleet {name}'


def _mend_by_hand_over(move: Move) -> str:
    if move.purpose == "a loaded trip":
        return "for a hand-over, put a store that both fleets serve between these stops of the route"
    return "for a hand-over, give two flows instead, by way of a store that both fleets serve"


def _check_all_busy(handling: Handling) -> Findings:
    busy = {fleet for _, fleet in handling.moves}
    for index, reach in enumerate(handling.reaches):
        if index in busy:
            continue
        what = "no move is one that it serves and carries; widen what it may move, or remove it"
        for move, fleet in handling.moves:
            could_take_it = fleet_of_move([reach], move.origin, move.destination, move.part, move.named) is not None
            if could_take_it and fleet is not None:
                earlier = quote(handling.reaches[fleet].name)
                why = f"a move goes to the first fleet that can make it, and {earlier} stands earlier"
                what = f'{why}; list this one first, or narrow the other by "serves" or "carries"'
                break
        yield handling.path_of(index), f"it has nothing to move, as {what}"
