"""The rounds of a search by prices. Each prices the options, proposes some plans, and has the true model score them."""

import math

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.prices.choices import STAY, ladder, nominees
from tbsmip.solvers.prices.exchanges import best_by_merit, best_within_limits
from tbsmip.solvers.prices.forecast import Forecast
from tbsmip.solvers.prices.options import Options, nearby
from tbsmip.solvers.prices.penalties import Penalties
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.solvers.prices.trials import Judge, Trial, Trials

# Each number of rows is what a plant can afford in so many seconds of `Judge.work`, within the range that follows.
_OPTION_SECONDS = 0.03
_OPTIONS = (40, 300)
_LENGTH_SECONDS = 0.003
_LENGTHS = (5, 10)
_SINGLE_SECONDS = 0.012
_SINGLES = (16, 120)
# An option takes about this share of the work of a scored row.
_WORK_OF_AN_OPTION = 0.7

# Each step that a round in bulk tries is this many times as long as the next.
_LENGTH_RATIO = 2.3
# After a round in bulk that gains more than this share, the optimum is still far.
_FAR_GAIN = 2e-3
# New options are drawn once they have served so many rounds, and this share of the variables has left their centre.
_LEAST_USES = 2
_MOST_DRIFT = 0.3
# A move that is foretold to break its own lead time by more than this is not worth measuring as an exchange.
_OWN_GAP_IN_DOUBT = 0.005
# A repair that has not ended after so many steps is feeding the queues that it answers.
_MOST_REPAIRS = 5


