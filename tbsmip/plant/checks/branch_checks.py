"""Checks that a part type's branches lie on its route, and that they leave every lot a way to its end."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tbsmip.errors import quote
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Findings, RawTable, branches_of, route_of
from tbsmip.plant.routings import SHARE_ROUNDING, station_pairs, steps_of, stops_reached
from tbsmip.plant.schema.entries import Branch
from tbsmip.text import count


class SoundRouting(NamedTuple):
    """A route, with branches that all lie on it."""

    route: Sequence[str]
    branches: Sequence[Branch]


def sound_routing(part: RawTable) -> SoundRouting:
    """A part type's route and branches. Both are empty if a branch is at fault, as its legs are then unknown."""
    route = route_of(part)
    if "branches" not in part:
        return SoundRouting(route, ())
    branches = branches_of(part)
    if branches is None or any(_check_positions(route, branches)):
        return SoundRouting((), ())
    return SoundRouting(route, branches)


def check_branches(part: RawTable) -> Findings:
    """Check a part type's branches, in stages, because a fault of one stage would show again in the next."""
    route = route_of(part)
    branches = branches_of(part)
    if not branches or not 2 <= len(route) <= input_limits.MAX_STOPS:
        return
    for check in (_check_positions, _check_shares, _check_way_out, _check_makes_a_trip):
        faults = list(check(route, branches))
        if faults:
            yield from faults
            return


def name_stop(route: Sequence[str], position: int) -> str:
    """What a message calls the stop at this position, counted from 1."""
    return f"stop {position} ({quote(route[position - 1])})"


def _check_positions(route: Sequence[str], branches: Sequence[Branch]) -> Findings:
    stops = len(route)
    for index, branch in enumerate(branches):
        for key, position in (("after", branch.after), ("to", branch.to)):
            if position > stops:
                what = f"found {position}, but the route has {count(stops, 'stop')}"
                yield ("branches", index, key), f"{what}; count them from 1, with the I/O stops"
        if branch.after == stops:
            what = f"{name_stop(route, stops)} is the route's last, where a lot is finished"
            yield ("branches", index, "after"), f"{what}; name an earlier stop, or add a stop to the route"


def _check_shares(route: Sequence[str], branches: Sequence[Branch]) -> Findings:
    totals: dict[int, float] = defaultdict(float)
    last_branch = {}
    for index, branch in enumerate(branches):
        totals[branch.after] += branch.share
        last_branch[branch.after] = index
    for after, total in totals.items():
        if total > 1 + SHARE_ROUNDING:
            what = f"the shares after {name_stop(route, after)} add up to {100 * total:g}%"
            yield ("branches", last_branch[after], "share"), f"{what}; lower them to 100% or less"


def _check_way_out(route: Sequence[str], branches: Sequence[Branch]) -> Findings:
    steps = steps_of(len(route), branches)
    last = len(route) - 1
    can_finish = stops_reached(last, [(step.destination, step.origin) for step in steps])
    trapped = [stop for stop in range(last) if stop not in can_finish]
    if not trapped:
        return
    # The furthest of these stops sends no lot on to the next, so its branches close the loop.
    after = trapped[-1] + 1
    index = next(index for index, branch in enumerate(branches) if branch.after == after and branch.share)
    loop = f"from {name_stop(route, after)} back to {name_stop(route, branches[index].to)}"
    remedy = "lower the share that goes back, or add a branch that leaves the loop"
    yield ("branches", index), f"the loop {loop} has no way out, so its lots never finish; {remedy}"


def _check_makes_a_trip(route: Sequence[str], branches: Sequence[Branch]) -> Findings:
    stays_put = all(start == end for start, end in station_pairs(route, branches))
    if stays_put and len(set(route)) > 1:
        yield ("branches",), f"they let no lot leave {quote(route[0])}; lower the share that skips the other stations"
