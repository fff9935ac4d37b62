"""A machine that no lot visits changes nothing."""

import pytest

import tbsmip


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_unvisited_machine_leaves_the_wip_of_split_lots_as_it_is():
    stations = [{"name": "Dock", "kind": "io"}, {"name": "Saw", "time": 1, "setup": 5}, {"name": "Mill", "time": 2}]
    parts = [{"name": "Shaft", "demand": 0.3, "lot": 12, "route": ["Dock", "Saw", "Mill", "Dock"]}]
    plain = tbsmip.Plant(stations=stations, parts=parts)
    with_spare = tbsmip.Plant(stations=[*stations, {"name": "Spare", "time": 1}], parts=parts)

    expected = tbsmip.evaluate(plain, 3, model="refined").wip.total
    assert tbsmip.evaluate(with_spare, 3, model="refined").wip.total == pytest.approx(expected)
