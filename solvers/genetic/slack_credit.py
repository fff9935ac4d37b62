"""Credit a feasible member for the slack that it leaves under a limit that binds.

Against a limit, the cheapest members are merely those that come closest to it, and selection cannot see which of them
use it well. Once the slack has a price, it can. A formulation tells the distance from a limit only for the rows that
break it, so the slack of the others comes from a linear fit to those. No candidate is scored for this.
"""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.network.lots import loads_in_lot
from tbsmip.solvers.genetic.operators import Population
from tbsmip.solvers.heuristics.space import Space

# The fit solves a square system of this size in each generation. With more terms there is no credit.
_MOST_TERMS = 600
# The share of the sums and of the price so far that each generation keeps.
_MEMORY = 0.9
# The share of the way to a generation's own estimate that the price moves.
_PRICE_STEP = 2 * (1 - _MEMORY)
# The damping that keeps the system solvable, so that a gene that no longer varies keeps its weight.
_RIDGE = 1e-11
# A row whose violation is this many times the median may also break another limit, and is left out of the fit.
_OUTLIER = 4
# The limit counts as binding while more than this share of a generation breaks it.
_LEAST_INFEASIBLE_SHARE = 0.05
# The fit is trusted while its relative error on new rows is below this.
_WORST_ERROR = 0.3
# The price is estimated from at least this many feasible rows, and from this share of them that has the least slack.
_FEWEST_ROWS = 10
_NEAREST_SHARE = 0.9
# Slack is credited at just under its price, and up to twice the median slack, so that it is still used in the end.
_CREDITED_SHARE = 0.9
_MOST_SLACK_IN_MEDIANS = 2


class SlackCredit:
    """Learns the slack and its price from each generation, and gives the credit for them."""

    def __init__(self, space: Space) -> None:
        self._space = space
        term_count = _terms(space, space.upper[None, :]).shape[1]
        self._is_affordable = term_count <= _MOST_TERMS
        self._fit = _ViolationFit(term_count if self._is_affordable else 0)
        self._price = 0.0
        self._most_slack = 0.0

    def credit(self, genes: Ints) -> Floats:
        """What to take off each row's cost when the rows are ranked."""
        if not self._price:
            return np.zeros(len(genes))
        credited_slack = np.clip(self._slack(genes), 0, self._most_slack)
        return _CREDITED_SHARE * self._price * credited_slack

    def learn(self, children: Population, best: Ints | None) -> None:
        """Fit the limit to a generation's infeasible members, and its price to the feasible ones.

        Args:
            children: The generation's new members.
            best: The best feasible candidate so far, if there is one.
        """
        is_trusted = self._fit_limit(children)
        if not is_trusted or best is None:
            self._price *= _MEMORY
            return
        is_comparable = (children.violation == 0) & self._has_fleets_of(best, children.genes)
        if is_comparable.sum() >= _FEWEST_ROWS:
            slack = self._slack(children.genes[is_comparable])
            self._update_price(slack, children.cost[is_comparable])

    def _fit_limit(self, children: Population) -> bool:
        """Add the infeasible members to the fit. Tell whether a limit binds and the fit had predicted them well."""
        violation = children.violation
        is_over = (violation > 0) & (violation < np.inf)
        is_binding = is_over.sum() > _LEAST_INFEASIBLE_SHARE * len(children)
        if not self._is_affordable or not is_binding:
            return False
        is_over &= violation < _OUTLIER * np.median(violation[is_over])
        terms = _terms(self._space, children.genes[is_over])
        error = self._fit.relative_error(terms, violation[is_over])
        self._fit.add(terms, violation[is_over])
        return error < _WORST_ERROR

    def _has_fleets_of(self, best: Ints, genes: Ints) -> Bools:
        """Which rows have as many vehicles in each fleet as the best. With other fleets, slack has another price."""
        fleets = self._space.fleets
        return (genes[:, fleets] == best[fleets]).all(axis=1)

    def _update_price(self, slack: Floats, cost: Floats) -> None:
        """Move the price toward the slope of the cost by the slack, among the rows that are nearest to the limit."""
        is_near = slack <= np.quantile(slack, _NEAREST_SHARE)
        slack = slack[is_near]
        cost = cost[is_near]
        variance = slack.var()
        if not variance > 0:
            return
        covariance = np.mean((slack - slack.mean()) * (cost - cost.mean()))
        slope = max(float(covariance / variance), 0.0)
        self._price += _PRICE_STEP * (slope - self._price)
        median_slack = max(float(np.median(slack)), 0.0)
        self._most_slack = _MOST_SLACK_IN_MEDIANS * median_slack

    def _slack(self, genes: Ints) -> Floats:
        return -self._fit.predict(_terms(self._space, genes))


class _ViolationFit:
    """The violation as a linear function of some terms, by recursive least squares that forgets old rows."""

    def __init__(self, term_count: int) -> None:
        self._weights = np.zeros(term_count)
        self._row_count = 0
        # The two sides of the normal equations: X'X and X'y.
        self._squares = np.zeros((term_count, term_count))
        self._products = np.zeros(term_count)

    def predict(self, terms: Floats) -> Floats:
        return terms @ self._weights

    def relative_error(self, terms: Floats, violation: Floats) -> float:
        residuals = self.predict(terms) - violation
        return float(np.linalg.norm(residuals) / np.linalg.norm(violation))

    def add(self, terms: Floats, violation: Floats) -> None:
        """Take in one generation's rows. The weights stay 0 until there have been more rows than terms."""
        mean_square = np.mean(violation**2)
        weighted = terms.T / mean_square  # The violations shrink as the run goes on, and must not count for less.
        self._squares = _MEMORY * self._squares + weighted @ terms
        self._products = _MEMORY * self._products + weighted @ violation
        self._row_count += len(terms)
        if self._row_count > len(self._weights):
            self._update_weights()

    def _update_weights(self) -> None:
        diagonal = np.diag(self._squares)
        damped = self._squares + _RIDGE * np.diag(diagonal)
        residuals = self._products - self._squares @ self._weights
        self._weights += np.linalg.solve(damped, residuals)


def _terms(space: Space, genes: Ints) -> Floats:
    """For each row of genes, a row of the quantities in which a utilisation is close to linear.

    These are each type's loads for one part, and a constant. Where fleets are chosen, the loads are divided by each
    fleet's vehicles. For a formulation of the user's own, the genes' inverses stand in for the loads.
    """
    constant = np.ones(len(genes))
    if space.problem is None:
        return np.column_stack([1 / (genes - space.origin), constant])
    variables = space.problem.variables
    batches = variables.batches(genes)
    lots = variables.lot_sizes(genes, batches)
    loads_per_part = loads_in_lot(batches.astype(float), lots.astype(float)) / lots
    if not len(space.fleets):
        return np.column_stack([loads_per_part, constant])
    columns = []
    for fleet in space.fleets:
        per_vehicle = 1 / genes[:, fleet]
        columns += [loads_per_part * per_vehicle[:, None], per_vehicle]
    return np.column_stack([*columns, constant])
