"""Congestion, a flow's scv, and a plant without a fleet."""

import numpy as np
import pytest

import tbsmip
from support.halls import hall
from tbsmip.wip.measures import PLACES

MODELS = pytest.mark.parametrize("model", ["classic", "refined"])


def shuttle(trips=1.0, scv=1.0, **fleet):
    """Each call takes a vehicle 1 there and 1 back."""
    return tbsmip.Plant(
        fleet={"speed": 1, "travel_scv": 0, **fleet},
        stations=[{"name": "A", "kind": "io"}, {"name": "B", "kind": "io"}],
        parts=[],
        flows=[{"from": "A", "to": "B", "trips": trips, "scv": scv}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
    )


@MODELS
@pytest.mark.parametrize("lots", [{}, {"lot": 8}], ids=["loads", "lots"])
@pytest.mark.parametrize("kind", [{}, {"dispatch": "sttf"}, {"dispatch": "mod-fcfs", "loads_per_trip": 3}])
def test_congestion_is_a_traffic_factor_that_depends_on_the_size(model, lots, kind):
    congested = tbsmip.wip_model(hall("west", {"congestion": 0.1, **kind}, **lots), model)([3, 3], 4)
    slowed = tbsmip.wip_model(hall("west", {"traffic_factor": 0.7, **kind}, **lots), model)([3, 3], 4)
    for measure in ("total", *PLACES, "lead_time", "utilization", "pickup_wait", "fleet_moment", "loaded_load"):
        assert getattr(congested, measure) == pytest.approx(getattr(slowed, measure)), measure


def test_the_overload_leads_to_the_sizes_that_work_from_both_sides():
    """c vehicles do the work of c (1.1 - 0.1 c), which is over 2.9 only for 5 and 6. From 11 on they stand still."""
    overload = tbsmip.wip_model(shuttle(1.45, congestion=0.1))([], np.arange(1, 16)).overload
    assert np.flatnonzero(overload == 0).tolist() == [4, 5]
    assert (np.diff(overload[:5]) < 0).all()
    assert (np.diff(overload[5:]) > 0).all()


@pytest.mark.parametrize(
    ("trips", "devices", "words"),
    [
        (1.45, 2, "161.1% busy under fcfs dispatch; it needs 5 vehicles"),
        (1.45, 8, "120.8% busy under fcfs dispatch; fewer would hinder each other less, and 5 vehicles would do"),
        (1.45, 11, "would stand still, at a congestion of 10.0% for each further one; fewer"),
        (1.6, 5, "106.7% busy under fcfs dispatch; no number of vehicles would do"),
    ],
)
def test_the_reason_says_which_way_to_go(trips, devices, words):
    (reason,) = tbsmip.evaluate(shuttle(trips, congestion=0.1), devices=devices).reasons
    assert words in reason


def test_a_narrow_range_of_large_fleets_is_found():
    """c (1.001 - 0.001 c) is over 250.48 from 497 to 504."""
    (reason,) = tbsmip.evaluate(shuttle(125.24, congestion=0.001), devices=1).reasons
    assert reason.endswith("it needs 497 vehicles")


def test_the_reserve_is_off_the_floor_at_the_peak_but_on_it_on_a_normal_day():
    found = tbsmip.wip_model(shuttle(1.45, congestion=0.1, reserve=1))([], np.array([6, 7]))
    assert found.peak_utilization == pytest.approx([2.9 / 3, 2.9 / 3])
    assert (found.fleet_overload == 0).tolist() == [True, False]
    (reason,) = tbsmip.evaluate(shuttle(1.45, congestion=0.1, reserve=1), devices=7).reasons
    assert "103.6% busy under fcfs dispatch; fewer" in reason


@pytest.mark.parametrize(("scv", "queueing"), [(0, 0), (1, 4)])
def test_the_refined_model_follows_a_flows_scv(scv, queueing):
    """D/D/1 has no queue, and M/D/1 at a load of 0.8 waits two service times. The empty trip adds 1."""
    found = tbsmip.evaluate(shuttle(0.4, scv), devices=1, model="refined")
    assert found.pickup_wait == pytest.approx(1 + queueing, abs=1e-6)


@pytest.mark.parametrize("scv", [0.25, 3])
def test_a_flows_scv_gives_the_wait_of_a_played_queue(scv):
    wait = waits = 0.0
    gaps = np.random.default_rng(0).gamma(1 / scv, scv / 0.4, 300_000).tolist()
    for gap in gaps:
        wait = max(wait + 2 - gap, 0)
        waits += wait
    found = tbsmip.evaluate(shuttle(0.4, scv), devices=1, model="refined")
    assert found.pickup_wait == pytest.approx(1 + waits / len(gaps), rel=0.15)


def test_the_classic_model_says_that_it_takes_a_timetable_as_random():
    found = tbsmip.evaluate(shuttle(0.4, scv=0), devices=1)
    assert found.pickup_wait == pytest.approx(1 + 4)
    assert any("a flow has an scv" in warning for warning in found.warnings)


@MODELS
@pytest.mark.filterwarnings("error")
def test_a_plant_without_a_fleet_is_its_machines_alone(model):
    """Two M/M/1 queues in a row, at loads of 0.5 and 0.75."""
    route = ["Dock", "Saw", "Mill", "Dock"]
    plant = tbsmip.Plant(
        stations=[
            {"name": "Dock", "kind": "io"},
            {"name": "Saw", "time": 1.0},
            {"name": "Mill", "time": 1.5, "max_queue": 3},
        ],
        parts=[{"name": "Bar", "demand": 0.5, "route": route}],
    )
    found = tbsmip.evaluate(plant, 1, model=model)
    assert (found.wip.total, found.wip.output_queues, found.wip.in_transit) == pytest.approx((1 + 3, 0, 0))
    assert (found.devices, found.fleets, found.utilization, found.pickup_wait) == (0, (), None, None)
    assert found.limits[0].value == pytest.approx(0.75**2 / 0.25)
    assert "none, so loads move in no time" in str(found)

    in_lots = plant.replace(parts=[{"name": "Bar", "demand": 0.5, "route": route, "lot": 6}])
    many = tbsmip.wip_model(in_lots, model)([[1], [2], [6]], 0)
    assert many.part_wip.sum(axis=(1, 2)) == pytest.approx(many.total)
    assert (np.diff(many.total) > 0).all()
