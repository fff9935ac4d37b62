"""Shared trips, tours, congestion and no fleet, with constant times and set releases, worked out on paper.

The stations lie on a line, at the `PLACES`, and vehicles drive one unit of it in one unit of time.
"""

import numpy as np
import pytest

import tbsmip
from support.simulated import played

PLACES = {"A": 0, "B": 4, "C": 5, "D": 9}
# Round the tour takes 4 + 1 + 4 + 9 = 18 of driving.
TOUR = {"tour": list(PLACES), "loads_per_trip": 2, "stop_time": 0.5, "pickup_time": 0.25, "deposit_time": 1.0}


def trace(loads, devices=1, part_keys=None, **fleet):
    """Each (release time, route) is a part type of its own. Vehicle n starts where the n-th leg ends."""
    where = np.array(list(PLACES.values()))
    parts = [{"name": index, "demand": 1e-12, "route": list(route)} for index, (_, route) in enumerate(loads)]
    plant = tbsmip.Plant(
        fleet={"speed": 1.0, "travel_scv": 0.0} | fleet,
        stations=[{"name": name, "kind": "io"} for name in PLACES],
        parts=[part | (part_keys or {}) for part in parts],
        distances={"stations": list(PLACES), "matrix": abs(where - where[:, None])},
    )
    return played(plant, 1, devices, [release for release, _ in loads])


def deliveries(loads, devices=1, **fleet):
    releases = [release for release, _ in loads]
    return pytest.approx(trace(loads, devices, **fleet).lead_time + releases)


def test_a_vehicle_takes_the_oldest_loads_for_the_same_next_station():
    """It reaches A at 4, and has room for two of the three others for B. The load for C is older, but is left."""
    loads = [(0, "AB"), (0.5, "AC"), (1, "AB"), (2, "AB"), (3, "AB")]
    assert deliveries(loads, loads_per_trip=3) == [8, 17, 8, 8, 26]

    found = trace(loads, loads_per_trip=3)
    assert found.trips == pytest.approx(3 / 100)
    assert found.mean_loads_by_fleet == pytest.approx([5 / 3])
    assert found.pickup_wait == pytest.approx((4 + 11.5 + 3 + 2 + 19) / 5)
    assert (found.loaded_share, found.empty_share) == pytest.approx((0.13, 0.13))
    assert found.in_transit == pytest.approx((4 * 4 + 5) / 100)
    assert found.part_trips == pytest.approx([0.01] * 5)


def test_a_load_with_a_vehicle_on_its_way_is_not_taken_by_another():
    """The second vehicle is called at 1, and comes at 5. The third load finds no idle one, and joins the first."""
    assert deliveries([(0, "AB"), (1, "AB"), (2, "AB")], devices=2, loads_per_trip=3) == [8, 9, 8]


def test_a_shared_trip_takes_as_long_as_for_one_load():
    fleet = {"loads_per_trip": 2, "pickup_time": 1.0, "deposit_time": 2.0}
    assert deliveries([(0, "AB"), (1, "AB")], **fleet) == [4 + 7, 4 + 7]


@pytest.mark.parametrize(
    ("dispatch", "expected"),
    [
        ("fcfs", [8, 22, 31, 40, 22, 40]),
        ("mod-fcfs", [8, 30, 39, 12, 30, 12]),
        ("sttf", [8, 30, 21, 12, 30, 12]),
    ],
)
def test_every_rule_chooses_the_load_that_calls_and_others_join_it(dispatch, expected):
    """The first four go as they would alone, by each rule. The last two ride with the second and the fourth."""
    loads = [(0, "AB"), (1, "DA"), (2, "CD"), (3, "BA"), (4, "DA"), (5, "BA")]
    assert deliveries(loads, loads_per_trip=2, dispatch=dispatch) == expected


def test_loads_that_arrive_together_at_a_store_go_on_together():
    assert deliveries([(0, "ABD"), (1, "ABD"), (2, "ABD")], loads_per_trip=3) == [13, 13, 13]


def test_a_vehicle_that_stands_there_takes_a_whole_lot_at_its_release():
    """The first load brings the vehicle to A. All four loads of the second type's lot leave at 20."""
    found = trace([(0, "BA"), (20, "AD")], part_keys={"lot": 4}, loads_per_trip=4)
    assert found.lead_time == pytest.approx([8, 9])
    assert found.trips == pytest.approx(2 / 100)


