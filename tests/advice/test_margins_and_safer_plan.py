"""Room for more demand, a vehicle down, and the next safer plan, on plants whose loads are known by hand."""

import pytest

from support.advised import Page, erlang_c, numbers, shop, shuttle, solved, three_digits, yearly_cost


def test_room_for_demand_ends_where_the_fleet_is_full(cli, tmp_path):
    words = solved(cli, shuttle(1.2, devices=3), tmp_path, "--problem", "p1")
    assert "room for 150% more demand; then the fleet is overloaded." in words  # 3 / 1.2 - 1.

    # The two that are left are an M/M/2 queue.
    seconds = 60 * erlang_c(2, 1.2) / (2 - 1.2)
    assert numbers("the fleet keeps up, and a load waits # s.", words) == [round(seconds)]


def test_the_plants_own_limit_gives_way_before_the_fleet(cli, tmp_path):
    words = solved(cli, shuttle(1.2, devices=3, max_utilization=0.6), tmp_path, "--problem", "p1")
    assert "The plant's own limits hold up to 50% more." in words  # From 40% busy to 60%.


def test_room_for_demand_ends_where_a_station_is_full(tmp_path):
    page = Page(shop(times=[1.2], setup=2.4, devices=4), tmp_path)
    assert page.result.batches == (7,)

    # The lathe is busy for 0.5 x (1.2 + 2.4 / 7) = 77.1% of the time, and 0.5 of the 4 vehicles are.
    assert "room for 30% more demand; then station Lathe is overloaded." in page.words()
    assert page.row("recommendation", "at the machines") == ["30%"]
    assert numbers("in the fleet #%", page.words()) == [pytest.approx(700, abs=1)]


@pytest.mark.parametrize(
    ("trips", "devices", "margin", "safer", "room"),
    [
        (0.5, 1, "With its one vehicle down, nothing moves. Otherwise there is room for 100% more demand.", 2, 300),
        (1.2, 2, "With one vehicle down, the fleet is overloaded. Otherwise there is room for 67% more", 3, 150),
        (1.8, 2, "The fleet is overloaded at 11% more demand, or with one vehicle down.", 3, 67),
        # 12 vehicles would bear one down, but 20% more demand keeps 12.6 busy.
        (10.5, 11, "The fleet is overloaded at 5% more demand, or with one vehicle down.", 13, 24),
    ],
)
def test_the_safer_fleet_is_the_least_with_a_spare_and_a_fifth_of_room(
    cli, tmp_path, trips, devices, margin, safer, room
):
    # A trip takes 1 min, so `trips` vehicles are busy, and the room is vehicles / trips - 1.
    words = solved(cli, shuttle(trips, devices), tmp_path)
    assert f"Thin. {margin}" in words
    assert f"takes {safer} vehicles. It has room for {room}% more demand and keeps up with one vehicle down." in words


def test_the_safer_plan_is_priced_against_the_best(cli, tmp_path):
    plant = shop()
    words = solved(cli, plant, tmp_path, "--problem", "p3")
    assert "Batches 9 Fleet 1 vehicle" in words

    # The second vehicle leaves the lathe, at 25% busy, to give way first.
    assert "takes 2 vehicles at the same batches. It has room for 300% more demand" in words
    extra = yearly_cost(plant, [9], 2) - yearly_cost(plant, [9], 1)
    assert numbers("for # EUR a year more.", words) == [three_digits(extra)]


def test_larger_batches_make_a_station_with_setups_safer(tmp_path):
    plant = shop(times=[1.6], setup=1.0, devices=4, largest=40)
    page = Page(plant, tmp_path)
    (best,) = page.result.batches
    safer = int(page.row("alternatives", "P0")[1])

    # The lathe is busy for 0.8 + 0.5 / batch of the time. A fifth of room takes 1 / 1.2 or less, so a batch over 15.
    assert best < 15 < safer <= 17
    rooms = [round(100 / (0.8 + 0.5 / batch) - 100) for batch in (best, safer)]
    assert numbers("Station Lathe is overloaded at #% more demand", page.words()) == rooms[:1]
    extra = yearly_cost(plant, [safer], 4) - yearly_cost(plant, [best], 4)
    shown = numbers("larger batches of 1 part type. It has room for #% more demand, for # EUR a year", page.words())
    assert shown == [rooms[1], three_digits(extra)]


def test_only_machines_help_a_busy_station_without_setups(cli, tmp_path):
    words = solved(cli, shop(times=[1.8], devices=6), tmp_path)
    assert "Station Lathe is overloaded at 11% more demand." in words  # It is 90% busy at any batch.
    assert "For 20% more demand, station Lathe needs more machines or hours." in words
    assert "next safer plan" not in words
