"""The exact solver against enumeration, and at sizes beyond it."""

import collections
import dataclasses
import importlib

import numpy as np
import pytest

import tbsmip
from support.plants import in_time_unit, varied_plant
from support.proofs import by_bounds_alone
from support.small_shops import small_shop
from tbsmip.formulations import P1
from tbsmip.solvers.exact import solver
from tbsmip.solvers.exact.boxes import segments
from tbsmip.solvers.exact.tree import branch_and_bound, branching, candidates

SLOW = pytest.mark.slow


@pytest.fixture(autouse=True)
def _never_enumerate(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_ENUMERATED", 0)


def agree(plant, problem, **options):
    truth = tbsmip.solve(plant, problem, solver="enumeration", **options)
    found = tbsmip.solve(plant, problem, solver="exact", **options)
    assert found.status == truth.status
    assert [each.objective for each in found.top] == pytest.approx([each.objective for each in truth.top], rel=1e-6)
    if truth.feasible:
        assert found.bound <= truth.objective + abs(truth.objective) * 1e-12
        assert 0 <= found.gap <= 1e-6
    return truth


def families(count, members, spread, seed, **options):
    """Each family shares a route and its times, so all its members tie at one price."""
    data, rng = tbsmip.generate(count, seed=seed, **options).to_dict(), np.random.default_rng(seed)
    shares = 1 + spread * rng.random(members)
    data["parts"] = [
        part | {"name": f"{part['name']}-{member}", "demand": part["demand"] * share / shares.sum()}
        for part in data["parts"]
        for member, share in enumerate(shares)
    ]
    return tbsmip.Plant(**data)


@pytest.fixture
def block(request, monkeypatch):
    """The number of a block of seeds. Every other block is solved by the bounds alone."""
    if request.param % 2:
        by_bounds_alone(monkeypatch)
    return request.param


def in_blocks(count, quick):
    blocks = [pytest.param(block, marks=[SLOW] * (block >= quick)) for block in range(count)]
    return pytest.mark.parametrize("block", blocks, indirect=True)


@in_blocks(6, quick=1)
def test_it_agrees_with_enumeration_on_600_random_plants(block):
    seen = collections.Counter()
    for seed in range(100 * block, 100 * block + 100):
        options = {"top": [1, 1, 4, 1, 12][seed % 5], "common_batch": seed % 11 == 0}
        truth = agree(varied_plant(seed, most_parts=7), f"p{seed % 3 + 1}", **options)
        seen.update([truth.status, "saturated" if (truth.utilization or 0) > 0.9 else "calm"])
    assert seen["optimal"] >= 40
    assert min(seen["infeasible"], seen["saturated"]) >= 3


@in_blocks(20, quick=2)
def test_it_agrees_with_enumeration_on_400_shops_with_lots_sizes_prices_and_limits(block):
    seen = collections.Counter()
    for seed in range(20 * block, 20 * block + 20):
        seen[agree(small_shop(seed), f"p{seed % 3 + 1}", top=[1, 1, 4, 1, 12][seed % 5]).status] += 1
    assert seen["optimal"] >= 8


@SLOW
def test_it_agrees_with_enumeration_when_it_branches_on_slabs(monkeypatch):
    by_bounds_alone(monkeypatch)
    cuts = []

    def split_slabs_first(box, sources, gap, symmetry):
        (ranges,) = box.fleets
        widest = sources.fleets[0].remainders.curvature.widest_slabs[:, :2]
        if ranges.slabs is None:
            return (box.with_fleet(0, dataclasses.replace(ranges, slabs=widest)),)
        widths = np.diff(ranges.slabs, axis=0)[0] / np.diff(widest, axis=0)[0]
        if widths.max() < 0.3:
            return branching.branch(box, sources, gap, symmetry)
        cuts.append(box)
        halves = ranges.split_slab(widths.argmax(), ranges.slabs[:, widths.argmax()].mean())
        return [box.with_fleet(0, half) for half in halves]

    monkeypatch.setattr(branch_and_bound, "branch", split_slabs_first)
    for seed in range(20):
        plant = tbsmip.generate(5, stations=4, devices=40, max_batch=6, setups=seed % 2, mixed=True, seed=seed)
        agree(plant.replace(costs={"handling_wip": [30, 0.1][seed % 4 == 3]}), "p2", top=1 + 2 * (seed % 3 == 0))
    assert len(cuts) >= 8


@pytest.mark.parametrize("spread", [0, pytest.param(2, marks=SLOW)], ids=["twins", "families"])
@pytest.mark.parametrize("top", [1, 15])
def test_it_agrees_with_enumeration_where_many_types_tie(spread, top, monkeypatch):
    monkeypatch.setattr(candidates, "LONGEST_LIST", 3)
    for seed in range(12):
        agree(families(2, 4, spread, seed, max_batch=3, fleet_load=1.2, setups=seed % 2), "p1", top=top)


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_enumeration_on_sizes_up_to_a_thousand(seed, monkeypatch):
    monkeypatch.setattr(segments, "MOST_SIZES_IN_FULL", 0)
    agree(tbsmip.generate(2, max_batch=1000, setups=seed % 2, mixed=True, seed=seed), "p2", top=3)


@pytest.mark.parametrize(
    ("plant", "problem"),
    [
        (lambda: tbsmip.generate(300, mixed=True), "p3"),
        (lambda: tbsmip.generate(1000), "p1"),
        (lambda: tbsmip.generate(100, max_batch=1000, setups=True, machines=3), "p2"),
        (lambda: tbsmip.generate(100, devices=500), "p1"),
        (lambda: tbsmip.generate(100).replace(fleet={"max_utilization": 0.55}), "p1"),
        (lambda: tbsmip.generate(100, stations=4, devices=80).replace(costs={"handling_wip": 10}), "p2"),
        (lambda: tbsmip.generate(100, devices=80, max_batch=100, fleet_load=0.9, seed=4), "p2"),
        (lambda: families(5, 20, 0, seed=1), "p1"),
        (lambda: families(5, 20, 3, seed=1), "p1"),
        (lambda: tbsmip.load("warehouse-200b"), "p2"),
    ],
)
@SLOW
def test_a_large_plant_is_proven_and_no_neighbour_beats_the_bound(plant, problem):
    plant = plant()
    result = tbsmip.solve(plant, problem)
    assert (result.solver, result.status) == ("exact", "optimal")
    assert result.details["boxes"] < 200
    other = tbsmip.solve(plant, problem, solver="local-search", start=result, time_limit=2)
    assert other.batches == result.batches or other.objective >= result.bound
    assert tbsmip.solve(in_time_unit(plant, 60_000), problem).objective == pytest.approx(result.objective, rel=2e-6)


def test_a_small_problem_is_enumerated(monkeypatch):
    monkeypatch.undo()
    assert tbsmip.solve(tbsmip.generate(3, max_batch=5), solver="exact").details["enumerated"]


def test_a_search_that_is_cut_short_keeps_a_valid_bound():
    plant = tbsmip.generate(40, mixed=True)
    optimum = tbsmip.solve(plant, "p3").objective

    def interrupt(progress):
        if progress.objective is not None and progress.objective < optimum * 1.05:
            raise KeyboardInterrupt

    for result in (tbsmip.solve(plant, "p3", callback=interrupt), tbsmip.solve(plant, "p3", time_limit=1e-9)):
        assert result.status == "feasible"
        assert result.bound <= optimum <= result.objective
        assert result.gap == pytest.approx(1 - result.bound / result.objective)


def test_only_a_proof_that_nobody_asked_for_has_a_default_time_limit(monkeypatch):
    monkeypatch.setattr(importlib.import_module("tbsmip.solvers.solve"), "_DEFAULT_SECONDS", {"exact": 1e-9})
    plant = tbsmip.generate(40, mixed=True)
    unasked = tbsmip.solve(plant, "p3")
    assert unasked.status == "feasible"
    assert "default time limit" in unasked.warnings[0]
    assert tbsmip.solve(plant, "p3", solver="exact").status == "optimal"
    assert tbsmip.solve(plant, "p3", time_limit=600).status == "optimal"


def test_a_wider_gap_is_honoured_and_reported():
    plant = tbsmip.generate(40, mixed=True)
    loose, tight = tbsmip.solve(plant, "p3", gap=0.2), tbsmip.solve(plant, "p3", gap=0)
    assert loose.bound <= tight.objective <= loose.objective
    assert tight.gap == 0 < loose.gap <= 0.2


def test_it_refuses_a_problem_whose_cost_may_differ():
    class Squared(P1):
        def cost(self, estimate):
            return estimate.total**2

    with pytest.raises(tbsmip.InputError, match="use enumeration or genetic"):
        tbsmip.solve(tbsmip.load("workshop"), Squared, solver="exact")


def test_p3_on_the_wafer_fab(data):
    plant = tbsmip.load(data / "plants" / "fab.json")
    result = tbsmip.solve(plant, "p3")
    near = [tbsmip.solve(plant, solver="enumeration", devices=c).objective + 5 * c for c in range(509, 516)]
    assert (result.status, result.devices) == ("optimal", 512)
    assert result.objective == pytest.approx(min(near))
    assert result.details["boxes"] < 200
