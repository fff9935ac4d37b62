"""Proofs with caps, several fleets, congestion and budgets, against the model's score of every plan."""

import collections

import numpy as np
import pytest

import tbsmip
from support.limited_shops import limited_shop
from support.proofs import agree, by_bounds_alone
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.instances.handling_shops import with_congestion, with_fleets
from tbsmip.instances.limited_shops import with_binding_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.solvers import enumeration
from tbsmip.solvers.exact import solver
from tbsmip.solvers.exact.boxes import segments
from tbsmip.solvers.search import Search

SLOW = pytest.mark.slow
PROBLEMS = ("p1", "p3", "p2", "p3", "fleet", "p3", "p1")


@pytest.fixture(autouse=True)
def _neither_shortcut(monkeypatch):
    """The exact solver may not enumerate, and enumeration may not use the sieve, which shares its algebra."""
    monkeypatch.setattr(solver, "_MOST_ENUMERATED", 0)
    monkeypatch.setattr(enumeration, "_FEWEST_SIFTED", np.inf)


@pytest.mark.parametrize("block", [pytest.param(block, marks=[SLOW] * (block >= 3)) for block in range(18)])
def test_it_agrees_with_enumeration_on_small_shops_with_any_limits_and_fleets(block, monkeypatch):
    if block % 3:
        by_bounds_alone(monkeypatch)
    if block % 3 == 2:  # Only points without segments get a slack.
        monkeypatch.setattr(segments, "LONGEST_WHOLE_LINE", 100)
        monkeypatch.setattr(segments, "MOST_LOTS_IN_FULL", 10_000)
    seen = collections.Counter()
    for seed in range(20 * block, 20 * block + 20):
        top = [1, 1, 4, 1, 12][seed % 5]
        try:
            problem = formulate(limited_shop(seed), PROBLEMS[seed % 7], common_batch=seed % 11 == 0, top=top)
        except NoCommonBatch:
            continue
        seen["feasible" if agree(problem, top) else "infeasible"] += 1
    assert seen["feasible"] >= 10


@pytest.mark.parametrize("key", ["max_wip", "max_lead_time", "max_queue", "max_utilization"])
@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=SLOW) for seed in range(3, 12))])
def test_a_cap_at_the_optimum_keeps_it_or_rules_it_out_by_a_hair(seed, key, monkeypatch):
    by_bounds_alone(monkeypatch)
    plant = limited_shop(seed, keys=[], fleets=1 + seed % 2)
    free = tbsmip.solve(plant, "p1", solver="enumeration")
    figures = tbsmip.evaluate(plant, free.batches, lots=free.lots or None)
    busiest = max(figures.stations, key=lambda station: station.utilization or 0)

    def capped(factor):
        data = plant.to_dict()
        (station,) = (each for each in data["stations"] if each["name"] == busiest.name)
        owner, figure = {
            "max_wip": (data, figures.wip.total),
            "max_lead_time": (data["parts"][0], figures.parts[0].lead_time),
            "max_queue": (station, busiest.input_queue + busiest.output_queue),
            "max_utilization": (station, busiest.utilization),
        }[key]
        owner[key] = factor * figure
        return formulate(tbsmip.Plant(**data), "p1")

    assert agree(capped(1 + 1e-10)) == pytest.approx([free.objective], rel=1e-12)
    assert min(agree(capped(1 - 1e-10)), default=np.inf) > free.objective


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=SLOW) for seed in range(1, 10))])
def test_it_agrees_with_enumeration_where_every_lead_time_binds(seed, monkeypatch):
    by_bounds_alone(monkeypatch)
    monkeypatch.setattr(segments, "LONGEST_WHOLE_LINE", 100)
    plant = with_binding_limits(job_shop(6, seed=seed, max_batch=6), ["max_lead_time"], room=0.05).plant
    assert agree(formulate(plant, "p1"), top=1 + 2 * (seed % 2))


def test_congestion_makes_a_middling_fleet_the_only_one_that_keeps_up():
    # A trip takes 1 each way, so 1.3 trips need 2.6 vehicles. c vehicles do the work of c (1.1 - 0.1 c): 2.4 for 3
    # and 8, and 2.8 for 4 and 7.
    plant = tbsmip.Plant(
        stations=[{"name": "A", "kind": "io"}, {"name": "B", "kind": "io"}],
        parts=[{"name": name, "demand": 1.3, "route": ["A", "B"], "max_batch": 2} for name in "PQ"],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
        fleet={"speed": 1, "congestion": 0.1},
        costs={"device": 1e-6},
    )
    result = tbsmip.solve(plant, "p3", solver="exact", top=10)
    assert result.status == "optimal"
    assert sorted(answer.devices for answer in result.top) == [4, 5, 6, 7]


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=SLOW)])
def test_three_congested_fleets_under_a_budget_are_those_of_the_best_given_fleets(seed):
    shop = with_congestion(with_fleets(job_shop(30, seed=seed), 3))
    rates = np.array([fleet.device for fleet in shop.plant.all_fleets])
    free = tbsmip.solve(shop.plant, "p3")
    budget = float(rates @ free.fleets - 0.1 * rates.min())
    result = tbsmip.solve(shop.plant.replace(costs={"budget": budget}), "p3")
    assert result.status == "optimal"
    assert result.details["boxes"] < 50

    costs = []
    for fleets in np.ndindex(*(np.array(free.fleets) + 2)):
        if min(fleets) and rates @ fleets <= budget:
            given = tbsmip.solve(shop.plant, "p1", devices=fleets)
            costs += [given.objective + rates @ fleets] if given.feasible else []
    assert result.objective == pytest.approx(min(costs), rel=2e-6)


def test_caps_that_no_plan_keeps_are_proven_so_in_a_few_boxes():
    plant = job_shop(100, seed=1).plant
    least_wip = tbsmip.solve(plant, tbsmip.Objective(wip=1.0), gap=0).objective
    search = Search(formulate(plant.replace(max_wip=least_wip * (1 - 1e-5)), "p1"))
    solver.Exact()(search)
    assert (search.proven, search.best) == (True, [])
    assert search.details["boxes"] < 20
