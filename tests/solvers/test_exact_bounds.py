"""No bound may exceed the true cost of any candidate that it speaks for, whatever the centre and the prices."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.plants import varied_plant
from tbsmip.formulations.published import PROBLEMS
from tbsmip.formulations.structure import structure_of
from tbsmip.solvers.exact import box as boxes
from tbsmip.solvers.exact.box import Box, Grid
from tbsmip.solvers.exact.curvature import Curvature
from tbsmip.solvers.exact.narrow_bound import narrow_bound
from tbsmip.solvers.exact.prices import Prices
from tbsmip.solvers.exact.region import Region
from tbsmip.solvers.exact.relaxation import relaxations
from tbsmip.solvers.exact.shortlist import cheapest_choices
from tbsmip.solvers.exact.slab import Slab
from tbsmip.solvers.exact.wide_bound import WideBound, can_be_feasible


def random_slab(structure, box, centre, rng):
    """One that holds the centre, of any thickness."""
    alpha = (np.abs(structure.mix_cost) @ (1 / centre) + 1e-9) * 10 ** rng.uniform(-2, 1)
    slab = Slab.around(structure, box.lower, box.upper, alpha)
    for _ in range(rng.integers(20)):
        first, second = slab.halves()
        slab = first if slab.position(structure, 1 / centre) <= first.high else second
    return slab


def random_region(structure, rng, in_slab):
    lower, upper = np.sort(rng.integers(structure.lower, structure.upper + 1, (2, len(structure.lower))), axis=0)
    whole = rng.random(len(lower)) < 0.6
    fewest = int(rng.integers(structure.fewest_devices, structure.most_devices + 1))
    most = min(structure.most_devices, fewest + int(rng.integers(3)))
    box = Box(np.where(whole, structure.lower, lower), np.where(whole, structure.upper, upper), fewest, most)
    centre, positions = rng.integers(box.lower, box.upper + 1), None
    for _ in range(rng.choice([0, 1, 6])):
        prices = Prices(box.expand(structure, centre), box, positions)
        centre, positions = prices.tune(1e-9), prices.positions
    if positions is not None and rng.random() < 0.3:
        positions = positions + rng.normal(0, 0.5, len(positions))
    if in_slab:
        box = replace(box, slab=random_slab(structure, box, centre, rng))
    at = box.expand(structure, centre)
    curvature = Curvature(structure, rng.integers(structure.lower, structure.upper + 1))
    return Region(box, at, Prices(at, box, positions), curvature)


def check_region(region, rng):
    """Hold every bound to every candidate in the box. Returns how close the best bound came, where there is one."""
    box, grid, structure = region.box, region.grid, region.at.structure
    ranges = [
        np.arange(low, high + 1) for low, high in zip([*box.lower, box.fewest], [*box.upper, box.most], strict=True)
    ]
    rows = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(ranges))
    cost = structure.problem.score(structure.candidates(rows[:, :-1], rows[:, -1]))[0]
    if box.slab:
        position = box.slab.position(structure, 1 / rows[:, :-1])
        whole = Slab.around(structure, box.lower, box.upper, box.slab.alpha)
        assert whole.low <= position.min() <= position.max() <= whole.high
        cost[(position < box.slab.low) | (position > box.slab.high)] = np.inf
    if not np.isfinite(cost).any():
        return None
    cutoff = np.inf if rng.random() < 0.2 else np.quantile(cost[np.isfinite(cost)], rng.choice([0, 0.01, 0.3]))
    sizes = rows[:, grid.variables]

    def all_covered(chosen, kept):
        for row in range(len(kept)):
            size = np.unique(sizes[chosen, row])[:, None]
            assert (kept[row] & (grid.first[row] <= size) & (size <= grid.last[row])).any(axis=1).all()

    all_covered(np.isfinite(cost), can_be_feasible(region))
    found = relaxations(region, cutoff)
    found += WideBound(region)(found[-1], cutoff, (0.0, 10 ** rng.uniform(-2, 1)))
    found += filter(None, [narrow_bound(region, found[-1], cutoff)])
    good = np.isfinite(cost) & (cost <= cutoff)
    for relaxation in found:
        assert relaxation.bound <= cost.min()
        all_covered(good, grid.at_most(relaxation.reduced, cutoff - relaxation.bound))
        if grid.in_full:
            reduced = relaxation.reduced[np.arange(sizes.shape[1]), sizes - box.lower[grid.variables]].sum(axis=1)
            claimed = relaxation.bound + reduced + structure.device_cost * (rows[:, -1] - box.fewest)
            assert (claimed[good] <= cost[good]).all()
    return (cost.min() - max(each.bound for each in found)) / abs(cost.min())


@pytest.mark.parametrize("in_slab", [False, True], ids=["whole", "in a slab"])
@pytest.mark.parametrize("wrapped", [False, True], ids=["sizes in full", "sizes in spans"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_bound_exceeds_a_true_cost_in_its_box(problem, wrapped, in_slab, monkeypatch):
    if wrapped:
        monkeypatch.setattr(boxes, "_MOST_POINTS_IN_FULL", 0)
    gaps = []
    for seed in range(150):
        plant, rng = varied_plant(seed, most_parts=2 if wrapped else 6), np.random.default_rng(seed)
        structure = structure_of(PROBLEMS[problem](plant), "exact")
        if structure.most_devices and np.isfinite(structure.constant):
            regions = (random_region(structure, rng, in_slab) for _ in range(3))
            gaps += [check_region(region, rng) for region in regions if len(region.free)]
    gaps = [gap for gap in gaps if gap is not None]
    assert len(gaps) > 150
    assert sum(gap < 1e-3 for gap in gaps) > 30, "bounds that are never close would pass this test for nothing"


@pytest.mark.parametrize("seed", range(20))
def test_a_slabs_penalty_cancels_the_concave_part_of_the_mix_cost_exactly(seed):
    structure, rng = structure_of(PROBLEMS["p2"](varied_plant(seed)), "exact"), np.random.default_rng(seed)
    box = Box(structure.lower, structure.upper, 1, 1)
    centre, other = rng.integers(box.lower, box.upper + 1, (2, len(box.lower)))
    slab = random_slab(structure, box, centre, rng)
    at, step = replace(box, slab=slab).expand(structure, centre), 1 / other - 1 / centre
    gain = Curvature(structure, centre).about(at, np.arange(len(centre)), slab).mix_gain[:, 0]
    expanded = at.mix + at.mix_slope @ step + (step @ gain) ** 2 / (structure.trips @ (1 / other))
    assert expanded == pytest.approx(structure.mix_and_slope(1 / other)[0] + slab.penalty(structure, 1 / other), 1e-9)


def test_the_sizes_next_to_the_centre_are_never_hidden_in_a_span():
    centre = np.arange(1, 301)
    grid = Grid(Box(np.ones(300, dtype=int), np.full(300, 1000), 1, 1), centre)
    assert not grid.in_full
    for step in (-1, 1):
        assert (grid.size[:, :17] == np.maximum(centre + step, 1)[:, None]).any(axis=1).all()


@pytest.mark.parametrize(("room", "most"), [(1.0, 1000), (np.inf, 40), (2.0, 7), (0.0, 5)])
def test_the_shortlist_leaves_out_nothing_cheaper_than_it_says(room, most):
    for seed in range(20):
        table = np.random.default_rng(seed).exponential(size=(5, 4)).round(1 if seed % 2 else 9)
        table -= table.min(axis=1, keepdims=True)
        choices, left_out = cheapest_choices(table, room, most)
        listed = set(map(tuple, choices.tolist()))
        assert 0 < len(listed) == len(choices) <= most
        others = [table[range(5), way].sum() for way in itertools.product(range(4), repeat=5) if way not in listed]
        assert min(others) >= min(left_out, room) - 1e-12