class Rounds:
    """Each round starts from a stable trial. Those that return one return the best by merit, which may be the same.

    Args:
        judge: What scores the plans.
        pricing: What prices the options.
    """

    def __init__(self, judge: Judge, pricing: Pricing) -> None:
        self._judge = judge
        self._pricing = pricing
        self._space = Space(judge.search)
        self._rng = judge.search.rng
        variables = judge.problem.variables
        self._type_of_variable = np.append(np.arange(variables.sizes.stop), variables.lot_types)
        self._option_count = int(np.clip(_OPTION_SECONDS / judge.work_of_a_row, *_OPTIONS))
        self._length_count = int(np.clip(_LENGTH_SECONDS / judge.work_of_a_row, *_LENGTHS))
        self._single_count = int(np.clip(_SINGLE_SECONDS / judge.work_of_a_row, *_SINGLES))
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
        forecast = self._forecast(trial, penalties)
        choices, lengths = ladder(forecast)
        if not len(choices):
            self._is_far = False
            return trial
        longest = min(self._length * _LENGTH_RATIO ** (self._length_count // 2), lengths.max())
        wanted = longest / _LENGTH_RATIO ** np.arange(self._length_count)
        misses = np.abs(np.log(lengths / wanted[:, None]))
        tried = np.unique(misses.argmin(axis=1))

        best = _best(trial, [self._score(trial, forecast, choices[tried])], penalties)
        self._length = lengths[tried].min() / _LENGTH_RATIO if best is trial else lengths[tried[best.row]]
        merit = penalties.merit(trial)
        self._is_far = bool(merit - penalties.merit(best) > _FAR_GAIN * abs(merit))
        return best

    def one_by_one(self, trial: Trial, penalties: Penalties) -> Trial:
        """Measure the most promising moves alone, and then combine those that truly gain."""
        forecast = self._forecast(trial, penalties)
        choices = nominees(forecast, self._single_count, self._rng)
        if not len(choices):
            return trial
        singles = self._measure(trial, forecast, choices)
        sets = best_by_merit(trial, singles, choices.argmax(axis=1), penalties)
        return _best(trial, [singles, *self._combine(trial, forecast, choices, sets)], penalties)

    def within_limits(self, trial: Trial, penalties: Penalties) -> None:
        """As `one_by_one`, for a feasible trial that is to stay so. The judge keeps the best."""
        forecast = self._forecast(trial, penalties)
        choices = nominees(forecast, self._single_count, self._rng, forecast.own_gap < _OWN_GAP_IN_DOUBT)
        if len(choices):
            singles = self._measure(trial, forecast, choices)
            self._combine(trial, forecast, choices, best_within_limits(trial, singles, choices.argmax(axis=1)))

    def repair(self, trial: Trial, penalties: Penalties) -> None:
        """Give each type that breaks its lead time its best option that does not. The judge keeps the best.

        That lengthens the queues a little, so it is repeated.
        """
        columns, types = self._judge.ceilings.of_kind("max_lead_time", "part")
        for _ in range(_MOST_REPAIRS):
            late = types[trial.gaps[columns] > 0]
            if not len(late) or not trial.is_stable:
                return
            forecast = self._forecast(trial, penalties)
            gain = np.where(forecast.own_gap < 0, forecast.gain, -np.inf)[:, late]
            if (gain.max(axis=0) == -np.inf).any():
                return
            choice = np.full((1, forecast.gain.shape[1]), STAY)
            choice[0, late] = gain.argmax(axis=0)
            trial = self._score(trial, forecast, choice)[0]

    def _forecast(self, trial: Trial, penalties: Penalties) -> Forecast:
        judge = self._judge
        centre = trial.candidate
        options = self._options_around(centre)
        present = Options(judge.problem, self._pricing.tariff, centre[None], options.late_waits)
        fleets = judge.problem.fleets_of(centre)
        prices = self._pricing.at(trial, fleets, judge.ceilings, penalties.prices(trial.gaps), not self._is_far)
        return Forecast(trial, present, options, prices, judge.ceilings, penalties)

    def _options_around(self, centre: Ints) -> Options:
        """The last options, while they still serve. With lots they take longer to work out than all else in a round."""
        self._uses += 1
        if self._options is not None:
            drift = np.mean(self._options.rows[0] != centre)
            holds_all = len(self._options.rows) < self._option_count and self._space.has_lots
            if self._uses < _LEAST_USES or drift <= _MOST_DRIFT or (holds_all and not len(self._space.lots)):
                return self._options
        problem = self._judge.problem
        rows = nearby(self._space, problem, centre, self._option_count, self._rng)
        self._options = Options(problem, self._pricing.tariff, rows, self._pricing.late_waits(problem.plan(centre)))
        self._uses = 0
        self._judge.work += _WORK_OF_AN_OPTION * self._judge.work_of_a_row * len(rows)
        return self._options

    def _measure(self, trial: Trial, forecast: Forecast, choices: Ints) -> Trials:
        """Score some choices of one move each, and correct the prices by what that shows."""
        singles = self._score(trial, forecast, choices)
        self._pricing.correct(forecast.errors(singles, choices.max(axis=1), choices.argmax(axis=1)))
        return singles

    def _combine(self, trial: Trial, forecast: Forecast, choices: Ints, sets: list[Ints]) -> list[Trials]:
        """Score the sets of those single moves, if any has several."""
        together = [choices[moves].max(axis=0) for moves in sets if len(moves) > 1]
        return [self._score(trial, forecast, np.array(together))] if together else []

    def _score(self, trial: Trial, forecast: Forecast, choices: Ints) -> Trials:
        """Score the trial after each row of choices, which has the index of an option for each type."""
        by_variable = choices[:, self._type_of_variable]
        variables = np.arange(len(self._type_of_variable))
        rows = np.tile(trial.candidate, (len(choices), 1))
        rows[:, variables] = np.where(
            by_variable == STAY, rows[:, variables], forecast.options.rows[by_variable, variables]
        )
        return self._judge(rows)


def _best(trial: Trial, rivals: list[Trials], penalties: Penalties) -> Trial:
    """The trial, unless one of the rivals has less merit."""
    contenders = [trial, *(penalties.best_of(trials) for trials in rivals)]
    return min(contenders, key=lambda each: float(penalties.merit(each)))
