"""No bound may exceed the true cost of any candidate that it speaks for, whatever the centre and the prices."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.plants import varied_plant
from support.small_shops import small_shop
from tbsmip.formulations import P1, P2, P3
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.features import LOADS
from tbsmip.formulations.structure import structure_of
from tbsmip.solvers.exact import mesh as meshes
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.centre import middle_of
from tbsmip.solvers.exact.climb import climb
from tbsmip.solvers.exact.curvature import Curvature
from tbsmip.solvers.exact.joint_bound import joint_bound
from tbsmip.solvers.exact.losses import Losses
from tbsmip.solvers.exact.mesh import Mesh
from tbsmip.solvers.exact.prices import Dual, first_prices
from tbsmip.solvers.exact.region import Region
from tbsmip.solvers.exact.relaxation import relax, without_waits
from tbsmip.solvers.exact.shortlist import cheapest_choices

PLANTS = {"plain": lambda seed: varied_plant(seed, most_parts=4), "with the new keys": small_shop}


def no_pause():
    pass


def random_box(structure, rng):
    box = Box.around(structure)[0]
    for part in np.flatnonzero(rng.random(box.types) < 0.4):
        if not box.is_empty:
            lower, upper = box.value_range
            box = box.split_value(part, rng.integers(lower[part], upper[part] + 1))[rng.integers(2)]
    if box.is_empty:
        return None
    fewest = int(rng.integers(box.fewest, box.most + 1))
    return replace(box, fewest=fewest, most=min(box.most, fewest + int(rng.integers(3))))


class Scored:
    """Every candidate of a box: its points on a mesh without spans, its fleet, its cost and its streams' rates."""

    def __init__(self, structure, box):
        mesh = self.mesh = Mesh.over(structure, box, middle_of(structure, box), no_pause)
        assert not mesh.has_spans
        *places, fleet = np.indices([*mesh.counts, box.most - box.fewest + 1]).reshape(box.types + 1, -1)
        self.points, self.devices = mesh.starts + np.array(places).T, box.fewest + fleet
        rows = structure.candidates(mesh.value[self.points], mesh.lot[self.points], self.devices)
        self.cost = structure.problem.score(rows)[0].copy()
        self.rates = np.tile(Expansion(structure, mesh.features[:, mesh.starts]).rates, (len(rows), 1))
        self.rates[:, : box.types] = mesh.features[LOADS][self.points]
        self.trips = self.rates @ structure.streams.trips

    def around(self, inside, values, rng):
        """A random range of the values that holds the candidate `inside`. The others no longer count."""
        ends = values.min(axis=0), values.max(axis=0)
        low, high = (values[inside] + (end - values[inside]) * rng.random() ** 2 for end in ends)
        low, high = low - 1e-9 * np.abs(low), high + 1e-9 * np.abs(high)
        self.cost[((values < low) | (values > high)).reshape(len(values), -1).any(axis=1)] = np.inf
        return low, high


def check_box(structure, box, rng, monkeypatch, in_spans, in_slabs):
    """Hold every bound to every candidate in the box. Returns how close the best bound came, where there is one."""
    scored = Scored(structure, box)
    if not np.isfinite(scored.cost).any():
        return None
    inside = np.argsort(scored.cost)[int(np.isfinite(scored.cost).sum() * rng.random() ** 4)]
    centre = scored.mesh.features[:, scored.points[inside]] * rng.lognormal(0, rng.choice([0, 0.3]), box.types)
    curvature = Curvature(Expansion(structure, scored.mesh.features[:, scored.points[rng.integers(len(scored.cost))]]))
    if rng.random() < 0.6:
        box = box.with_trips(*scored.around(inside, scored.trips, rng))
    if in_slabs:
        positions = (scored.rates @ curvature._load / scored.trips[:, None])[:, : rng.integers(1, 3)]
        box = replace(box, slabs=np.array(scored.around(inside, positions, rng)))

    with monkeypatch.context() as patch:
        patch.setattr(meshes, "LONGEST_WHOLE_LINE", 3)
        for name in ("MOST_SIZES_IN_FULL", "MOST_LOTS_IN_FULL") if in_spans else ():
            patch.setattr(meshes, name, 0)
        mesh = Mesh.over(structure, box, middle_of(structure, box), no_pause)
    cost, region = scored.cost, Region.about(structure, box, mesh, centre)
    cutoff = np.quantile(cost[np.isfinite(cost)], rng.choice([0, 0.01, 0.3, 1]))
    gap = abs(cutoff) * 10 ** rng.uniform(-5, -1)
    plain = climb(Dual(region, region.tangents), first_prices(region, gap), gap, 2 * cutoff, rng.choice(9), no_pause)
    dual = Dual(region, Losses(region, curvature, plain, gap).bounding())
    response = climb(dual, plain.prices, gap, 2 * cutoff, rng.choice([0, 1, 6]), no_pause)
    found = [without_waits(structure, box, mesh)]
    for _ in range(2):
        found.append(relax(dual, response, found[-1], cutoff, gap, lambda bound: False))
    on_plane = climb(Dual(region, region.tangents, on_plane=True), plain.prices, gap, 2 * cutoff, 3, no_pause)
    found += filter(None, [joint_bound(prices, curvature, found[-1], cutoff, gap) for prices in (plain, on_plane)])

    good = cost <= cutoff
    for relaxation in found:
        assert relaxation.bound <= cost.min()
        kept = mesh.with_whole_spans(relaxation.reduced <= cutoff - relaxation.bound)
        for point in np.unique(scored.points[good]):
            line, position = scored.mesh.line[point], scored.mesh.first[point]
            assert (kept & (mesh.line == line) & (mesh.first <= position) & (position <= mesh.last)).any()
        (rise,) = relaxation.greatest(mesh, region.trips[None], cutoff)
        assert scored.trips[good].max() <= (region.at.trips + rise) * (1 + 1e-9)
        if not mesh.has_spans:
            claimed = relaxation.bound + relaxation.reduced[scored.points].sum(axis=1)
            claimed += structure.device_cost * (scored.devices - box.fewest)
            assert (claimed[good] <= cost[good]).all()
    return (cost.min() - max(each.bound for each in found)) / abs(cost.min())


@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 300), marks=pytest.mark.slow)], ids=["some", "many"]
)
@pytest.mark.parametrize("in_slabs", [False, True], ids=["whole", "in slabs"])
@pytest.mark.parametrize("in_spans", [False, True], ids=["in full", "in spans"])
@pytest.mark.parametrize("kind", PLANTS)
def test_no_bound_exceeds_a_true_cost_in_its_box(kind, in_spans, in_slabs, seeds, monkeypatch):
    gaps = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        structure = structure_of([P1, P2, P3][seed % 3](PLANTS[kind](seed)), "exact")
        if structure.most_devices and np.isfinite(structure.constant):
            boxes = filter(None, (random_box(structure, rng) for _ in range(4)))
            boxes = [box for box in boxes if box.counts.max() > 1]
            gaps += [check_box(structure, box, rng, monkeypatch, in_spans, in_slabs) for box in boxes]
    gaps = [gap for gap in gaps if gap is not None]
    assert len(gaps) > len(seeds)
    assert sum(gap < 1e-2 for gap in gaps) > len(gaps) / 10, "bounds that are never close would pass for nothing"
    assert sum(gap < 1e-3 for gap in gaps) > len(seeds) / 5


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
