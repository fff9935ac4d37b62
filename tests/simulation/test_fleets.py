"""Flows, two distances, and the fleet's limits."""

import pytest

import tbsmip
from support.simulated import MARGIN, NEVER, played

SHORT = {"loads": 10_000}


def shuttle(trips=0.5, **fleet):
    """Flows alone, with an exponential trip of 1 and no way back: an M/M/c queue."""
    return tbsmip.Plant(
        fleet={"speed": 1.0} | fleet,
        flows=[{"from": "A", "to": "B", "trips": trips}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [0, 0]]},
    )


def test_flows_empties_and_two_distances_on_paper():
    """The vehicle starts at B, and an empty trip takes 2 wherever it goes.

    It carries the three loads from 2 to 6, 8 to 12 and 14 to 18. The flow's load has called at 1, and rides from 20 to
    27. The first two containers have called at 12, and ride back from 29 to 34. The third stays.
    """
    plant = tbsmip.Plant(
        fleet={"speed": 2.0, "traffic_factor": 0.5, "travel_scv": 0.0},
        stations=[{"name": name, "kind": "io"} for name in "ABC"],
        parts=[{"name": "P", "demand": 1 / NEVER, "route": ["A", "B"], "lot": 6, "empties_per_trip": 2}],
        flows=[{"from": "C", "to": "A", "trips": 1 / NEVER}],
        distances={
            "stations": list("ABC"),
            "matrix": [[0, 4, 9], [5, 0, 9], [7, 9, 0]],
            "empty_matrix": [[2] * 3] * 3,
        },
    )
    found = played(plant, 2, 1, releases=[0, 1])
    assert (found.lead_time[0], found.total) == pytest.approx((12, 6 * 12 / 100))
    assert (found.loaded_share, found.empty_share) == pytest.approx((0.24, 0.10))
    assert found.output_wait.tolist() == [(2 + 8 + 14) / 3, 17, 19]
    assert found.output_loads_p95.tolist() == [2, 1, 1]
    assert found.output_queue[1:].tolist() == [0, 0]
    assert (found.trips, *found.part_trips, *found.move_trips) == pytest.approx([0.05, 0.03, 0.03, 0.01, 0.01])


def test_a_plant_of_flows_alone_has_a_wait_and_no_wip():
    found = tbsmip.simulate(shuttle(), devices=1, precision=0.02, **SHORT)
    assert found.pickup_wait == pytest.approx(1, abs=MARGIN * found.fleet_half_width.pickup_wait)
    assert found.fleet_half_width.pickup_wait <= 0.02 * found.pickup_wait
    assert found.pickup_wait_p95 == pytest.approx(4.605, rel=0.05)  # Where 0.5 exp(-t / 2) is 0.05.
    assert (found.wip.total, found.parts, found.warnings, found.at_peak) == (0, (), (), None)
    assert "WIP" not in str(found)


def test_the_plants_rule_is_the_default_and_an_argument_overrides_it():
    plant = tbsmip.load("workshop")
    own = tbsmip.simulate(plant.with_dispatch("sttf"), 5, loads=500)
    assert own == tbsmip.simulate(plant, 5, dispatch="nearest", loads=500)
    assert (own.dispatch, tbsmip.simulate(plant.with_dispatch("sttf"), 5, dispatch="fcfs", loads=500).dispatch) == (
        "sttf",
        "fcfs",
    )


def test_the_peak_run_has_the_peaks_flow_and_lacks_the_reserve():
    found = tbsmip.simulate(shuttle(peak=1.4, reserve=1), devices=2, **SHORT)
    peak = found.at_peak
    assert (found.feasible, peak.devices) == (True, 1)
    assert peak.utilization == pytest.approx(0.7, abs=MARGIN * peak.utilization_half_width)
    assert peak.pickup_wait == pytest.approx(0.7 / 0.3, abs=MARGIN * peak.pickup_wait_half_width)
    assert found.pickup_wait == pytest.approx(0.0625 / 0.9375, abs=MARGIN * found.fleet_half_width.pickup_wait)
    assert "At peak  1 vehicle in service" in str(found)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"max_wait": 0.8}, "over its max_wait of 0.8"),
        ({"max_wait": 1.5, "peak": 1.4}, "at its peak of 1.4 times the flow"),
        ({"max_utilization": 0.6, "peak": 1.4}, "max_utilization"),
        ({"peak": 2.5}, "loaded trips alone"),
        ({"reserve": 1}, "none left beside its reserve"),
    ],
)
def test_a_broken_limit_is_named_and_the_normal_figures_stay(limits, words):
    found = tbsmip.simulate(shuttle(**limits), devices=1, **SHORT)
    assert (found.stable, found.feasible) == (True, False)
    assert words in found.reasons[0]
    assert found.utilization == pytest.approx(0.5, abs=0.01)
    assert not tbsmip.evaluate(shuttle(**limits), devices=1).feasible


def test_a_limit_inside_the_interval_gives_a_warning():
    wait = tbsmip.simulate(shuttle(), devices=1, **SHORT).pickup_wait
    found = tbsmip.simulate(shuttle(max_wait=0.9999 * wait), devices=1, **SHORT)
    assert found.feasible
    assert "not beyond doubt" in found.warnings[0]


def test_the_stations_are_not_tested_at_the_peak():
    plant = tbsmip.load("workshop")
    found = tbsmip.simulate(plant.replace(fleet=plant.to_dict()["fleet"] | {"peak": 2.0}), 5, 4, loads=2_000)
    assert max(station.utilization for station in found.stations) > 0.6
    assert found.feasible
    assert found.at_peak.utilization == pytest.approx(2 * found.utilization, rel=0.04)
