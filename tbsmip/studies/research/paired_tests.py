"""Whether one solver's gaps are smaller than another's: Wilcoxon's signed-rank test, with Holm's correction."""

import dataclasses
import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import stats

from tbsmip.arrays import Floats
from tbsmip.studies.research.grading import HIT, GradedRun

# One solver's gaps, by what pairs them with another's: the seed or the plant.
_Gaps: TypeAlias = dict[Hashable, float]

# The customary level of significance.
SIGNIFICANT = 0.05
# A run without an answer ranks behind every run with one.
_GAP_OF_NO_ANSWER = 1e6
# Beyond this many pairs, the normal approximation stands in for trying every choice of signs.
_MOST_TRIED_EXACTLY = 13


@dataclass(frozen=True)
class PairedTest:
    """The test of two solvers. `better` has the smaller gaps by their signed ranks, and the counts are its own."""

    better: str
    worse: str
    wins: int
    ties: int
    losses: int
    p_value: float


def tests_across_seeds(graded: Sequence[GradedRun]) -> list[PairedTest]:
    """Test each two solvers on one plant. The two runs of a pair have the same seed."""
    gaps: dict[str, _Gaps] = defaultdict(dict)
    for run in graded:
        if run.counts:
            gaps[run.solver][run.seed] = _gap(run)
    return _test_all_pairs(gaps)


def tests_across_plants(graded: Sequence[GradedRun]) -> list[PairedTest]:
    """Test each two solvers by their mean gap on each plant. Seeds on one plant are not independent evidence."""
    gaps: dict[tuple[str, str], list[float]] = defaultdict(list)
    for run in graded:
        if run.counts:
            gaps[run.solver, run.plant].append(_gap(run))
    mean_gaps: dict[str, _Gaps] = defaultdict(dict)
    for (solver, plant), over_seeds in gaps.items():
        mean_gaps[solver][plant] = statistics.fmean(over_seeds)
    return _test_all_pairs(mean_gaps)


def _gap(graded: GradedRun) -> float:
    return _GAP_OF_NO_ANSWER if graded.gap is None else graded.gap


def _test_all_pairs(gaps: dict[str, _Gaps]) -> list[PairedTest]:
    tests = []
    for first, second in itertools.combinations(gaps, 2):
        leads = _leads(gaps[first], gaps[second])
        tests.append(_signed_rank_test(first, second, leads))

    p_values = holm([test.p_value for test in tests])
    corrected = []
    for test, p_value in zip(tests, p_values, strict=True):
        corrected.append(dataclasses.replace(test, p_value=p_value))
    return corrected


def _leads(first: _Gaps, second: _Gaps) -> Floats:
    """By how much the first solver's gap is the smaller, in each case that both have."""
    shared_cases = [case for case in first if case in second]
    return np.array([second[case] - first[case] for case in shared_cases])


def _signed_rank_test(first: str, second: str, leads: Floats) -> PairedTest:
    """Test the `leads` of `first` over `second`. A lead within `HIT` is a tie, and takes no part."""
    is_tie = abs(leads) <= HIT
    ties = int(is_tie.sum())
    leads = leads[~is_tie]
    if not leads.size:
        return PairedTest(first, second, wins=0, ties=ties, losses=0, p_value=1.0)

    ranks = stats.rankdata(abs(leads))
    signed_ranks = ranks * np.sign(leads)
    if signed_ranks.sum() < 0:
        first, second = second, first
        leads = -leads
    wins = int(np.count_nonzero(leads > 0))
    losses = len(leads) - wins
    return PairedTest(first, second, wins, ties, losses, _p_value(leads))


def _p_value(leads: Floats) -> float:
    """The two-sided p-value of leads of which none is 0."""
    pairs = len(leads)
    if pairs == 1:
        return 1.0
    # SciPy's table of exact values does not allow for tied ranks.
    has_tied_ranks = len(set(abs(leads))) < pairs
    if not has_tied_ranks:
        result = stats.wilcoxon(leads)
    elif pairs <= _MOST_TRIED_EXACTLY:
        result = stats.wilcoxon(leads, method=stats.PermutationMethod())
    else:
        result = stats.wilcoxon(leads, method="approx")
    return float(result.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Raise the p-values of several tests, so that the chance of any false finding among them stays at the level.

    Of n values, the smallest is multiplied by n, the next by n - 1, and so on. None may exceed 1, or fall below the
    one before it.
    """
    tests = len(p_values)
    smallest_first = sorted(range(tests), key=lambda index: p_values[index])
    adjusted = [1.0] * tests
    highest = 0.0
    for rank, index in enumerate(smallest_first):
        raised = (tests - rank) * p_values[index]
        highest = max(highest, min(1.0, raised))
        adjusted[index] = highest
    return adjusted


def fewest_pairs(solvers: int) -> int:
    """The fewest seeds or plants with which winning on all of them is significant, among this many solvers."""
    tests = math.comb(solvers, 2)
    pairs = 1
    # Winning all of n pairs has the two-sided p-value 2 / 2^n, which Holm multiplies by the number of tests.
    while tests * 2 / 2**pairs >= SIGNIFICANT:
        pairs += 1
    return pairs
