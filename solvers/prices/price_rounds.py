"""The rounds of a search by prices. Each prices the options, proposes some plans, and has the true model score them."""

import math

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.prices.choices import STAY, bulk_moves, promising_moves
from tbsmip.solvers.prices.exchanges import TabuSearch, greedy_sets
from tbsmip.solvers.prices.nearby import nearby
from tbsmip.solvers.prices.options import Options
from tbsmip.solvers.prices.penalties import Penalties
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.solvers.prices.reduced_costs import ReducedCosts
from tbsmip.solvers.prices.scored_plans import Scorer, Trial, Trials

# Each number of rows is what a plant can afford in so many seconds of `Scorer.work`, within the range that follows.
_OPTION_SECONDS = 0.03
_OPTIONS = (40, 300)
_LENGTH_SECONDS = 0.003
_LENGTHS = (5, 10)
_SINGLE_SECONDS = 0.012
_SINGLES = (16, 120)
_EXCHANGE_SECONDS = 0.04
_EXCHANGES = (30, 300)
# An option takes about this share of the work of a scored row.
_WORK_OF_AN_OPTION = 0.7
# The work of finding the prices, and of applying them to one option of one type.
_SECONDS_TO_PRICE = 1.5e-3
_SECONDS_TO_PRICE_AN_OPTION = 1.2e-7

# Each step that a round in bulk tries is this many times as long as the next.
_LENGTH_RATIO = 2.3
# After a round in bulk that gains more than this share, the optimum is still far.
_FAR_GAIN = 2e-3
# New options are drawn once they have served so many rounds, and this share of the variables has left their centre.
_LEAST_USES = 2
_MOST_DRIFT = 0.3

# An exchange may hold a move that breaks its type's own lead time by this share, as others may shorten its waits.
_OWN_GAP_TO_MAKE_UP = 0.03
# Its tabu search has so many runs, after each of which the true model scores the best set, if that gains this share.
_TABU_RUNS = 6
_TABU_STEPS_A_MOVE = 0.3
_LEAST_EXCHANGE_GAIN = 1e-7
_SECONDS_A_TABU_STEP = 3e-5
_SECONDS_A_TABU_CELL = 3e-9


