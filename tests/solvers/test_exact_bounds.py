"""No bound may exceed the true cost of any candidate that it speaks for, whatever the centre and the prices."""

import collections
import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.limited_shops import limited_shop
from support.plants import varied_plant
from support.scrap_shops import limited_scrap_shop, scrap_shop
from support.small_shops import KINDS, small_shop
from tbsmip.formulations import P1, P2, P3
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import structure_of
from tbsmip.solvers.exact.bounds.cap_ceilings import further_slack
from tbsmip.solvers.exact.bounds.cap_floors import within_caps
from tbsmip.solvers.exact.bounds.curvature import Curvature
from tbsmip.solvers.exact.bounds.joint_bound import joint_bound
from tbsmip.solvers.exact.bounds.lagrangian_bound import lagrangian_bound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.boxes import segments
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.boxes.segments import Focus
from tbsmip.solvers.exact.dual.ascent import maximise_dual
from tbsmip.solvers.exact.dual.lagrangian import Dual
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.dual.multipliers import first_multipliers
from tbsmip.solvers.exact.tree.choice_costs import choice_costs
from tbsmip.solvers.exact.tree.shortlist import cheapest_choices

PLANTS = {
    "plain": lambda seed: varied_plant(seed, most_parts=4),
    "with lots": small_shop,
    "with caps and fleets": lambda seed: limited_shop(seed, room=[1e-9, 0.02, 0.1, 0.2][seed % 4]),
}
PLANTS_WITH_SCRAP = {
    "heavy": lambda seed: scrap_shop(seed, kinds=[["plain"], KINDS][seed % 2]),
    "heavy, with caps": lambda seed: limited_scrap_shop(seed, room=[1e-9, 0.02, 0.1, 0.2][seed % 4]),
    "so light that sizes have segments": lambda seed: scrap_shop(seed, 3, ["plain"], 8, [0, 0, 1e-5, 1e-4]),
}


def never_stop():
    pass


def random_box(structure, rng):
    box = Box.root(structure)[0]
    for part in np.flatnonzero(rng.random(box.types) < 0.4):
        if not box.is_empty:
            lower, upper = box.value_range
            box = box.split_value(part, rng.integers(lower[part], upper[part] + 1))[rng.integers(2)]
    if box.is_empty:
        return None
    fleets = []
    for ranges in box.fleets:
        fewest = int(rng.integers(ranges.fewest, ranges.most + 1))
        fleets.append(ranges.with_sizes(fewest - int(rng.choice([0, 0, 1, 3])), fewest + int(rng.choice([0, 0, 1]))))
    return box.with_fleets(fleets)


def breakpoints_of(structure, box):
    return Breakpoints.of(structure, box, Focus.middle_of(structure, box), never_stop)


class EveryCandidate:
    """Every candidate of a box: its choice among breakpoints without segments, its fleets, its cost and its rates."""

    def __init__(self, structure, box):
        points = self.points = breakpoints_of(structure, box)
        assert not points.has_segments
        shape = [*points.counts, *box.size_counts]
        places, added = np.split(np.indices(shape).reshape(len(shape), -1).T, [box.types], axis=1)
        self.choices = points.starts + places
        self.devices = np.array(box.fewest_devices, dtype=int) + added
        rows = self.rows = structure.candidates(points.value[self.choices], points.lot[self.choices], self.devices)
        self.cost = structure.problem.score(rows)[0].copy()
        self.rates = structure.features.rates(points.features[:, self.choices.T]).T
        self.trips = [self.rates @ fleet.streams.trips for fleet in structure.fleets]

    def features(self, candidate):
        return self.points.features[:, self.choices[candidate]]

    def around(self, inside, values, rng):
        """A random range of the values that holds the candidate `inside`. The others no longer count."""
        ends = values.min(axis=0), values.max(axis=0)
        low, high = (values[inside] + (end - values[inside]) * rng.random() ** 2 for end in ends)
        low, high = low - 1e-9 * np.abs(low), high + 1e-9 * np.abs(high)
        self.cost[((values < low) | (values > high)).reshape(len(values), -1).any(axis=1)] = np.inf
        return low, high


