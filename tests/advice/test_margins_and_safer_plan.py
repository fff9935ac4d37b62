"""Room for more demand, a vehicle down, and the next safer plan, on plants whose loads are known by hand."""

import pytest

from support.advised import Page, numbers, shop, three_digits, yearly_cost


def test_room_for_demand_ends_where_a_station_is_full(tmp_path):
    page = Page(shop(times=[1.2], setup=2.4, devices=4), tmp_path)
    assert page.result.batches == (7,)

    # The lathe is busy for 0.5 x (1.2 + 2.4 / 7) = 77.1% of the time, and 0.5 of the 4 vehicles are.
    assert "room for 30% more demand; then station Lathe is overloaded." in page.words()
    assert page.row("recommendation", "at the machines") == ["30%"]
    assert numbers("in the fleet #%", page.words()) == [pytest.approx(700, abs=1)]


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
