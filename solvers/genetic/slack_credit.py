"""Credit a feasible member for the room that it leaves under a limit that binds.

Against a limit, the cheapest members are merely those that come closest to it, and selection cannot see which of them
spend it well. With the room priced, it can. A formulation tells the distance from a limit only for the rows that break
it, so the room of the others is a linear fit to those. This scores no candidate.
"""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.network.lots import loads_in_lot
from tbsmip.solvers.genetic.operators import Population
from tbsmip.solvers.heuristics.space import Space

# The fit takes a square matrix of this size.
_MOST_TERMS = 600
# What each generation keeps of the sums and the price so far.
_MEMORY = 0.9
_RIDGE = 1e-11
# Rows that are this many times the usual distance over the limit may also break another.
_OUTLIER = 4
_FEWEST_ROWS, _LEAST_INFEASIBLE_SHARE, _WORST_ERROR = 10, 0.05, 0.3
# Room is credited at just under its price, and up to twice the usual amount, so that it is still used in the end.
_CREDITED_SHARE, _MOST_ROOM = 0.9, 2


class SlackCredit:
    def __init__(self, space: Space) -> None:
        self._space = space
        terms = self._terms(space.upper[None, :]).shape[1]
        self._is_affordable = terms <= _MOST_TERMS
        terms *= self._is_affordable
        self._squares, self._products, self._weights = np.zeros((terms, terms)), np.zeros(terms), np.zeros(terms)
        self._rows = self._price = self._most_room = 0.0

    def credit(self, genes: Ints) -> Floats:
        """What to take off each row's cost when they are ranked."""
        if not self._price:
            return np.zeros(len(genes))
        return _CREDITED_SHARE * self._price * np.clip(self._room(genes), 0, self._most_room)

    def learn(self, children: Population, best: Ints | None) -> None:
        """Fit the limit to a generation's infeasible members, and its price to the feasible ones."""
        is_over = (children.violation > 0) & (children.violation < np.inf)
        if not self._is_affordable or is_over.sum() <= _LEAST_INFEASIBLE_SHARE * len(is_over):
            self._price *= _MEMORY
            return
        is_over &= children.violation < _OUTLIER * np.median(children.violation[is_over])
        is_known = self._fit(self._terms(children.genes[is_over]), children.violation[is_over])
        if not is_known or best is None:
            self._price *= _MEMORY
            return
        is_alike = children.violation == 0
        if self._space.fleet is not None:  # Each fleet has a price of its own.
            is_alike &= children.genes[:, self._space.fleet] == best[self._space.fleet]
        if is_alike.sum() >= _FEWEST_ROWS:
            self._set_price(self._room(children.genes[is_alike]), children.cost[is_alike])

    def _fit(self, terms: Floats, violation: Floats) -> bool:
        """Recursive least squares. It tells whether the fit so far foresaw these rows."""
        error = np.linalg.norm(terms @ self._weights - violation) / np.linalg.norm(violation)
        weighted = terms.T / np.mean(violation**2)  # The violations shrink as the run goes on.
        self._squares = _MEMORY * self._squares + weighted @ terms
        self._products = _MEMORY * self._products + weighted @ violation
        self._rows += len(terms)
        if self._rows > len(self._weights):
            # A gene that no longer varies keeps its weight.
            damped = self._squares + _RIDGE * np.diag(np.diag(self._squares))
            self._weights += np.linalg.solve(damped, self._products - self._squares @ self._weights)
        return bool(error < _WORST_ERROR)

    def _set_price(self, room: Floats, cost: Floats) -> None:
        """The price is the slope of the cost by the room, among the nine tenths that have the least."""
        is_near = room <= np.quantile(room, 0.9)
        room, cost = room[is_near], cost[is_near]
        if room.var() > 0:
            slope = np.mean((room - room.mean()) * (cost - cost.mean())) / room.var()
            self._price += 2 * (1 - _MEMORY) * (max(float(slope), 0.0) - self._price)
            self._most_room = _MOST_ROOM * max(float(np.median(room)), 0.0)

    def _room(self, genes: Ints) -> Floats:
        return -self._terms(genes) @ self._weights

    def _terms(self, genes: Ints) -> Floats:
        """What a load is close to linear in: each type's trips for one part and one vehicle; and a constant."""
        space = self._space
        if space.problem is None:
            return np.column_stack([1 / (genes - space.origin), np.ones(len(genes))])
        batches = space.problem.variables.batches(genes)
        lots = space.problem.variables.lot_sizes(genes, batches)
        trips = loads_in_lot(batches.astype(float), lots.astype(float)) / lots
        if space.fleet is None:
            return np.column_stack([trips, np.ones(len(genes))])
        a_vehicle = 1 / genes[:, space.fleet]
        return np.column_stack([trips * a_vehicle[:, None], a_vehicle, np.ones(len(genes))])
