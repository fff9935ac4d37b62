"""The money and the saving that the advice shows, against sums by hand and `evaluate`."""

import pytest

from support.advised import YEAR, Page, cheapest, numbers, shop, three_digits, yearly_cost


def test_the_saving_is_split_with_the_fleet_changed_first(tmp_path):
    plant = shop()
    page = Page(plant, tmp_path, problem="p3", today=12, today_devices=5)
    assert (page.result.batches, page.result.devices) == (cheapest(plant, 1, range(1, 13)), 1) == ((9,), 1)

    today, halfway, best = yearly_cost(plant, [12], 5), yearly_cost(plant, [12], 1), yearly_cost(plant, [9], 1)
    total, percent = numbers("This saves # EUR a year, #% of today's cost", page.words())
    assert total == three_digits(today - best)
    assert percent == round(100 * (today - best) / today)

    shown = numbers("the smaller fleet saves # at today's batches, and the new batches then save #.", page.words())
    assert shown == [three_digits(today - halfway), three_digits(halfway - best)]
    assert numbers("Cost, EUR a year # today #", page.words()) == [three_digits(best), three_digits(today)]


def test_the_sizes_change_first_if_the_new_fleet_cannot_carry_todays(tmp_path):
    plant = shop()
    words = Page(plant, tmp_path, problem="p3", today=1, today_devices=8).words()

    # Single parts keep 3.5 vehicles busy, so the fleet of 1 has to wait for the batches of 9.
    today, halfway, best = yearly_cost(plant, [1], 8), yearly_cost(plant, [9], 8), yearly_cost(plant, [9], 1)
    shown = numbers("batches add # on today's fleet, and the smaller fleet, which needs them, then saves #.", words)
    assert shown == [three_digits(halfway - today), three_digits(halfway - best)]


def test_on_the_same_fleet_the_whole_saving_pays_for_the_setups(tmp_path):
    plant = shop(setup=0.4, devices=3)
    words = Page(plant, tmp_path, today=10).words()
    assert cheapest(plant, 3, range(1, 13)) == (3,)

    saved = yearly_cost(plant, [10], 3) - yearly_cost(plant, [3], 3)
    assert numbers("This saves # EUR a year", words) == [three_digits(saved)]
    # 30 parts an hour make 2 trips each, in loads of 10 and then of 3.
    assert "Trips go from 6 to 20 an hour" in words
    more_hours = (0.5 / 3 - 0.5 / 10) * 0.4 * YEAR / 60
    assert numbers("setups rise by # hours a year", words) == [three_digits(more_hours)]
    assert numbers("if they cost over # EUR an hour", words) == [three_digits(saved / more_hours)]


def test_a_plan_that_costs_more_than_todays_says_so(tmp_path):
    plant = shop(devices=6)
    page = Page(plant, tmp_path, today=9, today_devices=1)
    today = yearly_cost(plant, [9], 1)
    extra = yearly_cost(plant, cheapest(plant, 6, range(1, 13)), 6) - today
    shown = numbers("This costs # EUR a year more than today, or #%", page.words())
    assert shown == [three_digits(extra), pytest.approx(100 * extra / today, abs=0.5)]


def test_an_overloaded_plan_of_today_has_no_saving(tmp_path):
    words = Page(shop(), tmp_path, today=1).words()  # Single parts need 3.5 vehicles, and there are 2.
    assert "Today's plan cannot keep up with demand: the fleet is overloaded." in words
    assert "This saves" not in words
