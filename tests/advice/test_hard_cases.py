"""Plants on which a model's optimum is bad advice."""

import json
from pathlib import Path

import numpy as np
import pytest

import tbsmip
from benchmarks.advice_pricing import ShopPricer

CASES = Path(__file__).parent / "cases"
# Each has the best plan of a long simulated search.
SHOPS = json.loads((CASES / "best-in-simulation.json").read_text(encoding="utf-8"))


def advise(name, **options):
    return tbsmip.advise(tbsmip.load(CASES / f"{name}.toml"), **options)


def words(advice):
    return " ".join(str(advice).split())


def test_a_press_that_runs_well_keeps_todays_lots():
    advice = advise("press")
    assert (advice.keep_today, advice.plan.lots) == (True, (300,) * 6)
    assert advice.room == pytest.approx(1 / (0.8 + 48 / 300) - 1)  # It runs for 80% of the time, and sets up.
    assert "proven" not in words(advice).lower()


def test_a_margin_at_the_press_takes_larger_lots_and_says_that_they_cost_more():
    advice = advise("press", margin=0.1)
    # A load of 0.8 + 48 / lot is at most 1 / 1.1 from lots of 440.
    assert 440 <= sum(advice.plan.lots) / 6 <= 450
    assert advice.room >= 0.1
    assert advice.saving < -advice.saving_half_width
    assert "room" in str(advice).splitlines()[0]
    assert "more than today" in words(advice)


def test_no_money_is_shown_without_prices():
    advice = advise("press-no-prices")
    assert not advice.to_dict()["priced"]
    assert "a year" not in words(advice)
    assert "parts in the plant" in words(advice)


def test_an_oven_whose_filling_is_free_gets_a_warning_that_names_cycle_stock():
    assert any("cycle_stock" in warning for warning in advise("oven").warnings)


def test_a_nearest_first_fleet_is_not_left_barely_stable():
    advice = tbsmip.advise(tbsmip.load("egbelu"), "fleet", dispatch="sttf")
    assert advice.plan.devices == 9
    assert advice.best.pickup_wait == pytest.approx(8, abs=0.5)
    # No size is to be chosen, so the file's fleet is all of today's plan.
    assert (advice.today.plan.devices, advice.today.is_dearer) == (13, True)


@pytest.mark.slow
@pytest.mark.parametrize("case", SHOPS, ids=lambda case: case["plant"]["name"])
def test_the_advice_is_within_one_percent_of_the_best_plan_in_simulation(case):
    plant = tbsmip.Plant(**case["plant"])
    best = tbsmip.Plan(tuple(case["best"]["batches"]), tuple(case["best"]["lots"]), case["best"]["devices"])
    advice = tbsmip.advise(plant, margin=0)

    pricer = ShopPricer(plant)
    duration = pricer.duration(best, 600_000)
    cost, wait, wip = np.mean([pricer.price(advice.plan, duration, seed) for seed in range(100, 108)], axis=0)
    best_cost, _, _ = np.mean([pricer.price(best, duration, seed) for seed in range(100, 108)], axis=0)
    assert cost <= 1.01 * best_cost
    assert advice.cost == pytest.approx(case["cost"], rel=0.02)
    assert wait <= 1.02 * (plant.fleet.max_wait or np.inf)
    assert wip <= 1.01 * (plant.max_wip or np.inf)


def test_todays_lots_are_read_alike_where_no_size_is_to_be_chosen():
    plant = tbsmip.load("egbelu")
    advice = tbsmip.advise(plant, today_lots=np.full(5, 2), simulate=False)
    assert advice.today.plan.lots == (2,) * 5
    with pytest.raises(tbsmip.InputError, match="lots"):
        tbsmip.advise(plant, today_lots=0, simulate=False)
