"""The whole search by prices: it walks the fleets' sizes, and finds the batches and lots for each."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.formulations.linear_problems import stated_tariff
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.staffing import Staffing
from tbsmip.formulations.variables import distinct_rows
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.prices.ceilings import ceilings_of
from tbsmip.solvers.prices.penalties import Penalties
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.solvers.prices.scored_plans import Scorer, Trial
from tbsmip.solvers.prices.size_search import Sized, Sizing
from tbsmip.solvers.prices.starts import square_root_starts
from tbsmip.solvers.search import Search

# A *site* is the values of the variables that all part types share: the fleets' sizes, and any common batch.
Site: TypeAlias = tuple[int, ...]

# The walk's step doubles once it has gained so many times in a row.
_STREAK_TO_DOUBLE = 3
# With other fleets, the sizes start at these powers of the old number of vehicles over the new.
_RESCALINGS = np.array([0, 0.5, 1, 1.5])
# While the limits' prices rise, a fleet may grow by so many vehicles at a time.
_MORE_VEHICLES = (1, 2, 4, 8)
# Other fleets count as a step toward feasibility only if they leave less than this share of the violation.
_LEAST_HELP = 0.98

# A look is idle if it gains less than this share.
_LEAST_GAIN = 2e-5


class _Patience(NamedTuple):
    """How long the closer looks go on.

    Attributes:
        work: None begins after so many seconds of `Scorer.work`.
        idle_looks: A site gets no more after so many that were idle.
        lag: Nor does one that costs this share more than the best. Each idle look narrows that.
    """

    work: float
    idle_looks: int
    lag: float


_PATIENCE = _Patience(work=1.8, idle_looks=2, lag=2e-3)
# Under the shop's caps much depends on how the options happen to fit, so more looks pay.
_PATIENCE_UNDER_CAPS = _Patience(work=3.4, idle_looks=10, lag=6e-3)


def can_price(formulation: Formulation) -> bool:
    """Whether the cost is an objective, the model has queues, and the part types have choices of their own."""
    if not isinstance(formulation, Problem) or stated_tariff(formulation) is None:
        return False
    has_own_choices = not formulation.common_batch or len(formulation.variables.lot_types) > 0
    return formulation.model.is_queueing and len(formulation.network.parts) > 0 and has_own_choices


def search_by_prices(search: Search, effort: float = 1.0) -> Point:
    """Search a formulation that `can_price`. The effort is counted in work, so a seed fixes the answer.

    Args:
        search: The search, which keeps the best answers. Its `start` is among the first plans.
        effort: A factor on the work for closer looks at the best fleets. With 0 there are none, and the answer is a
            good first plan.

    Returns:
        The best plan found, or else the nearest to feasible.

    Raises:
        BudgetSpent: If the search's evaluations run out.
    """
    tariff = stated_tariff(search.formulation)
    assert tariff is not None
    walk = _FleetWalk(search, tariff)
    walk.walk()
    walk.look_closer(effort)
    return walk.leader.best.point


class _FleetWalk:
    """A pattern search over the sites, with a `Sizing` at each. It begins from the square-root rule's plans.

    Attributes:
        leader: What is known of the site with the best plan.
    """

    def __init__(self, search: Search, tariff: Tariff) -> None:
        self._search = search
        self._space = space = Space(search)
        assert space.problem is not None
        self._problem = problem = space.problem
        self._scorer = Scorer(search, ceilings_of(problem.network))
        self._sizing = Sizing(self._scorer, Pricing(problem.model, tariff))
        self._shared = np.append(space.fleets, 0) if problem.common_batch else space.fleets

        starts = self._starts(tariff)
        self._lightest = starts[-1]
        if search.start is not None:
            starts = np.vstack([starts, search.start])
        self.leader = self._sizing.rough(distinct_rows(starts), add_vehicles=self._add_vehicles)
        self._visited = {self._site(self.leader.best.candidate): self.leader}

    def walk(self) -> None:
        """Visit the sites around the leader's, until none is better."""
        step = 1
        streak = 0
        heading = np.zeros_like(self._shared)
        while step and not self._search.stopped:
            before = self.leader.best.candidate
            found_better = any(self._visit(row) for row in self._neighbours(step, heading))
            if found_better:
                heading = (self.leader.best.candidate - before)[self._shared]
                streak += 1
                step *= 2 if streak >= _STREAK_TO_DOUBLE else 1
            else:
                streak = 0
                step //= 2

    def look_closer(self, effort: float) -> None:
        """Refine the sites that may be best, by turns, until that gains nothing or the work is done."""
        idle_looks: Counter[Site] = Counter()
        cap_binds = self.leader.is_limited and self._scorer.ceilings.has_shop_caps
        patience = _PATIENCE_UNDER_CAPS if cap_binds else _PATIENCE
        while self._scorer.work < effort * patience.work and not self._search.stopped:
            contenders = []
            for site, sized in self._visited.items():
                lag = self._lag(sized)
                idle = idle_looks[site]
                if idle < effort * patience.idle_looks and lag < patience.lag / (1 + idle):
                    contenders.append((idle, lag, site))
            if not contenders:
                return
            *_, site = min(contenders)
            before = self._visited[site].best.point.cost
            found = self._visited[site] = self._sizing.refine(self._visited[site])
            idle_looks[site] += not found.best.point.cost < before * (1 - _LEAST_GAIN)
            is_leader = site == self._site(self.leader.best.candidate)
            if is_leader or found.best.point.beats(self.leader.best.point):
                self.leader = found
                self.walk()

    def _lag(self, sized: Sized) -> float:
        """The share by which a site's best plan costs more than the leader's."""
        leader = self.leader
        if leader.best.violation:
            return 0.0 if sized is leader else np.inf
        lag = sized.best.cost - leader.best.cost
        if sized.best.violation:  # Its search may have been cut short. The relaxed plans tell how it compares.
            lag = sized.lagrangian - leader.lagrangian
        return lag / (abs(leader.best.cost) or 1.0)

    def _starts(self, tariff: Tariff) -> Ints:
        """The square-root rule's plans, each with the fleets that suit it. The last has the largest sizes."""
        space = self._space
        variables = self._problem.variables
        rows = square_root_starts(self._problem.model, variables, tariff)
        if len(space.fleets):
            classic = self._problem.model.classic
            staffing = Staffing(classic, tariff, space.lower[space.fleets], space.upper[space.fleets])
            rows = np.hstack([rows, staffing(variables.batches(rows), variables.lot_sizes(rows))])
        rows = space.nearest(rows)
        is_allowed = [self._is_allowed(row) for row in rows]
        return rows[is_allowed] if any(is_allowed) else rows[-1:]

    def _add_vehicles(self, trial: Trial, penalties: Penalties) -> Trial:
        """The trial with more vehicles, if they save more of the limits' charges than they cost."""
        rows = []
        for fleet in self._space.fleets:
            for more in _MORE_VEHICLES:
                rows.append(trial.candidate.copy())
                rows[-1][fleet] += more
        rows = [row for row in rows if self._is_allowed(row)]
        best_so_far = self._scorer.best
        if not rows or not best_so_far.violation:
            return trial
        rival = penalties.best_of(self._scorer(np.array(rows)))
        is_better = penalties.lagrangian(rival) < penalties.lagrangian(trial)
        self._scorer.begin_anew(rival if is_better else best_so_far)
        return rival if is_better else trial

    def _neighbours(self, step: int, heading: Ints) -> Ints:
        """The leader's relaxed plan at each new site a step away: those ahead first, and then by their Lagrangian."""
        centre = self.leader.relaxed.candidate
        new_rows = [row for row in self._stepped(centre, step) if self._site(row) not in self._visited]
        if not new_rows:
            return np.zeros((0, len(centre)), dtype=np.int64)
        rows = distinct_rows(self._space.nearest(np.array(new_rows)))
        lagrangians = self.leader.penalties.lagrangian(self._scorer(rows))
        steps = (rows - centre)[:, self._shared]
        is_ahead = steps @ heading > 0
        order = np.lexsort((lagrangians, ~is_ahead))
        return rows[order]

    def _stepped(self, centre: Ints, step: int) -> Iterator[Ints]:
        """A step up and down in each shared variable, and in all fleets together, as they share the batches.

        Where the budget forbids a step, another fleet gives up the vehicles that pay for it.
        """
        fleets = self._space.fleets
        groups = [[variable] for variable in self._shared]
        if len(fleets) > 1:
            groups.append(list(fleets))
        for group in groups:
            for change in (step, -step):
                row = centre.copy()
                row[group] += change
                if self._is_allowed(row):
                    yield row
                elif change > 0:
                    yield from self._paid_for(row, np.setdiff1d(fleets, group))

    def _paid_for(self, row: Ints, other_fleets: Ints) -> Iterator[Ints]:
        """For each of the other fleets, the row with as many of its vehicles as are still allowed, if any are."""
        for fleet in other_fleets:
            smaller = row.copy()
            while smaller[fleet] > self._space.lower[fleet] and self._is_over_budget(smaller):
                smaller[fleet] -= 1
            if self._is_allowed(smaller):
                yield smaller

    def _visit(self, row: Ints) -> bool:
        """Search a row's site roughly, and say whether it has become the leader."""
        if self._search.stopped:
            return False
        space = self._space
        leader = self.leader
        # Fewer vehicles need larger batches. The fleet that changes by the greatest factor sets the scale.
        old_fleets = leader.relaxed.candidate[space.fleets]
        ratios = np.append(old_fleets / row[space.fleets], 1.0)
        changes = np.abs(np.log(ratios))
        scales = ratios[changes.argmax()] ** _RESCALINGS
        starts = np.vstack([space.scaled(row, scales), self._lightest])
        starts[:, self._shared] = row[self._shared]
        starts = distinct_rows(space.nearest(starts))
        found = self._sizing.rough(starts, leader.penalties, cutoff=leader.best.point.cost)
        self._visited[self._site(row)] = found

        hardly_helps = found.best.violation > _LEAST_HELP * leader.best.violation
        if hardly_helps or not found.best.point.beats(leader.best.point):
            return False
        self.leader = found
        return True

    def _site(self, candidate: Ints) -> Site:
        return tuple(candidate[self._shared].tolist())

    def _is_allowed(self, row: Ints) -> bool:
        is_in_range = (self._space.lower <= row) & (row <= self._space.upper)
        return bool(is_in_range.all()) and not self._is_over_budget(row)

    def _is_over_budget(self, row: Ints) -> bool:
        return self._problem.chooses_fleet and bool(self._problem._purse.overspent(row[self._space.fleets]).any())
