"""The money and the saving that the advice shows, against sums by hand and `evaluate`."""

import pytest

import tbsmip
from support.advised import HOLDING, VEHICLE, YEAR, Page, cheapest, numbers, shop, three_digits, yearly_cost


def test_each_kind_of_cost_is_given_by_the_working_year(tmp_path):
    plant = shop(setup=0.4, costs={"trip": 0.2, "setup": 0.5})
    page = Page(plant, tmp_path)
    assert page.advice.plan == tbsmip.Plan((12,), (12,), 1)

    loads = 0.5 / 12  # A minute. Each makes 2 trips, and takes a setup of 0.4 min that costs 0.5 a minute.
    holding = HOLDING * tbsmip.evaluate(plant, 12, 1, model="refined").wip.total
    kinds = [holding, VEHICLE, 0.2 * 2 * loads, 0.5 * 0.4 * loads]
    shown = numbers("Holding parts # Vehicles # Trips # Setups # All #", page.words())
    assert shown == [three_digits(YEAR * cost) for cost in [*kinds, sum(kinds)]]
    assert page.row("recommendation", "Loaded trips an hour") == ["5"]
    assert page.row("recommendation", "Setup hours a year") == [f"{loads * 0.4 * YEAR / 60:.0f}"]


def test_the_saving_is_todays_cost_less_the_advices(tmp_path):
    plant = shop()
    page = Page(plant, tmp_path, today=12, today_devices=5)
    batches = cheapest(plant, 1, range(1, 13))
    assert page.advice.plan == tbsmip.Plan(batches, batches, 1)

    today, best = yearly_cost(plant, [12], 5), yearly_cost(plant, batches, 1)
    total, percent = numbers("It saves # EUR a year, which is #% of today's cost", page.words())
    assert total == three_digits(today - best)
    assert percent == round(100 * (today - best) / today)
    assert numbers("Cost, EUR a year # today #", page.words()) == [three_digits(best), three_digits(today)]


def test_setups_without_a_price_have_one_at_which_the_saving_is_gone(tmp_path):
    plant = shop(setup=0.4, devices=3)
    words = Page(plant, tmp_path, problem="p1", today=10).words()
    (batch,) = cheapest(plant, 3, range(1, 13))

    saved = yearly_cost(plant, [10], 3) - yearly_cost(plant, [batch], 3)
    more_hours = (0.5 / batch - 0.5 / 10) * 0.4 * YEAR / 60
    assert numbers("at about # EUR an hour, the saving is gone", words) == [float(f"{saved / more_hours:.2g}")]


def test_a_plan_that_costs_more_than_todays_says_so(tmp_path):
    plant = shop()
    page = Page(plant, tmp_path, devices=6, today=9, today_devices=1)
    today = yearly_cost(plant, [9], 1)
    extra = yearly_cost(plant, page.advice.plan.batches, 6) - today
    assert "the fleet size held fixed, run 6 vehicles instead of 1" in page.words()
    shown = numbers("It costs # EUR a year more than today, which is #%", page.words())
    assert shown == [three_digits(extra), pytest.approx(100 * extra / today, abs=0.5)]


def test_an_overloaded_plan_of_today_has_no_saving(tmp_path):
    words = Page(shop(), tmp_path, today=1).words()  # Single parts need 3.5 vehicles, and there are 2.
    assert "Today's plan cannot keep up with demand: the fleet is overloaded." in words
    assert "saves" not in words
