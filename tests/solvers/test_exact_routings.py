"""Proofs with scrap, branches, components and costs of setups, against the model's score of every plan."""

import collections

import numpy as np
import pytest

import tbsmip
from support.proofs import agree, by_bounds_alone
from support.scrap_shops import limited_scrap_shop, scrap_shop
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.structure import structure_of
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.instances.crewed_shops import with_crews
from tbsmip.instances.planned_shops import job_shop
from tbsmip.instances.routed_shops import routed_shop
from tbsmip.solvers import enumeration
from tbsmip.solvers.exact import solver
from tbsmip.solvers.exact.boxes import box, segments
from tbsmip.solvers.exact.tree import candidates
from tbsmip.solvers.exact.tree.symmetry import SymmetryClasses
from tbsmip.solvers.grid import grids
from tbsmip.solvers.sieve import Sieve

SLOW = pytest.mark.slow
PROBLEMS = ("p1", "p3", "p2", "p3", "fleet", "p2", "p1")
SHOPS = {
    "one load a lot": lambda seed: scrap_shop(seed, types=4, kinds=["plain", "sizes", "step"]),
    "lots": scrap_shop,
    "caps and fleets": limited_scrap_shop,
    "sizes in segments": lambda seed: scrap_shop(seed, 2, ["plain"], largest=70, scrap=[0, 0.02, 0.1, 0.2]),
}


@pytest.fixture(autouse=True)
def _neither_shortcut(monkeypatch):
    """The exact solver may not enumerate, and enumeration may not use the sieve, which shares its algebra."""
    monkeypatch.setattr(solver, "_MOST_ENUMERATED", 0)
    monkeypatch.setattr(enumeration, "_FEWEST_SIFTED", np.inf)


@pytest.mark.parametrize("block", [pytest.param(block, marks=[SLOW] * (block >= 1)) for block in range(12)])
@pytest.mark.parametrize("kind", SHOPS)
def test_it_agrees_with_enumeration_on_600_shops_with_heavy_scrap(kind, block, monkeypatch):
    if block % 3 < 2:
        by_bounds_alone(monkeypatch)
    if block % 3 == 1 and "caps" in kind:  # Only points without segments get a slack.
        monkeypatch.setattr(segments, "LONGEST_WHOLE_LINE", 100)
        monkeypatch.setattr(segments, "MOST_LOTS_IN_FULL", 10_000)
    seen = collections.Counter()
    for seed in range(13 * block, 13 * block + 13):
        top = [1, 1, 4, 1, 12][seed % 5]
        try:
            problem = formulate(SHOPS[kind](seed), PROBLEMS[seed % 7], common_batch=seed % 11 == 0, top=top)
        except NoCommonBatch:
            continue
        seen["feasible" if agree(problem, top) else "infeasible"] += 1
    assert seen["feasible"] >= 4


def test_a_load_that_vanishes_needs_no_further_trip():
    # 1 good part takes 2 started ones. At a batch of Q, 2 / Q loads go to the machine, and 1 - 1 / 2^Q of them go on.
    # The times are too short to matter, so a plan costs its trips and its stock.
    plant = tbsmip.Plant(
        stations=[{"name": "Dock", "kind": "io"}, {"name": "Mill", "time": 1e-9, "scrap": 0.5}],
        parts=[{"name": "P", "demand": 1, "route": ["Dock", "Mill", "Dock"], "max_batch": 50}],
        distances={"stations": ["Dock", "Mill"], "matrix": [[0, 1e-9], [1e-9, 0]]},
        fleet={"speed": 1, "devices": 1},
    )
    result = tbsmip.solve(plant, tbsmip.Objective(wip=1.0, cycle_stock=True, trip=1.0), solver="exact", top=3)
    assert result.status == "optimal"
    costs = {size: (size - 1) / 2 + 2 / size * (2 - 0.5**size) for size in range(1, 51)}
    best = sorted(costs, key=costs.get)[:3]
    assert [answer.objective for answer in result.top] == pytest.approx([costs[size] for size in best])


@pytest.mark.parametrize("kinds", [["plain"], ["chosen lot"]])
@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=SLOW) for seed in range(3, 10))])
def test_twins_are_alike_only_if_their_scrap_and_branches_are(seed, kinds, monkeypatch):
    monkeypatch.setattr(candidates, "LONGEST_LIST", 3)
    data = scrap_shop(seed, types=2, kinds=kinds, largest=4).to_dict()
    first = {key: value for key, value in data["parts"][0].items() if key != "components"}
    first |= {"demand": first["demand"] / 4, "scraps": [0.3] + [0.0] * (len(first["scraps"]) - 1)}
    looped = [{"after": 2, "to": 2, "share": 0.2}]
    data["parts"] = [first, first | {"name": "Twin"}, first | {"name": "Other", "branches": looped}]
    problem = formulate(tbsmip.Plant(**data), "p3", top=5)
    classes = SymmetryClasses(structure_of(problem, "exact"))._classes
    assert [members.tolist() for members in classes] == [[0, 1]]
    agree(problem, top=5)


@pytest.mark.parametrize("seed", range(6))
def test_the_sieve_gives_the_models_cost_of_every_plan(seed):
    plant = limited_scrap_shop(seed, keys=[], types=4, kinds=["plain", "sizes"], largest=9, fleets=seed % 3)
    problem = formulate(plant.replace(fleet={"max_wait": None}) if seed % 3 else plant, f"p{seed // 2 + 1}")
    (grid,) = grids(problem)
    compared = 0
    for block in Sieve(problem).blocks(grid):
        costs, _ = problem.score(block.rows(np.arange(block.costs.size)))
        is_feasible = np.isfinite(costs)
        assert block.costs.ravel()[is_feasible] == pytest.approx(costs[is_feasible], rel=1e-9)
        compared += is_feasible.sum()
    assert compared > 10


@pytest.mark.parametrize("lots", [None, "given"])
def test_a_shop_of_sixty_types_is_proven_in_a_few_boxes(lots):
    plant = routed_shop(60, lots, seed=1).plant
    result = tbsmip.solve(plant, "p1", solver="exact")
    assert result.status == "optimal"
    assert result.details["boxes"] < 30
    assert result.objective <= tbsmip.solve(plant, "p1", solver="local-search").objective * (1 + 1e-6)


def test_with_too_many_sizes_that_may_vanish_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr(box, "MOST_FEATURE_VALUES", 100)
    result = tbsmip.solve(scrap_shop(1, kinds=["plain"], largest=40), "p3", solver="exact")
    assert result.status == "feasible"


@pytest.mark.parametrize("name", ["exact", "mip"])
def test_crews_are_refused_with_the_solvers_that_take_them(name):
    plant = with_crews(job_shop(3, max_batch=4)).plant
    with pytest.raises(tbsmip.InputError, match=r'cannot take "crews".*local-search, enumeration or genetic'):
        tbsmip.solve(plant, "p1", solver=name)


def test_enumeration_takes_crews(monkeypatch):
    monkeypatch.setattr(enumeration, "_FEWEST_SIFTED", 0)
    plant = with_crews(job_shop(2, max_batch=6)).plant
    result = tbsmip.solve(plant, tbsmip.Objective(wip=1.0), solver="enumeration")
    sizes = [plant.allowed_batches(part) for part in plant.parts]
    plans = [tbsmip.evaluate(plant, [first, second]) for first in sizes[0] for second in sizes[1]]
    assert result.status == "optimal"
    assert result.objective == pytest.approx(min(plan.wip.total for plan in plans if plan.feasible))
