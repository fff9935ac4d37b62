from tbsmip.solvers.exact.boxes import segments
from tbsmip.solvers.exact.tree import candidates


def by_bounds_alone(monkeypatch):
    """With no first plan, next to no shortlist, and segments in place of sizes, the bounds must do all the work."""
    monkeypatch.setattr(candidates, "can_price", lambda problem: False)
    monkeypatch.setattr(candidates, "SHORTEST_LIST", 1)
    monkeypatch.setattr(candidates, "LONGEST_LIST", 1)
    monkeypatch.setattr(segments, "MOST_SIZES_IN_FULL", 0)
    monkeypatch.setattr(segments, "MOST_LOTS_IN_FULL", 0)
    monkeypatch.setattr(segments, "LONGEST_WHOLE_LINE", 3)
