"""Each kind of alternative in the report, against brute force on the refined model."""

import itertools

import pytest

from support.advised import Page, cheapest, shop, three_digits, yearly_cost

DEMANDS, TIMES, SETUP = (1.0, 0.3), (0.2, 1.0), 0.6
LARGEST = 13
PLANT = shop(DEMANDS, devices=3, times=TIMES, setup=SETUP, largest=LARGEST)
SIZES = range(1, LARGEST + 1)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return Page(PLANT, tmp_path_factory.mktemp("page"), problem="p1", margin=0, today=LARGEST, today_devices=4)


def assert_shows(page, name, batches, devices, plant=PLANT):
    """The alternative's row and its column of sizes are those of this plan."""
    heading, vehicles, cost, *_ = next(cells for cells in page.rows("alternatives") if name in cells[0])
    best = page.advice.plan
    if batches == best.batches:
        assert "the same sizes" in heading
    else:
        column = page.row("alternatives", "Parts a trip").index(heading.split()[0])
        assert tuple(int(page.row("alternatives", part.name)[column]) for part in plant.parts) == batches
    assert int(vehicles) == devices

    extra = yearly_cost(plant, batches, devices) - yearly_cost(PLANT, best.batches, best.devices)
    assert float(cost.replace(",", "")) == three_digits(extra)


def test_the_advised_plan_is_the_cheapest(page):
    assert page.advice.plan.batches == cheapest(PLANT, 3, SIZES)


@pytest.mark.parametrize(("name", "devices"), [("One vehicle more", 4), ("One vehicle fewer", 2)])
def test_another_fleet_has_its_own_best_batches(page, name, devices):
    batches = cheapest(PLANT, devices, SIZES)
    assert batches != page.advice.plan.batches
    assert_shows(page, name, batches, devices)

    fleet_busy = sum(7 * demand / batch for demand, batch in zip(DEMANDS, batches, strict=True)) / devices
    lathe_busy = sum(
        demand * (time + SETUP / batch) for demand, time, batch in zip(DEMANDS, TIMES, batches, strict=True)
    )
    room = float(page.row("alternatives", name)[2].removesuffix("%"))
    assert room == pytest.approx(100 / max(fleet_busy, lathe_busy) - 100, abs=0.55)


def test_changing_only_the_fleet_keeps_todays_batches(page):
    assert_shows(page, "Change only the fleet", (LARGEST, LARGEST), 3)


def test_the_main_changes_are_the_fewest_that_give_four_fifths_of_the_saving(page):
    best = page.advice.plan.batches
    costs = {plan: yearly_cost(PLANT, plan, 3) for plan in itertools.product(*((LARGEST, size) for size in best))}
    today = costs[LARGEST, LARGEST]
    enough = [plan for plan, cost in costs.items() if today - cost >= 0.8 * (today - costs[best])]
    fewest = max(enough, key=lambda plan: plan.count(LARGEST))
    assert fewest != best
    assert_shows(page, "Only the main changes", fewest, 3)


def test_round_sizes_are_the_best_of_the_round_numbers_and_a_full_load(page):
    assert_shows(page, "Round sizes", cheapest(PLANT, 3, [1, 2, 3, 4, 5, 6, 8, 10, 12, LARGEST]), 3)


def test_one_size_for_all_is_the_best_common_batch(page):
    size = min(SIZES, key=lambda size: yearly_cost(PLANT, (size, size), 3))
    assert_shows(page, "One size for all", (size, size), 3)


def test_the_other_dispatch_rule_has_its_own_best_batches(page):
    nearest_first = PLANT.with_dispatch("sttf")
    assert_shows(page, "Nearest load first", cheapest(nearest_first, 3, SIZES), 3, nearest_first)


def test_one_vehicle_fewer_may_be_overloaded_and_one_more_safer(tmp_path):
    # Full loads keep 7 x 1.5 / 10 = 1.05 vehicles busy: one is too few, and it takes three to bear one down.
    plant = shop([1.5], devices=2, times=[0.2], largest=10)
    page = Page(plant, tmp_path, problem="p1")
    assert page.row("alternatives", "One vehicle fewer") == ["1", "-", "none", "stops", "is overloaded"]

    (batch,) = page.advice.safer.plan.batches
    vehicles, cost, room, one_down, _ = page.row("alternatives", "Next safer plan")
    assert (vehicles, room, one_down) == ("3", f"{3 * batch / 10.5 - 1:.0%}", "keeps up")
    extra = yearly_cost(plant, [batch], 3) - yearly_cost(plant, page.advice.plan.batches, 2)
    assert float(cost.replace(",", "")) == three_digits(extra)
