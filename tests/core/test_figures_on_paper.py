"""What `evaluate` and an `Objective` say of plants that can be worked out on paper."""

import itertools

import pytest

import tbsmip
from support.plants import line

PLACES = ("input_queues", "processors", "output_queues", "in_transit")


def with_lathe(**keys):
    """Half a part a time unit passes the lathe. The vehicle is so fast that it is never the bottleneck."""
    stations = [{"name": "In", "kind": "io"}, {"name": "Lathe", **keys}, {"name": "Out", "kind": "io"}]
    return line(stations=stations, fleet={"devices": 2, "speed": 2000.0})


@pytest.mark.parametrize("model", ["classic", "refined"])
@pytest.mark.parametrize("machines", [1, 2, 5])
def test_a_stations_shares_are_those_of_one_of_its_machines(model, machines):
    plant = with_lathe(time=1.0, setup=2.0, machines=machines)
    lathe = tbsmip.evaluate(plant, 5, model=model).stations[1]
    # 0.1 loads come in a time unit. Each takes 2 to set up and 5 to run, and the machines share that work.
    assert lathe.setup_share == pytest.approx(0.1 * 2 / machines)
    assert lathe.utilization == pytest.approx(0.1 * (2 + 5) / machines)


@pytest.mark.parametrize("rule", ["fcfs", "mod-fcfs", "sttf"])
def test_a_lone_vehicle_with_little_to_do_has_no_choice_under_any_rule(rule):
    plant = tbsmip.Plant(
        fleet={"devices": 1, "speed": 1.0, "dispatch": rule},
        flows=[{"from": "A", "to": "B", "trips": 3e-5}, {"from": "B", "to": "A", "trips": 1e-5}],
        distances={"stations": ["A", "B"], "matrix": [[0, 10], [10, 0]]},
    )
    # Calls hardly ever meet. The vehicle stands at B with the chance 3/4, and the next call is from A with the same.
    empty_trip = 10 * (3 / 4 * 3 / 4 + 1 / 4 * 1 / 4)
    evaluation = tbsmip.evaluate(plant)
    assert evaluation.empty_share == pytest.approx(4e-5 * empty_trip, rel=0.005)
    assert evaluation.pickup_wait == pytest.approx(empty_trip, rel=0.005)


def test_each_place_is_charged_at_its_own_rate_whichever_rates_are_equal():
    plant = tbsmip.load("workshop")
    measures = tbsmip.wip_model(plant)([6, 6, 6, 6], 2)
    wip = tbsmip.evaluate(plant, 6, 2).wip
    # Equal rates allow shortcuts, so this tries every way in which four rates can be equal or differ.
    for choice in itertools.product([0.0, 1.0, 3.0, 7.0], repeat=len(PLACES)):
        rates = dict(zip(PLACES, choice, strict=True))
        expected = sum(rate * getattr(wip, place) for place, rate in rates.items())
        assert tbsmip.Objective(**rates).costs(plant, measures).holding == pytest.approx([expected]), rates