class Rounds:
    """Each round starts from a stable trial. A round of a descent returns that trial unless it lowers the Lagrangian.

    Args:
        scorer: What scores the plans.
        pricing: What prices the options.
    """

    def __init__(self, scorer: Scorer, pricing: Pricing) -> None:
        self._scorer = scorer
        self._pricing = pricing
        self._space = Space(scorer.search)
        self._rng = scorer.search.rng
        variables = scorer.problem.variables
        self._type_of_variable = np.append(np.arange(variables.sizes.stop), variables.lot_types)
        self._option_count = self._affordable(_OPTION_SECONDS, *_OPTIONS)
        self._length_count = self._affordable(_LENGTH_SECONDS, *_LENGTHS)
        self._single_count = self._affordable(_SINGLE_SECONDS, *_SINGLES)
        self._exchange_count = self._affordable(_EXCHANGE_SECONDS, *_EXCHANGES)
        self.restart()

    def restart(self, is_far: bool = True) -> None:
        """Forget the options and the slopes, as is needed for another plan or other fleets."""
        self._pricing.restart()
        self._options: Options | None = None
        self._uses = 0
        self._length = math.inf
        self._is_far = is_far

    def in_bulk(self, trial: Trial, penalties: Penalties) -> Trial:
        """Move many types at once.

        They all move against the same prices, and so overshoot. So steps of several lengths are tried, around the
        length that was best in the last round.
        """
        reduced_costs = self._price_options(trial, penalties.prices(trial.gaps))
        gains = reduced_costs.lagrangian_gain(penalties)
        choices, lengths = bulk_moves(gains, reduced_costs.sensitivity)
        if not len(choices):
            self._is_far = False
            return trial
        tried = self._near_the_last_length(lengths)
        scored = self._score(trial, reduced_costs, choices[tried])
        best = _best(trial, [scored], penalties)
        if best is trial:
            self._length = lengths[tried].min() / _LENGTH_RATIO
        else:
            self._length = lengths[tried[best.row]]
        before = penalties.lagrangian(trial)
        gain = before - penalties.lagrangian(best)
        self._is_far = bool(gain > _FAR_GAIN * abs(before))
        return best

    def one_by_one(self, trial: Trial, penalties: Penalties) -> Trial:
        """Measure the most promising moves alone, and then combine those that truly gain."""
        reduced_costs = self._price_options(trial, penalties.prices(trial.gaps))
        gains = reduced_costs.lagrangian_gain(penalties)
        choices = promising_moves(gains, reduced_costs.sensitivity, self._single_count, self._rng)
        if not len(choices):
            return trial
        singles = self._measure(trial, reduced_costs, choices)
        sets = greedy_sets(trial, singles, choices.argmax(axis=1), penalties)
        if not sets:
            return _best(trial, [singles], penalties)
        together = np.array([choices[moves].max(axis=0) for moves in sets])
        return _best(trial, [singles, self._score(trial, reduced_costs, together)], penalties)

    def exchange(self, trial: Trial, gap_prices: Floats) -> None:
        """Measure many moves alone, and fit them into the limits' room. The scorer keeps the best."""
        scorer = self._scorer
        reduced_costs = self._price_options(trial, gap_prices)
        gain = reduced_costs.gain_within_lead_times(_OWN_GAP_TO_MAKE_UP, is_charged=True)
        choices = promising_moves(gain, reduced_costs.sensitivity, self._exchange_count, self._rng)
        if not len(choices):
            return
        singles = self._measure(trial, reduced_costs, choices)
        tabu = TabuSearch(trial, singles, choices.argmax(axis=1), gap_prices, self._rng)
        steps = math.ceil(_TABU_STEPS_A_MOVE * len(choices))
        for _ in range(_TABU_RUNS):
            if scorer.search.stopped:
                return
            scorer.work += steps * (_SECONDS_A_TABU_STEP + _SECONDS_A_TABU_CELL * tabu.cells)
            cutoff = scorer.best.point.cost * (1 - _LEAST_EXCHANGE_GAIN)
            moves = tabu.run(steps, cutoff)
            if moves is None:
                continue
            together = choices[moves].max(axis=0, initial=STAY)
            found = self._score(trial, reduced_costs, together[None])[0]
            if not found.is_stable:
                return
            tabu.resume_from(found)

    def repair_lead_times(self, trial: Trial, gap_prices: Floats, share: float, allowance: float = 0.0) -> Trial | None:
        """Give each late type its best option that keeps its lead time, and a random `share` of the others too.

        The result may be worse, or not stable. It is None if some type has no such option.
        """
        reduced_costs = self._price_options(trial, gap_prices)
        gain = reduced_costs.gain_within_lead_times(allowance)
        best_gain = gain.max(axis=0)
        columns, types = self._scorer.ceilings.of_kind("max_lead_time", "part")
        late = types[trial.gaps[columns] > allowance]
        if (best_gain[late] == -np.inf).any():
            return None
        is_drawn = self._rng.random(len(best_gain)) < share
        moves = (best_gain > 0) & is_drawn
        moves[late] = True
        choice = np.where(moves, gain.argmax(axis=0), STAY)
        return self._score(trial, reduced_costs, choice[None])[0]

    def _affordable(self, seconds: float, fewest: int, most: int) -> int:
        rows = int(seconds / self._scorer.work_of_a_row)
        return min(max(rows, fewest), most)

    def _near_the_last_length(self, lengths: Floats) -> Ints:
        """The places of those lengths that come nearest to a geometric series around the last."""
        count = self._length_count
        reach = _LENGTH_RATIO ** (count // 2)
        longest = min(self._length * reach, lengths.max())
        wanted = longest / _LENGTH_RATIO ** np.arange(count)
        ratios = lengths / wanted[:, None]
        nearest = np.abs(np.log(ratios)).argmin(axis=1)
        return np.unique(nearest)

    def _price_options(self, trial: Trial, gap_prices: Floats) -> ReducedCosts:
        scorer = self._scorer
        centre = trial.candidate
        options = self._options_around(centre)
        present = Options(scorer.problem, self._pricing.tariff, centre[None], options.late_waits)
        fleets = scorer.problem._fleets_of(centre)
        prices = self._pricing.at(trial, fleets, scorer.ceilings, gap_prices, is_near=not self._is_far)
        scorer.work += _SECONDS_TO_PRICE + _SECONDS_TO_PRICE_AN_OPTION * options.stay.size
        return ReducedCosts(trial, present, options, prices, scorer.ceilings)

    def _options_around(self, centre: Ints) -> Options:
        """The last options, while they still serve. With lots they take longer to work out than all else in a round."""
        self._uses += 1
        if self._options is not None:
            rows = self._options.rows
            has_drifted = np.mean(rows[0] != centre) > _MOST_DRIFT
            has_given_lots = self._space.has_lots and not len(self._space.lots)
            holds_every_size = has_given_lots and len(rows) < self._option_count
            if self._uses < _LEAST_USES or not has_drifted or holds_every_size:
                return self._options
        problem = self._scorer.problem
        rows = nearby(self._space, problem, centre, self._option_count, self._rng)
        self._options = Options(problem, self._pricing.tariff, rows, self._pricing.late_waits(problem.plan(centre)))
        self._uses = 0
        self._scorer.work += _WORK_OF_AN_OPTION * self._scorer.work_of_a_row * len(rows)
        return self._options

    def _measure(self, trial: Trial, reduced_costs: ReducedCosts, choices: Ints) -> Trials:
        """Score some choices of one move each, and correct the prices by what that shows."""
        singles = self._score(trial, reduced_costs, choices)
        errors = reduced_costs.errors(singles, chosen=choices.max(axis=1), owners=choices.argmax(axis=1))
        self._pricing.correct(errors)
        return singles

    def _score(self, trial: Trial, reduced_costs: ReducedCosts, choices: Ints) -> Trials:
        """Score the trial after each row of choices, which has the index of an option for each type."""
        by_variable = choices[:, self._type_of_variable]
        variables = np.arange(len(self._type_of_variable))
        rows = np.tile(trial.candidate, (len(choices), 1))
        moved = reduced_costs.options.rows[by_variable, variables]
        rows[:, variables] = np.where(by_variable == STAY, rows[:, variables], moved)
        return self._scorer(rows)


def _best(trial: Trial, rivals: list[Trials], penalties: Penalties) -> Trial:
    """The trial, unless one of the rivals has a lower Lagrangian."""
    contenders = [trial, *(penalties.best_of(trials) for trials in rivals)]
    return min(contenders, key=lambda each: float(penalties.lagrangian(each)))
