"""Room for more demand, a vehicle down, and the next safer plan, on plants whose loads are known by hand."""

import pytest

import tbsmip
from support.advised import Page, numbers, shop, shuttle, three_digits, yearly_cost


def test_room_for_demand_ends_where_the_fleet_is_full(tmp_path):
    words = Page(shuttle(1.2, devices=3), tmp_path, problem="p1").words()
    assert "room for 150% more demand; then the fleet is overloaded." in words  # 3 / 1.2 - 1.
    assert "With one vehicle down, the fleet keeps up." in words


def test_room_for_demand_ends_where_a_station_is_full(tmp_path):
    page = Page(shop(times=[1.2], setup=2.4, devices=4), tmp_path, problem="p1")
    (batch,) = page.advice.plan.batches

    lathe_busy = 0.5 * (1.2 + 2.4 / batch)
    assert f"room for {1 / lathe_busy - 1:.0%} more demand; then station Lathe is overloaded." in page.words()
    # The row's cells are the bar, the machines, and the time busy, running and setting up.
    assert page.row("loads", "Lathe")[1:5] == ["1", f"{lathe_busy:.0%}", "60%", f"{1.2 / batch:.0%}"]
    assert page.row("loads", "Fleet")[1:3] == ["4", f"{7 * 0.5 / batch / 4:.0%}"]


@pytest.mark.parametrize(
    ("trips", "devices", "one_down", "safer", "room"),
    [
        (0.5, 1, "With its one vehicle down, nothing moves.", 2, 300),
        (1.2, 2, "With one vehicle down, the fleet is overloaded.", 3, 150),
        (1.8, 2, "With one vehicle down, the fleet is overloaded.", 3, 67),
    ],
)
def test_the_safer_fleet_keeps_up_with_one_vehicle_down(tmp_path, trips, devices, one_down, safer, room):
    # A trip takes 1 min, so `trips` vehicles are busy, and the room is vehicles / trips - 1.
    words = Page(shuttle(trips, devices), tmp_path).words()
    assert one_down in words
    assert f"takes {safer} vehicles. It has room for {room}% more demand and keeps up with one vehicle down." in words


def test_the_safer_plan_keeps_the_sizes_if_others_gain_next_to_nothing():
    # A setup costs as much as the holding of many parts, so batches are large and their cost is flat.
    plant = shop(times=[0.2], devices=1, setup=1.0, largest=400, costs={"setup": 20.0})
    advice = tbsmip.advise(plant, simulate=False)
    assert tbsmip.solve(plant, "p1", model="refined", devices=2).plan.batches != advice.plan.batches
    assert (advice.safer.plan.devices, advice.safer.plan.batches) == (2, advice.plan.batches)


def test_larger_batches_make_a_station_with_setups_safer(tmp_path):
    plant = shop(times=[1.6], setup=1.0, devices=4, largest=40)
    page = Page(plant, tmp_path, problem="p1", margin=0)
    (best,) = page.advice.plan.batches
    (safer,) = page.advice.safer.plan.batches
    assert safer > best
    assert page.row("alternatives", "P0")[:2] == [str(best), str(safer)]

    # The lathe is busy for 0.8 + 0.5 / batch of the time.
    room = round(100 / (0.8 + 0.5 / safer) - 100)
    extra = yearly_cost(plant, [safer], 4) - yearly_cost(plant, [best], 4)
    shown = numbers("larger batches for 1 part type. It has room for #% more demand and costs # EUR", page.words())
    assert shown == [room, three_digits(extra)]
