"""Whether one solver's gaps are smaller than another's: Wilcoxon's signed-rank test, with Holm's correction."""

import dataclasses
import itertools
import statistics
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from tbsmip.arrays import Floats
from tbsmip.studies.research.grading import HIT, GradedRun

SIGNIFICANT = 0.05
# A run without an answer ranks behind every run with one.
_GAP_OF_NO_ANSWER = 1e6
# Beyond this many pairs, the normal approximation stands in for trying every choice of signs.
_MOST_TRIED_EXACTLY = 13


@dataclass(frozen=True)
class PairedTest:
    """`better` has the smaller gaps by their signed ranks: on `wins` of the pairs, against `losses`."""

    better: str
    worse: str
    wins: int
    ties: int
    losses: int
    p_value: float


def tests_across_seeds(graded: Sequence[GradedRun]) -> list[PairedTest]:
    """Each pair of solvers on one plant. The two runs of a pair have the same seed."""
    gaps: dict[str, dict[Hashable, float]] = defaultdict(dict)
    for run in graded:
        if run.counts:
            gaps[run.solver][run.seed] = _gap(run)
    return _all_pairs(gaps)


def tests_across_plants(graded: Sequence[GradedRun]) -> list[PairedTest]:
    """Each pair of solvers, by their mean gap on each plant. Seeds on one plant are not independent evidence."""
    gaps: dict[str, dict[Hashable, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in graded:
        if run.counts:
            gaps[run.solver][run.plant].append(_gap(run))
    return _all_pairs(
        {solver: {plant: statistics.fmean(own) for plant, own in by_plant.items()} for solver, by_plant in gaps.items()}
    )


def _gap(graded: GradedRun) -> float:
    return _GAP_OF_NO_ANSWER if graded.gap is None else graded.gap


def _all_pairs(gaps: Mapping[str, Mapping[Hashable, float]]) -> list[PairedTest]:
    tests = [_test(gaps, first, second) for first, second in itertools.combinations(gaps, 2)]
    adjusted = holm([test.p_value for test in tests])
    return [dataclasses.replace(test, p_value=p_value) for test, p_value in zip(tests, adjusted, strict=True)]


def _test(gaps: Mapping[str, Mapping[Hashable, float]], first: str, second: str) -> PairedTest:
    leads = np.array([gaps[second][case] - gap for case, gap in gaps[first].items() if case in gaps[second]])
    ties, leads = int((abs(leads) <= HIT).sum()), leads[abs(leads) > HIT]
    if not len(leads):
        return PairedTest(first, second, 0, ties, 0, 1.0)
    signed_ranks = stats.rankdata(abs(leads)) * np.sign(leads)
    if signed_ranks.sum() < 0:
        first, second, leads = second, first, -leads
    return PairedTest(first, second, int((leads > 0).sum()), ties, int((leads < 0).sum()), _p_value(leads))


def _p_value(leads: Floats) -> float:
    if len(leads) == 1:
        return 1.0
    if len(set(abs(leads))) == len(leads):
        return float(stats.wilcoxon(leads).pvalue)
    # SciPy's table of exact values does not allow for tied ranks.
    if len(leads) <= _MOST_TRIED_EXACTLY:
        return float(stats.wilcoxon(leads, method=stats.PermutationMethod()).pvalue)
    return float(stats.wilcoxon(leads, method="approx").pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Raise the p-values of several tests, so that the chance of any false finding among them stays at the level."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[index]))
        adjusted[index] = highest
    return adjusted


def fewest_pairs(solvers: int) -> int:
    """With fewer seeds or plants than this, not even a clean sweep is significant."""
    tests = solvers * (solvers - 1) // 2
    return next(pairs for pairs in itertools.count(1) if tests * 2 / 2**pairs < SIGNIFICANT)
