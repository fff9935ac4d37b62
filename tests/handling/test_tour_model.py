"""The model of a tour, on plants that can be worked out on paper."""

import math

import numpy as np
import pytest

import tbsmip
from tbsmip.wip.measures import fleet_states

STATIONS = ["A", "B", "C"]
# The way round takes 2 + 3 + 5. The other distances are never driven.
DISTANCES = {"stations": STATIONS, "matrix": [[0, 2, 1], [1, 0, 3], [5, 1, 0]]}


def ring(route=("A", "C"), demand=0.1, **fleet):
    """One part type that only rides. The trains drive steadily, and by default have all the room that they need."""
    train = {"devices": 1, "speed": 1, "travel_scv": 0, "tour": STATIONS, "interval": 20, "loads_per_trip": 100}
    return tbsmip.Plant(
        fleet={key: value for key, value in (train | fleet).items() if value is not None},
        stations=[{"name": name, "kind": "io"} for name in STATIONS],
        parts=[{"name": "Box", "demand": demand, "route": list(route)}],
        distances=DISTANCES,
    )


def test_a_load_waits_half_an_interval_and_rides_the_way_of_the_tour():
    found = tbsmip.evaluate(ring(), 1)
    assert found.parts[0].lead_time == pytest.approx(20 / 2 + 2 + 3)
    assert (found.wip.output_queues, found.wip.in_transit) == pytest.approx((0.1 * 10, 0.1 * 5))
    assert found.utilization == pytest.approx(10 / 20)
    # The train is loaded from A to C, unless none of the 2 loads of a mean interval came.
    assert found.loaded_share == pytest.approx(5 * (1 - math.exp(-2)) / 20)


def test_a_load_that_passes_the_first_stop_waits_there_with_the_train():
    found = tbsmip.evaluate(ring(route=("C", "B")), 1)
    assert found.parts[0].lead_time == pytest.approx(10 + 5 + (20 - 10) + 2)
    assert [stop.fill for stop in found.fleets[0].tour.stops] == pytest.approx([0.02, 0, 0.02])


def test_a_stop_takes_its_time_only_if_it_has_work():
    (train,) = tbsmip.evaluate(ring(stop_time=1, pickup_time=0.1, deposit_time=0.2), 1).fleets
    assert train.tour.tour_time == pytest.approx(10 + 2 * (1 - math.exp(-2)) + 2 * 0.3)


def test_a_train_with_one_place_is_a_slotted_queue():
    """With a load of 0.6 a slot, the wait is half a slot and that of M/D/1."""
    found = tbsmip.evaluate(ring(demand=0.03, loads_per_trip=1), 1)
    assert found.pickup_wait == pytest.approx(10 + 20 * 0.6 / (2 * 0.4))


def test_the_wait_for_a_place_is_that_of_a_played_queue():
    arrivals = np.random.default_rng(0).poisson(3.2, 200_000).tolist()
    left = left_in_all = 0
    for new in arrivals:
        left = max(left + new - 4, 0)
        left_in_all += left
    played = 20 * left_in_all / sum(arrivals)
    found = tbsmip.evaluate(ring(demand=3.2 / 20, loads_per_trip=4), 1)
    assert found.pickup_wait - 10 == pytest.approx(played, rel=0.05)


@pytest.mark.parametrize("trains", [1, 3])
def test_trains_without_an_interval_space_themselves_evenly(trains):
    plant = ring(demand=1, interval=None, pickup_time=0.1, deposit_time=0.15, devices=trains)
    (fleet,) = tbsmip.evaluate(plant, 1).fleets
    # Handling keeps a quarter of a train busy, and the others drive.
    assert fleet.tour.interval == pytest.approx(10 / (trains - 0.25))
    assert fleet.tour.mean_gap > fleet.tour.interval


def test_late_trains_lengthen_the_gap():
    """One train whose tour takes as long as its interval. The gap is the mean of the larger of the two."""
    (fleet,) = tbsmip.evaluate(ring(interval=10, travel_scv=0.1), 1).fleets
    deviation = math.sqrt(0.1 * (4 + 9 + 25))
    assert fleet.tour.mean_gap == pytest.approx(10 + deviation / math.sqrt(2 * math.pi))