def check_box(structure, box, rng, monkeypatch, in_segments, in_slabs, tally):
    """Hold every bound to every candidate in the box. Returns how close the best bound came, where there is one."""
    every = EveryCandidate(structure, box)
    if not np.isfinite(every.cost).any():
        return None
    inside = np.argsort(every.cost)[int(np.isfinite(every.cost).sum() * rng.random() ** 4)]
    centre = every.features(inside) * rng.lognormal(0, rng.choice([0, 0.3]), box.types)
    elsewhere = Expansion(structure, every.features(rng.integers(len(every.cost))))
    curvatures = [Curvature(fleet) for fleet in elsewhere.fleets]
    for index, (ranges, trips) in enumerate(zip(box.fleets, every.trips, strict=True)):
        if rng.random() < 0.6:
            ranges = ranges.with_trips(*every.around(inside, trips, rng))
        positions = (every.rates @ curvatures[index]._load / trips[:, None])[:, : rng.integers(1, 3)]
        if in_slabs and positions.size:
            ranges = replace(ranges, slabs=np.array(every.around(inside, positions, rng)))
        box = box.with_fleet(index, ranges)

    with monkeypatch.context() as patch:
        patch.setattr(segments, "LONGEST_WHOLE_LINE", 3)
        if in_segments:
            patch.setattr(segments, "MOST_SIZES_IN_FULL", 0)
            patch.setattr(segments, "MOST_LOTS_IN_FULL", 0)
        points = breakpoints_of(structure, box)
    devices = [int(rng.integers(ranges.fewest, ranges.most + 1)) for ranges in box.fleets]
    local = LocalModel.about(structure, box, points, centre, devices)
    cutoff = np.quantile(every.cost[np.isfinite(every.cost)], rng.choice([0, 0.01, 0.3, 1]))
    relaxations, solution, remainders = every_relaxation(local, curvatures, cutoff, rng)
    for relaxation in relaxations:
        check_relaxation(relaxation, local, every, cutoff)
    if structure.caps:
        check_caps(solution, remainders, max(relaxations, key=lambda each: each.bound), every, cutoff, tally)
    optimum = every.cost.min()
    return (optimum - max(each.bound for each in relaxations)) / abs(optimum)


def every_relaxation(local, curvatures, cutoff, rng):
    """Each kind of bound, at multipliers that a random number of Newton steps has improved."""
    gap = abs(cutoff) * 10 ** rng.uniform(-5, -1)

    def maximise(dual, start, steps):
        return maximise_dual(dual, start, gap, 2 * cutoff, steps, never_stop)

    first_order = maximise(Dual(local, local.tangents), first_multipliers(local, gap), rng.choice(9))
    remainders = [Remainders(index, curvature, first_order, gap) for index, curvature in enumerate(curvatures)]
    dual = Dual(local, [fleet.underestimators() for fleet in remainders])
    solution = maximise(dual, first_order.multipliers, rng.choice([0, 1, 6]))
    found = [Relaxation.without_waits(local.structure, local.box, local.points)]
    for _ in range(2):
        found.append(lagrangian_bound(solution, found[-1], cutoff, gap, lambda bound: False))
    on_plane = maximise(Dual(local, local.tangents, on_plane=True), first_order.multipliers, 3)
    joint = [joint_bound(each, curvatures, found[-1], cutoff, gap) for each in (first_order, on_plane)]
    return found + [relaxation for relaxation in joint if relaxation], solution, remainders


def check_kept(kept, points, every, matters):
    for option in np.unique(every.choices[matters]):
        line, position = every.points.line[option], every.points.first[option]
        assert (kept & (points.line == line) & (points.first <= position) & (position <= points.last)).any()


def check_caps(solution, remainders, known, every, cutoff, tally):
    """No floor may drop an option that matters, and no slack may be more than a candidate that matters has."""
    points = solution.local.points
    matters = every.cost <= cutoff
    kept = within_caps(solution, known, cutoff)
    check_kept(kept, points, every, matters)
    tally["dropped"] += not kept.all()

    slack = further_slack(solution, remainders, known, cutoff)
    if slack.any():
        problem = solution.local.structure.problem
        true_slack = problem.network.parts.max_lead_time - problem.measure(every.rows[matters]).lead_time
        assert (slack[every.choices[matters]] <= np.maximum(true_slack, 0)).all()
        tally["slack"] += 1


def check_relaxation(relaxation, local, every, cutoff):
    """Neither the bound, nor the options that it drops, nor its ranges of T may rule out a candidate that matters."""
    points = local.points
    matters = every.cost <= cutoff
    assert relaxation.bound <= every.cost.min()

    check_kept(relaxation.may_reach(points, cutoff), points, every, matters)

    for fleet, trips in zip(local.fleets, every.trips, strict=True):
        (rise,) = relaxation.greatest_sums(points, fleet.trips_change[None], cutoff)
        assert trips[matters].max() <= (fleet.expansion.trips + rise) * (1 + 1e-9)

    claimed = np.full(len(every.cost), relaxation.bound)
    for index, sizes in relaxation.sizes.items():
        claimed += sizes.cost[np.searchsorted(sizes.last, every.devices[:, index])]
    if not points.has_segments:
        claimed += relaxation.reduced[every.choices].sum(axis=1)
    assert (claimed[matters] <= every.cost[matters]).all()


