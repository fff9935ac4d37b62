"""The rounds of a search by prices. Each prices the options, proposes some plans, and has the true model score them."""

import math

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.prices.choices import STAY, ladder, nominees
from tbsmip.solvers.prices.exchanges import TabuSearch, best_by_merit
from tbsmip.solvers.prices.forecast import Forecast
from tbsmip.solvers.prices.nearby import nearby
from tbsmip.solvers.prices.options import Options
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
        forecast = self._forecast(trial, penalties.prices(trial.gaps))
        choices, lengths = ladder(forecast.gain_in_merit(penalties), forecast.exposure)
        if not len(choices):
            self._is_far = False
            return trial
        tried = self._near_the_last_length(lengths)
        best = _best(trial, [self._score(trial, forecast, choices[tried])], penalties)
        if best is trial:
            self._length = lengths[tried].min() / _LENGTH_RATIO
        else:
            self._length = lengths[tried[best.row]]
        merit = penalties.merit(trial)
        gain = merit - penalties.merit(best)
        self._is_far = bool(gain > _FAR_GAIN * abs(merit))
        return best

    def one_by_one(self, trial: Trial, penalties: Penalties) -> Trial:
        """Measure the most promising moves alone, and then combine those that truly gain."""
        forecast = self._forecast(trial, penalties.prices(trial.gaps))
        choices = nominees(forecast.gain_in_merit(penalties), forecast.exposure, self._single_count, self._rng)
        if not len(choices):
            return trial
        singles = self._measure(trial, forecast, choices)
        sets = best_by_merit(trial, singles, choices.argmax(axis=1), penalties)
        if not sets:
            return _best(trial, [singles], penalties)
        together = np.array([choices[moves].max(axis=0) for moves in sets])
        return _best(trial, [singles, self._score(trial, forecast, together)], penalties)

    def exchange(self, trial: Trial, gap_prices: Floats) -> None:
        """Measure many moves alone, and fit them into the limits' room. The judge keeps the best."""
        judge = self._judge
        forecast = self._forecast(trial, gap_prices)
        gain = forecast.gain_in_time(_OWN_GAP_TO_MAKE_UP, is_charged=True)
        choices = nominees(gain, forecast.exposure, self._exchange_count, self._rng)
        if not len(choices):
            return
        singles = self._measure(trial, forecast, choices)
        tabu = TabuSearch(trial, singles, choices.argmax(axis=1), gap_prices, self._rng)
        steps = math.ceil(_TABU_STEPS_A_MOVE * len(choices))
        for _ in range(_TABU_RUNS):
            if judge.search.stopped:
                return
            judge.work += steps * (_SECONDS_A_TABU_STEP + _SECONDS_A_TABU_CELL * tabu.cells)
            moves = tabu.run(steps, judge.best.point.cost * (1 - _LEAST_EXCHANGE_GAIN))
            if moves is None:
                continue
            found = self._score(trial, forecast, choices[moves].max(axis=0, initial=STAY)[None])[0]
            if not found.is_stable:
                return
            tabu.resume_from(found)

    def in_time(self, trial: Trial, gap_prices: Floats, share: float, allowance: float = 0.0) -> Trial | None:
        """Give each late type its best option that keeps its lead time, and a random `share` of the others too.

        The result may be worse, or not stable. It is None if some type has no such option.
        """
        forecast = self._forecast(trial, gap_prices)
        gain = forecast.gain_in_time(allowance)
        best_gain = gain.max(axis=0)
        columns, types = self._judge.ceilings.of_kind("max_lead_time", "part")
        late = types[trial.gaps[columns] > allowance]
        if (best_gain[late] == -np.inf).any():
            return None
        moves = (best_gain > 0) & (self._rng.random(len(best_gain)) < share)
        moves[late] = True
        return self._score(trial, forecast, np.where(moves, gain.argmax(axis=0), STAY)[None])[0]

    def _affordable(self, seconds: float, fewest: int, most: int) -> int:
        rows = int(seconds / self._judge.work_of_a_row)
        return min(max(rows, fewest), most)

    def _near_the_last_length(self, lengths: Floats) -> Ints:
        """The places of those lengths that come nearest to a geometric series around the last."""
        reach = _LENGTH_RATIO ** (self._length_count // 2)
        longest = min(self._length * reach, lengths.max())
        wanted = longest / _LENGTH_RATIO ** np.arange(self._length_count)
        misses = np.abs(np.log(lengths / wanted[:, None]))
        return np.unique(misses.argmin(axis=1))

    def _forecast(self, trial: Trial, gap_prices: Floats) -> Forecast:
        judge = self._judge
        centre = trial.candidate
        options = self._options_around(centre)
        present = Options(judge.problem, self._pricing.tariff, centre[None], options.late_waits)
        prices = self._pricing.at(trial, judge.problem.fleets_of(centre), judge.ceilings, gap_prices, not self._is_far)
        judge.work += _SECONDS_TO_PRICE + _SECONDS_TO_PRICE_AN_OPTION * options.stay.size
        return Forecast(trial, present, options, prices, judge.ceilings)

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