def test_congestion_stretches_the_tour_but_not_the_interval():
    (fleet,) = tbsmip.evaluate(ring(devices=3, congestion=0.1), 1).fleets
    assert (fleet.tour.tour_time, fleet.tour.interval) == pytest.approx((10 / 0.8, 20))


def test_trains_that_cannot_keep_the_interval_are_stable_but_not_feasible():
    found = tbsmip.evaluate(ring(interval=4), 1)
    assert found.parts[0].lead_time == pytest.approx(10 / 2 + 5)
    assert found.reasons == (
        "a fleet of 1 train cannot keep its interval of 4.000, as a tour would take 10.00; "
        "it needs 3 trains, or larger batches",
    )


def test_more_trains_do_not_cure_a_full_stretch_at_a_fixed_interval():
    (reason,) = tbsmip.evaluate(ring(demand=0.3, loads_per_trip=4), 1).reasons
    assert reason == (
        'a fleet of 1 train would be 150.0% full from "A" to "B"; no number of trains would do; '
        "try a shorter interval, or a larger loads_per_trip, or larger batches"
    )


def test_more_trains_cure_it_without_an_interval():
    (reason,) = tbsmip.evaluate(ring(demand=1, loads_per_trip=4, interval=None), 1).reasons
    assert "250.0% full" in reason
    assert "it needs 3 trains" in reason


def test_trains_with_more_handling_than_time_are_told_so():
    """The 20 loads of an interval take 30, and the drive 10. Two trains would be late half of the time."""
    (reason,) = tbsmip.evaluate(ring(demand=1, pickup_time=1.5), 1).reasons
    assert "would need more time for taking up and putting down than it has; it needs 3 trains" in reason


@pytest.mark.parametrize(
    ("limits", "trains"),
    [({}, 2), ({"max_utilization": 0.45}, 5), ({"reserve": 1}, 3), ({"peak": 3, "pickup_time": 1}, 3)],
)
def test_the_limits_say_how_many_trains_keep_the_interval(limits, trains):
    """A tour of 10 must fit in c intervals of 5.5. At the peak, 1.65 loads a tour add 1.65 to it."""
    plant = ring(interval=5.5, **limits)
    overload = tbsmip.wip_model(plant)([1], np.arange(1, 7)).overload
    assert (overload == 0).tolist() == [size >= trains for size in range(1, 7)]


@pytest.mark.parametrize(
    ("fleet", "growth"),
    [
        ({"loads_per_trip": 3}, 3 / 2),  # 2 loads come in an interval.
        ({"pickup_time": 0.01, "interval": 10.5}, 0.5 / 0.0105),  # The handling may take the spare 0.5.
        ({"loads_per_trip": 3, "interval": None}, 3),
    ],
)
def test_the_saturated_load_tells_how_far_the_flow_can_grow(fleet, growth):
    (state,) = fleet_states(tbsmip.wip_model(ring(**fleet))([1], 1))
    assert 1 / state.saturated_load[0] == pytest.approx(growth)


def test_a_schedule_shortens_the_wait_for_a_place():
    """On a strict schedule 3.2 loads come in each gap, so none is ever left behind by a train of 4."""
    plant = ring(demand=3.2 / 20, loads_per_trip=4)
    at_random = tbsmip.evaluate(plant, 1).pickup_wait - 10
    on_schedule = tbsmip.evaluate(plant.replace(release_scv=0), 1).pickup_wait - 10
    assert 0 <= on_schedule < at_random / 10


def test_a_stretch_that_no_load_passes_has_a_finite_wait():
    flows = [{"from": "A", "to": "B", "trips": 0.3, "scv": 0}, {"from": "C", "to": "A", "trips": 0.2, "scv": 3}]
    train = {"devices": 1, "speed": 1, "tour": STATIONS, "loads_per_trip": 4}
    found = tbsmip.evaluate(tbsmip.Plant(fleet=train, distances=DISTANCES, flows=flows))
    assert 10 / 2 < found.pickup_wait < math.inf
