"""The traffic equations: how often each part type's lots and parts come to each stop of its route."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.plant.routings import steps_of, total_demand
from tbsmip.plant.schema.entries import Part, Station

# The flows are worked out for the powers of p from 0 to 3.
_POWERS = np.arange(4)[:, None]
# The matrices that are inverted at once have about this many entries in all.
_ENTRIES_AT_ONCE = 250_000


class RouteFlows:
    """The flows on all routes, for each part that is started on one. The routes' stops are laid end to end.

    A *join* is a stop that a branch leads to, or an end of a route. A *section* runs from one join to the next. Within
    it each flow follows from the one before, so only the joins need an equation.

    Args:
        parts: The part types, of which there is at least one. From each stop there must be a way to its route's last.
        stations: The plant's stations.

    Attributes:
        first: Each route's first stop.
        last: Its last.
        scrap: For each stop, the chance that a part is scrapped there.
        origin: The stop that each step leaves, in rising order.
        destination: The stop that it leads to.
        share: The share of the lots that take it.
        arrivals: For each power from 0 to 3 and each stop, the sum over a lot's passes of p^power, with p the chance
            that a part has come so far. Row 0 counts the passes, as if nothing were scrapped, and row 1 the parts that
            arrive. They are not finite on a route with a closed loop.
        chance_to_finish: For each stop, the chance that a part which arrives there will reach the end.
    """

    def __init__(self, parts: Sequence[Part], stations: Sequence[Station]) -> None:
        lengths = np.array([len(part.route) for part in parts])
        self.last: Ints = np.cumsum(lengths) - 1
        self.first: Ints = self.last + 1 - lengths
        self.scrap = _scrap_by_stop(parts, stations)
        self.origin, self.destination, self.share = _all_steps(parts, self.first)

        self._is_join = np.zeros(len(self.scrap), dtype=bool)
        is_jump = self.destination != self.origin + 1
        self._is_join[np.concatenate([self.first, self.last, self.destination[is_jump]])] = True
        self._section = np.cumsum(self._is_join) - 1

        # The part of the flow at each step's origin that takes it, by power.
        self._passed_on = self.share * (1 - self.scrap[self.origin]) ** _POWERS
        inner_steps = self._inner_steps()
        from_join = np.tile(self._is_join.astype(float), (len(_POWERS), 1))
        for steps in inner_steps:
            from_join[:, self.destination[steps]] = from_join[:, self.origin[steps]] * self._passed_on[:, steps]

        at_joins, finishes_from_joins = self._solve_for_joins(from_join)
        with np.errstate(invalid="ignore"):  # A closed loop's infinite flow may meet a share of 0.
            self.arrivals: Floats = at_joins[:, self._section] * from_join
            self.chance_to_finish = self._chances_within_sections(finishes_from_joins, inner_steps)

    @property
    def yields(self) -> Floats:
        """For each route, the share of the started parts that finish."""
        return self.arrivals[1, self.last]

    def stops_of(self, route: int) -> slice:
        """Where one route's stops stand."""
        return slice(self.first[route], self.last[route] + 1)

    def _inner_steps(self) -> list[Ints]:
        """The steps that lead to no join: first those to the second stop of each section, then the third, and so on."""
        steps = np.flatnonzero(~self._is_join[self.destination])
        destinations = self.destination[steps]
        depth = destinations - np.flatnonzero(self._is_join)[self._section[destinations]]
        order = np.argsort(depth, kind="stable")
        return np.split(steps[order], np.flatnonzero(np.diff(depth[order])) + 1)

    def _solve_for_joins(self, from_join: Floats) -> tuple[Floats, Floats]:
        """The `arrivals` and the `chance_to_finish` at the joins, given the share of a join's flow at each stop."""
        joins = self._section[-1] + 1
        arrivals = np.empty((len(_POWERS), joins))
        finishes = np.empty(joins)
        to_joins = np.flatnonzero(self._is_join[self.destination])
        flows = from_join[:, self.origin[to_joins]] * self._passed_on[:, to_joins]
        from_section = self._section[self.origin[to_joins]]
        to_section = self._section[self.destination[to_joins]]

        for members in self._joins_of_like_routes():
            routes, size = members.shape
            place = np.full(joins, -1)
            place[members.ravel()] = np.arange(members.size)
            own = place[from_section] >= 0
            route, column = np.divmod(place[from_section[own]], size)
            row = place[to_section[own]] % size

            # I - P', by power and route. It needs no pivoting, so a stop that no lot reaches gets exactly 0.
            balance = np.tile(np.eye(size), (len(_POWERS), routes, 1, 1))
            np.subtract.at(balance, (_POWERS, route, row, column), flows[:, own])
            inverse = _inverses(balance)
            arrivals[:, members] = inverse[:, :, :, 0]
            finishes[members] = inverse[1, :, -1, :]
        return arrivals, finishes

    def _joins_of_like_routes(self) -> Iterator[Ints]:
        """Each route once, among others with as many joins. Yields the joins' numbers, with a row for each route."""
        first_joins = self._section[self.first]
        sizes = self._section[self.last] + 1 - first_joins
        for size in np.unique(sizes).tolist():
            members = first_joins[sizes == size, None] + np.arange(size)
            step = max(1, _ENTRIES_AT_ONCE // size**2)
            for start in range(0, len(members), step):
                yield members[start : start + step]

    def _chances_within_sections(self, at_joins: Floats, inner_steps: list[Ints]) -> Floats:
        """Work back from the end of each section, and add up the chances by each step."""
        to_joins = np.flatnonzero(self._is_join[self.destination])
        by_step = self._passed_on[1, to_joins] * at_joins[self._section[self.destination[to_joins]]]
        chance = sum_by(self.origin[to_joins], by_step, len(self.scrap))
        for steps in reversed(inner_steps):
            chance[self.origin[steps]] += self._passed_on[1, steps] * chance[self.destination[steps]]
        chance[self._is_join] = at_joins
        return chance


def parts_arriving(parts: Sequence[Part], stations: Sequence[Station]) -> dict[str, float]:
    """By name, the parts per time unit that come to each station."""
    rates = {station.name: 0.0 for station in stations}
    if not parts:
        return rates
    flows = RouteFlows(parts, stations)
    started = total_demand(parts, flows.yields) / flows.yields
    by_stop = started.repeat(flows.last + 1 - flows.first) * flows.arrivals[1]
    names = itertools.chain.from_iterable(part.route for part in parts)
    for name, rate in zip(names, by_stop.tolist(), strict=True):
        rates[name] += rate
    return rates


def _scrap_by_stop(parts: Sequence[Part], stations: Sequence[Station]) -> Floats:
    """At a machine, the part type's own value where it lists one, and else the station's."""
    of_machines = {station.name: station.scrap for station in stations if station.kind == "process"}
    scrap = []
    for part in parts:
        own_scraps = iter(part.scraps or ())
        for name in part.route:
            own = next(own_scraps, None) if name in of_machines else 0.0
            scrap.append(of_machines[name] if own is None else own)
    return np.array(scrap, dtype=float)


def _all_steps(parts: Sequence[Part], first_stops: Ints) -> tuple[Ints, Ints, Floats]:
    by_route = [steps_of(len(part.route), part.branches) for part in parts]
    offsets = first_stops.repeat([len(steps) for steps in by_route])
    origins, destinations, shares = zip(*itertools.chain.from_iterable(by_route), strict=True)
    return offsets + origins, offsets + destinations, np.array(shares)


def _inverses(matrices: Floats) -> Floats:
    """The inverses along the last two axes. That of a singular matrix, which a closed loop gives, is infinite."""
    try:
        # Only a loop that is closed but for rounding gives a negative entry, and a huge one.
        return np.abs(np.linalg.inv(matrices))
    except np.linalg.LinAlgError:
        if matrices.ndim == 2:
            return np.full(matrices.shape, np.inf)
        return np.array([_inverses(each) for each in matrices])
