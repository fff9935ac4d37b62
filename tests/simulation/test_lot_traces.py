"""Lots with constant times, whose every event can be worked out on paper. A loaded trip takes `trip`, an empty none."""

import pytest

from support.simulated import played, without_travel


def trace(route, lot, batch, stations, devices=4, trip=1.0, releases=(0,), **part):
    """Each release is a type of its own."""
    plant = without_travel(
        [{"name": name, "scv": 0.0} | keys for name, keys in stations.items()],
        [
            {"name": index, "demand": 1e-12, "route": ["Dock", *route, "Dock"], "lot": lot} | part
            for index in range(len(releases))
        ],
        fleet={"speed": 1.0, "travel_scv": 0.0, "pickup_time": trip},
    )
    return played(plant, batch, devices, releases)


def test_a_fast_stop_after_a_slow_one_waits_for_enough_loads_not_to_run_dry():
    """Loads of 3 leave S at 8, 14, 20 and 26. F begins with the third at 21, and ends them at 24, 27, 30 and 33."""
    found = trace("SF", 12, 3, {"S": {"time": 2.0, "setup": 1.0}, "F": {"time": 1.0}})
    assert found.lead_time.tolist() == [(25 + 28 + 31 + 34) / 4]
    assert found.station_utilization == pytest.approx([0, 0.25, 0.12])
    assert found.setup_share == pytest.approx([0, 0.01, 0])
    assert not found.late_share.any()
    assert not found.station_wait.any()
    # At F the loads wait for 12, 9, 6 and 3, and then their parts for 0, 1 and 2.
    assert found.input_queue[2] == pytest.approx((3 * 30 + 4 * 3) / 100)
    assert found.input_loads_p95[2] == 2  # Two stand there from 15 to 30.


def test_a_slow_stop_after_a_fast_one_begins_with_the_first_load():
    """F ends its loads at 4, 7, 10 and 13. S is set up from 5 to 6, and ends them at 12, 18, 24 and 30."""
    found = trace("FS", 12, 3, {"S": {"time": 2.0, "setup": 1.0}, "F": {"time": 1.0}})
    assert found.lead_time.tolist() == [(13 + 19 + 25 + 31) / 4]


def test_a_long_setup_lets_a_fast_stop_begin_sooner():
    """The first load is at F at 9. After the setup, F ends the loads at 21, 24, 27 and 30; the last came at 27."""
    found = trace("SF", 12, 3, {"S": {"time": 2.0, "setup": 1.0}, "F": {"time": 1.0, "setup": 9.0}})
    assert found.lead_time.tolist() == [(22 + 25 + 28 + 31) / 4]


def test_a_short_last_load_holds_the_rest_and_takes_the_whole_load_time():
    """One vehicle brings 3, 3 and 1 parts at 1, 2 and 3. They are done at 8.5, 15 and 17.5."""
    found = trace("S", 7, 3, {"S": {"time": 2.0, "setup": 1.0, "load_time": 0.5}}, devices=1)
    assert found.total == pytest.approx((3 * 9.5 + 3 * 16 + 18.5) / 100)
    assert found.lead_time == pytest.approx([95 / 7])
    assert found.part_trips == pytest.approx([6 / 100])
    assert found.in_transit == pytest.approx(2 * 7 / 100)
    assert found.processors == pytest.approx((2 * (3 * 0.5 + 2 + 4 + 6) + (0.5 + 2)) / 100)


def test_a_machine_waits_for_late_loads_and_that_time_is_shown_apart():
    """The one vehicle delivers at 5, 10 and 15, and each load takes 2. It takes them away from 15, 20 and 25."""
    found = trace("S", 6, 2, {"S": {"time": 1.0}}, devices=1, trip=5.0)
    assert found.lead_time.tolist() == [25]
    assert (found.station_utilization[1], found.late_share[1]) == pytest.approx((0.12, 0.06))
    assert found.pickup_wait == pytest.approx((0 + 5 + 10 + 8 + 8 + 8) / 6)
    assert found.pickup_wait_p95 == pytest.approx(10, rel=0.03)


@pytest.mark.parametrize(("machines", "lead_time", "wait"), [(1, 22, 1), (2, 20, 0)])
def test_a_lot_that_returns_to_a_machine_which_it_still_holds(machines, lead_time, wait):
    """The lot has S from 1 to 13, and its first load is back at 11. Only a second machine can take it then."""
    found = trace("STS", 6, 2, {"S": {"time": 2.0, "machines": machines}, "T": {"time": 2.0}})
    assert (found.lead_time[0], found.station_wait[1]) == (lead_time, wait)


def test_one_machine_does_a_whole_lot_while_another_stands_idle():
    assert trace("S", 6, 2, {"S": {"time": 2.0, "machines": 2}}).lead_time.tolist() == [(6 + 10 + 14) / 3]


def test_a_store_passes_loads_straight_on_and_hides_no_slow_stop():
    stations = {"S": {"time": 2.0, "setup": 1.0}, "F": {"time": 1.0}, "R": {"kind": "io"}}
    assert trace("SRF", 12, 3, stations).lead_time.tolist() == [(26 + 29 + 32 + 35) / 4]


def test_lots_queue_whole_and_each_has_one_setup():
    """The second lot is there at 3, and gets the machine at 16."""
    found = trace("S", 6, 2, {"S": {"time": 2.0, "setup": 3.0}}, releases=(0, 2))
    assert found.lead_time.tolist() == [13, 28 - 2]
    assert (found.station_wait[1], found.setup_share[1]) == pytest.approx((13 / 2, 0.06))


def test_a_machine_with_no_repair_time_is_merely_slower():
    station = {"time": 2.0, "setup": 1.0, "load_time": 0.5, "availability": 0.5}
    assert trace("S", 2, 2, {"S": station}).lead_time.tolist() == [1 + 11 + 1]
