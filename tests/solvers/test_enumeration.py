import itertools
import tracemalloc

import numpy as np
import pytest

import tbsmip
from support.plants import line


class Recorder:
    def __init__(self, lower, upper, keep=True):
        self.lower, self.upper, self.seen = np.array(lower), np.array(upper), [] if keep else None

    def score(self, candidates):
        if self.seen is not None:
            self.seen += map(tuple, candidates.tolist())
        return -candidates.sum(axis=1), np.zeros(len(candidates))


@pytest.mark.parametrize(
    ("lower", "upper"), [([3], [3]), ([1], [7000]), ([2, 1, 5], [4, 3000, 6]), ([-1, 0, 2, 2, 1], [6, 9, 2, 12, 9])]
)
def test_every_candidate_is_scored_once(lower, upper):
    recorder = Recorder(lower, upper)
    result = tbsmip.solve(line(), recorder, solver="enumeration")
    assert recorder.seen == list(itertools.product(*(range(a, b + 1) for a, b in zip(lower, upper, strict=True))))
    assert (result.status, result.batches, result.gap) == ("optimal", tuple(upper), 0)


def test_a_hopeless_search_is_refused_with_its_size():
    with pytest.raises(tbsmip.InputError, match=r"1\.0e\+400 candidates.*exact solver"):
        tbsmip.solve(tbsmip.generate(400), solver="enumeration")


def test_progress_is_reported_and_a_stopped_search_proves_nothing():
    shares = []
    result = tbsmip.solve(
        tbsmip.generate(8), solver="enumeration", callback=lambda p: shares.append(p.done) or bool(p.done)
    )
    assert 0 < shares[-1] < 1
    assert result.status in ("feasible", "unknown")
    assert result.bound is None


def test_memory_does_not_grow_with_the_search():
    def peak(first):
        tracemalloc.start()
        tbsmip.solve(line(), Recorder([1] * 5, [first, 10, 10, 10, 10], keep=False), solver="enumeration")
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(1)
    assert peak(100) < 2 * peak(2)
