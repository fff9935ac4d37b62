import pytest

from tbsmip.solvers import enumeration
from tbsmip.solvers.exact import solver
from tbsmip.solvers.exact.boxes import segments
from tbsmip.solvers.exact.tree import candidates
from tbsmip.solvers.search import Search


def agree(problem, top=1):
    """Hold the proof, and every bound that is reported on the way, to enumeration. Returns the best costs."""
    truth = Search(problem, top=top)
    enumeration.Enumeration()(truth)
    bounds = []

    class Watched(Search):
        def __setattr__(self, name, value):
            super().__setattr__(name, value)
            if name == "bound":
                bounds.append(value)

    found = Watched(problem, top=top)
    solver.Exact()(found)
    costs = [cost for cost, _ in truth.best]
    assert found.proven
    assert [cost for cost, _ in found.best] == pytest.approx(costs, rel=1e-6)
    assert max(bounds) <= truth.objective + 1e-12 * abs(truth.objective)
    return costs


def by_bounds_alone(monkeypatch):
    """With no first plan, next to no shortlist, and segments in place of sizes, the bounds must do all the work."""
    monkeypatch.setattr(candidates, "can_price", lambda problem: False)
    monkeypatch.setattr(candidates, "SHORTEST_LIST", 1)
    monkeypatch.setattr(candidates, "LONGEST_LIST", 1)
    monkeypatch.setattr(segments, "MOST_SIZES_IN_FULL", 0)
    monkeypatch.setattr(segments, "MOST_LOTS_IN_FULL", 0)
    monkeypatch.setattr(segments, "LONGEST_WHOLE_LINE", 3)