@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 300), marks=pytest.mark.slow)], ids=["some", "many"]
)
@pytest.mark.parametrize("in_slabs", [False, True], ids=["whole", "in slabs"])
@pytest.mark.parametrize("in_segments", [False, True], ids=["in full", "in segments"])
@pytest.mark.parametrize("kind", PLANTS)
def test_no_bound_exceeds_a_true_cost_in_its_box(kind, in_segments, in_slabs, seeds, monkeypatch):
    check_plants(PLANTS[kind], in_segments, in_slabs, seeds, monkeypatch)


@pytest.mark.parametrize("kind", PLANTS_WITH_SCRAP)
@pytest.mark.parametrize(
    ("in_segments", "in_slabs", "seeds"),
    [
        (True, False, range(30)),
        pytest.param(False, False, range(30, 150), marks=pytest.mark.slow),
        pytest.param(False, True, range(150, 270), marks=pytest.mark.slow),
        pytest.param(True, True, range(270, 390), marks=pytest.mark.slow),
    ],
)
def test_no_bound_exceeds_a_true_cost_under_scrap(kind, in_segments, in_slabs, seeds, monkeypatch):
    check_plants(PLANTS_WITH_SCRAP[kind], in_segments, in_slabs, seeds, monkeypatch)


def check_plants(make, in_segments, in_slabs, seeds, monkeypatch):
    gaps = []
    tally = collections.Counter()
    for seed in seeds:
        rng = np.random.default_rng(seed)
        structure = structure_of([P1, P2, P3][seed % 3](make(seed)), "exact")
        tally["capped"] += bool(structure.caps)
        if np.isfinite(structure.constant):
            boxes = filter(None, (random_box(structure, rng) for _ in range(4)))
            boxes = [box for box in boxes if box.has_free_type]
            gaps += [check_box(structure, box, rng, monkeypatch, in_segments, in_slabs, tally) for box in boxes]
    gaps = [gap for gap in gaps if gap is not None]
    assert len(gaps) > len(seeds)
    assert sum(gap < 1e-2 for gap in gaps) > len(gaps) / 10, "bounds that are never close would pass for nothing"
    assert sum(gap < 1e-3 for gap in gaps) > len(seeds) / 5
    if tally["capped"]:
        assert tally["dropped"] > len(seeds) / 5
        assert in_segments or tally["slack"] > len(seeds) / 10


@pytest.mark.parametrize("shop", [limited_shop, limited_scrap_shop])
def test_a_shortlists_costs_are_the_models(shop):
    compared = 0
    for seed in range(12):
        plant = shop(seed, keys=[])
        structure = structure_of([P1, P2][seed % 2](plant), "exact")
        box, _ = Box.root(structure)
        every = EveryCandidate(structure, box)
        has_first_option = every.choices[:, 0] == every.choices[-1, 0]  # So one type does not vary.
        costs = choice_costs(structure, every.points, every.choices[has_first_option], box.most_devices)
        true_costs = every.cost[has_first_option]
        is_feasible = np.isfinite(true_costs)
        assert costs[is_feasible] == pytest.approx(true_costs[is_feasible], rel=1e-9)
        assert (costs[is_feasible] <= true_costs[is_feasible] * (1 + 1e-12)).all()
        compared += is_feasible.sum()
    assert compared > 100


@pytest.mark.parametrize(("room", "most"), [(1.0, 1000), (np.inf, 40), (2.0, 7), (0.0, 5)])
def test_the_shortlist_leaves_out_nothing_cheaper_than_it_says(room, most):
    for seed in range(20):
        table = np.random.default_rng(seed).exponential(size=(5, 4)).round(1 if seed % 2 else 9)
        table -= table.min(axis=1, keepdims=True)
        choices, left_out = cheapest_choices(table.ravel(), np.full(5, 4), room, most)
        listed = set(map(tuple, (choices % 4).tolist()))
        assert 0 < len(listed) == len(choices) <= most
        others = [table[range(5), way].sum() for way in itertools.product(range(4), repeat=5) if way not in listed]
        assert min(others) >= min(left_out, room) - 1e-12
