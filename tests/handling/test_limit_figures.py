"""What an evaluation says of limits and of several fleets."""

import numpy as np
import pytest

import tbsmip
from support.halls import hall, joined


def queue(types=1, max_wip=None, part=None, **station):
    """M/M/1 at a load of 0.8: 4 parts, of which 3.2 wait, and a lead time of 5."""
    parts = [
        {"name": f"P{k}", "demand": 0.8 / types, "route": ["In", "Saw", "In"], **(part or {})} for k in range(types)
    ]
    stations = [{"name": "In", "kind": "io"}, {"name": "Saw", "time": 1.0, **station}]
    return tbsmip.Plant(time_unit="h", max_wip=max_wip, stations=stations, parts=parts)


@pytest.mark.parametrize("model", ["classic", "refined"])
def test_each_limit_stands_beside_its_figure(model):
    plant = queue(max_wip=4, part={"max_lead_time": 4.5}, max_utilization=0.7, max_queue=3.5)
    found = tbsmip.evaluate(plant, 1, model=model)
    assert [(each.key, each.name, each.limit, each.value, each.kept) for each in found.limits] == [
        ("max_wip", "", 4, pytest.approx(4), True),
        ("max_lead_time", "P0", 4.5, pytest.approx(5), False),
        ("max_utilization", "Saw", 0.7, pytest.approx(0.8), False),
        ("max_queue", "Saw", 3.5, pytest.approx(3.2), True),
    ]
    assert not found.feasible
    assert [reason.split(";")[0] for reason in found.reasons] == [
        'part "P0" would take 5.000 h, over its max_lead_time of 4.500 h',
        'station "Saw" would be 80.0% busy, over its max_utilization of 70.0%',
    ]


def test_a_thousand_broken_limits_take_a_few_lines():
    found = tbsmip.evaluate(queue(1000, part={"max_lead_time": 4.5}), 1)
    assert len(found.limits) == 1000
    assert len(found.reasons) == 4
    assert found.reasons[-1].endswith("and 992 more")
    assert str(found).endswith("and 990 more limits, 990 of them broken")


def test_an_overloaded_station_is_blamed_and_not_the_limits_that_it_breaks():
    found = tbsmip.evaluate(queue(max_wip=4, max_utilization=0.9, time=2.0), 1)
    (reason,) = found.reasons
    assert "it needs 2 machines" in reason
    assert [(limit.value, limit.kept) for limit in found.limits] == [(None, False), (pytest.approx(1.6), False)]


def test_max_wip_holds_for_a_custom_models_own_total():
    model = tbsmip.wip_model(queue(max_wip=25), lambda plant, batches, devices: 10.0 * batches[:, 0])
    assert (model([[1], [2], [3]], 0).overload == 0).tolist() == [True, True, False]


def test_the_other_limits_hold_under_a_custom_model_by_the_classic_figures():
    plant = queue(part={"max_lead_time": 5.5})
    model = tbsmip.wip_model(plant, lambda plant, batches, devices: np.ones(len(batches)))
    assert (model([[1], [2]], 0).overload == 0).tolist() == [True, False]


def test_a_custom_model_gets_a_column_for_each_fleet():
    plant = joined(hall("west"), hall("east"))
    found = tbsmip.evaluate(plant, 2, model=lambda plant, batches, devices: devices @ [100, 1])
    assert found.wip.total == 302


def test_each_fleet_has_the_figures_of_its_own_hall():
    halls = hall("west"), hall("east", {"dispatch": "sttf"})
    both = tbsmip.evaluate(joined(*halls), 2)
    for name, fleet, plant in zip(("west", "east"), both.fleets, halls, strict=True):
        alone = tbsmip.evaluate(plant, 2)
        assert (fleet.name, fleet.devices, fleet.dispatch) == (name, alone.devices, alone.dispatch)
        assert (fleet.utilization, fleet.pickup_wait) == pytest.approx((alone.utilization, alone.pickup_wait))
        assert fleet.trips == pytest.approx(sum(flow.trips for flow in both.from_to if flow.fleet == name))
    assert both.fleets[0].trips == pytest.approx((3 * 0.2 + 2 * 0.15) / 2)
    assert "5 vehicles in 2 fleets" in str(both)