def test_a_train_puts_down_first_and_pays_the_stop_once():
    """It leaves A empty at 0, and takes up two loads at B from 4 to 5. The third finds no room.

    At C it puts one down from 6 to 7.5, and takes up the waiting load by 7.75, with no second stop time. That one rides
    past A to B. The other is down at D by 11.75 + 1.5, and the train is back at A at 22.25. It leaves at 30, so the
    load for B is down by 35.5. The third load is then taken up, by 35.75, and is down at C by 38.25.
    """
    loads = [(1, "BC"), (2, "BD"), (3, "BC"), (7, "CB")]
    assert deliveries(loads, interval=30, **TOUR) == [7.5, 13.25, 38.25, 35.5]

    found = trace(loads, interval=30, **TOUR)
    assert found.pickup_wait == pytest.approx((3 + 2 + 32.5 + 0.5) / 4)
    assert found.trips == pytest.approx(1 / 30)
    # The tours take 22.25, 21.25 and 18, and the last has run for 10.
    assert found.tour_time_by_fleet == pytest.approx([61.5 / 3])
    assert found.utilization == pytest.approx(0.715)
    assert found.loaded_share == pytest.approx((18.25 + 8.25) / 100)
    assert found.taken_up == pytest.approx([0, 3 / 4, 1 / 4, 0])
    assert found.put_down == pytest.approx([0, 1 / 4, 2 / 4, 1 / 4])
    assert found.fill == pytest.approx([1 / 8, 3 / 8, 2 / 8, 1 / 8])
    assert found.containers_p95.tolist() == [0, 3, 1, 1]


def test_a_load_that_comes_during_the_taking_up_waits_for_the_next_train():
    assert deliveries([(1, "BC"), (4.1, "BC")], interval=30, **TOUR) == [7.25, 37.25]


def test_a_train_puts_down_at_the_first_stop_before_it_waits():
    """The load from D is down at A by 9 + 0.75 + 9 + 1.5. The one that comes at 25 leaves at 30, with no stop time."""
    assert deliveries([(1, "DA"), (25, "AB")], interval=30, **TOUR) == [20.25, 30.25 + 4 + 1.5]


def test_a_lot_that_does_not_fit_a_train_is_split_between_two():
    """Two loads leave at 30 and are down at B by 31 + 4 + 2.5. The third leaves at 60."""
    found = trace([(1, "AB")], part_keys={"lot": 3}, interval=30, **TOUR)
    assert found.lead_time == pytest.approx([(2 * 37.5 + 66.25) / 3 - 1])


def test_an_empty_container_goes_back_on_the_train_that_brought_it():
    """It is down at C at 7.25, is taken up at once, and is put down at B on the next tour."""
    found = trace([(1, "BC")], part_keys={"empties_per_trip": 1}, interval=30, **TOUR)
    assert found.fill == pytest.approx([1 / 8] * 4)
    assert found.output_wait[2] == pytest.approx(0, abs=1e-12)
    assert found.in_transit == pytest.approx(3.25 / 100)


def test_a_late_train_delays_all_later_ones():
    """The first tour ends at 20.25, so the second begins then and not at 19. The third begins at 39.25."""
    assert deliveries([(1, "BC"), (35, "AB")], interval=19, **TOUR) == [7.25, 39.25 + 0.75 + 4 + 1.5]


def test_trains_leave_an_interval_apart_and_may_overtake():
    """The first takes up at B from 4 to 24. The second leaves A at 2 and passes it, so it finds the load at C."""
    slow = TOUR | {"pickup_time": 10.0, "stop_time": 0.0, "deposit_time": 0.0}
    assert deliveries([(1, "BD"), (2, "BD"), (3, "CD")], devices=2, interval=2, **slow) == [29, 29, 7 + 10 + 4]


def test_availability_and_congestion_stretch_a_tour_but_not_its_interval():
    """Each halves the speed. The second train leaves at 30, takes up in 4 x 0.75, drives 4 x 4 and puts down in 6."""
    assert deliveries([(1, "AB")], devices=2, interval=30, availability=0.5, congestion=0.5, **TOUR) == [55]


def test_congestion_slows_empty_trips_loaded_trips_and_handling():
    """Three vehicles have 1 - 2 x 0.1 of the speed of one."""
    assert deliveries([(0, "AB")], devices=3, congestion=0.1, pickup_time=2.0) == [(4 + 4 + 2) / 0.8]


def test_without_a_fleet_the_loads_of_a_lot_move_on_at_once():
    """Loads of 2, 2 and 1 leave the saw at 3, 5 and 6. The mill takes 3 a part, and finishes them at 9, 15 and 18."""
    plant = tbsmip.Plant(
        stations=[
            {"name": "Dock", "kind": "io"},
            {"name": "Saw", "time": 1.0, "setup": 1.0, "scv": 0.0},
            {"name": "Mill", "time": 3.0, "scv": 0.0},
        ],
        parts=[{"name": "Bar", "demand": 1e-12, "route": ["Dock", "Saw", "Mill", "Dock"], "lot": 5}],
    )
    found = played(plant, 2, None, [0])
    assert found.lead_time == pytest.approx([(2 * 9 + 2 * 15 + 18) / 5])
    assert found.total == pytest.approx(66 / 100)
    assert (found.output_queues, found.in_transit, found.trips) == (0, 0, 0)
