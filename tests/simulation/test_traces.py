"""Runs with constant times and set releases, whose every event can be worked out on paper."""

import numpy as np
import pytest

import tbsmip
from support.simulated import played

PLACES = {"A": 0, "B": 4, "C": 5, "D": 9}


def trace(loads, devices, dispatch="fcfs", batch=1, machines=(), diagonal=0, **fleet):
    """Each (release time, route) is a part type of its own. Device n starts where the n-th leg ends."""
    where = np.array(list(PLACES.values()))
    stations = {name: {"name": name, "kind": "io"} for name in PLACES} | {each["name"]: each for each in machines}
    plant = tbsmip.Plant(
        fleet={"speed": 1.0, "travel_scv": 0.0} | fleet,
        stations=list(stations.values()),
        parts=[{"name": index, "demand": 1e-12, "route": list(route)} for index, (_, route) in enumerate(loads)],
        distances={"stations": list(PLACES), "matrix": abs(where - where[:, None]) + diagonal * np.eye(4)},
    )
    return played(plant.with_dispatch(dispatch), batch, devices, [release for release, _ in loads])


@pytest.mark.parametrize(
    ("dispatch", "deliveries"),
    [
        ("fcfs", [8, 22, 31, 40]),  # In the order of the calls.
        ("mod-fcfs", [8, 30, 39, 12]),  # At B it takes the load at B; at A there is none, so the oldest.
        ("sttf", [8, 30, 21, 12]),  # From A the load at C is nearer than the older one at D.
    ],
)
def test_a_device_that_comes_free_follows_the_rule(dispatch, deliveries):
    lead_times = trace([(0, "AB"), (1, "DA"), (2, "CD"), (3, "BA")], 1, dispatch).lead_time
    assert (lead_times + np.arange(4)).tolist() == deliveries


@pytest.mark.parametrize(
    ("dispatch", "empty_trips"),
    [
        ("fcfs", [5, 4, 4]),  # The devices stand at D, B and C, and go in turn.
        ("mod-fcfs", [0, 9, 0]),  # None is at A, so the longest idle comes from D.
        ("sttf", [0, 5, 0]),  # The one at C is nearer to A.
    ],
)
def test_a_call_that_finds_several_idle_devices_follows_the_rule(dispatch, empty_trips):
    lead_times = trace([(0, "BD"), (20, "AB"), (40, "DC")], 3, dispatch).lead_time
    assert (lead_times - [5, 4, 4]).tolist() == empty_trips


def test_sttf_takes_the_older_of_two_equally_near_loads(monkeypatch):
    monkeypatch.setitem(PLACES, "D", 8)
    # At B at time 8, A and D are both 4 away.
    assert trace([(0, "AB"), (1, "DC"), (2, "AC")], 1, "sttf").lead_time.tolist() == [8, 14, 23]
    assert trace([(0, "AB"), (1, "AC"), (2, "DC")], 1, "sttf").lead_time.tolist() == [8, 16, 21]


@pytest.mark.parametrize(("dispatch", "lead_time"), [("fcfs", 4 + 4 + 1 + 1), ("mod-fcfs", 4 + 4 + 1), ("sttf", 9)])
def test_at_an_io_station_in_mid_route_the_delivering_device_is_a_candidate(dispatch, lead_time):
    assert trace([(0, "ABC")], 2, dispatch).lead_time.tolist() == [lead_time]


def test_speeds_handling_availability_and_the_diagonal_make_up_a_trip():
    fleet = {"speed": 2.0, "empty_speed": 4.0, "pickup_time": 1.0, "deposit_time": 0.5, "availability": 0.5}
    lead_times = trace([(0, "AB"), (50, "BA")], 1, diagonal=3, **fleet).lead_time
    assert lead_times.tolist() == [(4 / 4 + 4 / 2 + 1.5) / 0.5, (3 / 4 + 4 / 2 + 1.5) / 0.5]


def test_two_stops_in_a_row_queue_again_without_a_trip():
    """Loads of 2 take 1 + 2 x 5 = 11 at B.

    The first is at B at 8 and the second at 16. The machine has the first from 8 to 19, the second to 30, the first
    again to 41, and is then done. The device takes the second from 30 to 31, and the first from 42 to 43.
    """
    lathe = {"name": "B", "time": 5.0, "setup": 1.0, "scv": 0.0}
    found = trace([(0, "ABBC"), (1, "ABC")], 1, batch=2, machines=[lathe])
    assert found.lead_time.tolist() == [43, 30]
    assert found.station_wait[1] == pytest.approx((0 + 3 + 11) / 3)
    assert found.output_wait[:2] == pytest.approx([(4 + 11) / 2, (0 + 1) / 2])
    assert found.station_utilization[1] == pytest.approx(0.33)
    assert (found.loaded_share, found.empty_share) == pytest.approx((0.10, 0.09))
    # In each visit both parts wait out the setup, and the second waits for the first.
    assert found.input_queues == pytest.approx((2 * 14 + 3 * (2 * 1 + 5)) / 100)
    assert found.processors == pytest.approx(3 * (5 + 10) / 100)
    assert found.output_queues == pytest.approx(2 * 16 / 100)
    assert found.in_transit == pytest.approx(2 * 10 / 100)
    assert found.total == pytest.approx(2 * (43 + 30) / 100)


def test_a_second_machine_takes_the_second_load_at_once():
    lathes = {"name": "B", "time": 30.0, "scv": 0.0, "machines": 2}
    # They reach B at 8, 16 and 24, and the third has to wait until 38.
    assert trace([(0, "ABC"), (1, "ABC"), (2, "ABC")], 1, machines=[lathes]).station_wait[1] == pytest.approx(14 / 3)
