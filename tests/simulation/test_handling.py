"""Tours, shared trips, congestion, timetabled flows and no fleet, against exact results and published cases."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import tbsmip
from support.simulated import MARGIN, assert_near
from tbsmip.formulations import Objective
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.simulation.runs.workers import Workers
from tbsmip.simulation.saturation import simulated_saturated_load

INDEPENDENT_RUNS = json.loads(Path(__file__).with_name("independent_runs.json").read_text())
SHORT = {"loads": 20_000, "workers": 1}


def shuttle(trips, there=1.0, back=1.0, scv=1.0, **fleet):
    """One flow from A to B, with constant travel times."""
    return tbsmip.Plant(
        fleet={"speed": 1.0, "travel_scv": 0.0} | fleet,
        flows=[{"from": "A", "to": "B", "trips": trips, "scv": scv}],
        distances={"stations": ["A", "B"], "matrix": [[0, there], [back, 0]]},
    )


def shuttle_train(trips, places=50, **keys):
    return shuttle(trips, tour=["A", "B"], loads_per_trip=places, **keys)


def simulate(plant, devices=1, **options):
    return tbsmip.simulate(plant, None, devices, **SHORT | options)


@pytest.mark.parametrize("case", INDEPENDENT_RUNS, ids=lambda case: case["plant"]["name"])
def test_the_figures_are_those_of_an_independent_simulation(case):
    """The other simulation ran longer than this one, so its errors are the smaller."""
    found = tbsmip.simulate(tbsmip.Plant(**case["plant"]), case["batches"], workers=1)
    assert found.half_width.total < 0.015 * case["wip"]
    assert found.wip.total == pytest.approx(case["wip"], abs=MARGIN * found.half_width.total)
    for part, lead_time in zip(found.parts, case["lead_times"], strict=True):
        assert_near(part, "lead_time", lead_time)
    for fleet, expected in zip(found.fleets, case["fleets"], strict=True):
        assert_near(fleet, "utilization", expected["utilization"])
        assert_near(fleet, "pickup_wait", expected["pickup_wait"])
        assert fleet.trips == pytest.approx(expected["trips"], rel=0.005)


def test_one_train_serves_the_published_milk_run():
    """It drives 2,000 ft at 264 ft/min, stops 9 times, and handles 40 loads: 7.576 + 4.5 + 15.5 min of each 30."""
    found = simulate(tbsmip.load("milk-run"))
    (fleet,) = found.fleets
    assert found.feasible
    assert (fleet.tour.tour_time, fleet.tour.mean_gap) == pytest.approx((27.576, 30), rel=1e-3)
    assert fleet.utilization == pytest.approx(27.576 / 30, rel=1e-3)
    assert (fleet.tour.fill, fleet.tour.fullest_stretch) == (pytest.approx(40 / 48), ("Market", "S1"))
    assert [(stop.containers, stop.containers_p95) for stop in fleet.tour.stops] == [(40, 40)] + [(5, 5)] * 8
    assert "The fullest stretch, from Market to S1, is 83.3% full" in str(found)


def test_the_published_congestion_takes_a_fourth_vehicle():
    """A round takes 550 / 200 + 1.5 = 4.25 min, 40 times an hour. Four vehicles have 85% of their speed."""
    plant = shuttle(40 / 60, 250, 300, speed=200, pickup_time=0.75, deposit_time=0.75, congestion=0.05)
    assert_near(simulate(plant, 4).fleets[0], "utilization", 40 / 60 * 4.25 / 0.85 / 4)
    assert not simulate(plant, 3).stable


def test_the_published_travel_times_keep_seven_vehicles_87_percent_busy():
    plant = tbsmip.Plant(
        time_unit="min",
        fleet={"pickup_time": 1, "deposit_time": 1, "availability": 0.85},
        flows=[{"from": "A", "to": "B", "trips": 0.8}],
        distances={"unit": "min", "stations": ["A", "B"], "matrix": [[0, 2.5], [2, 0]]},
    )
    assert_near(simulate(plant, 7).fleets[0], "utilization", 0.8 * 6.5 / 0.85 / 7)


def test_too_many_vehicles_stand_still():
    (reason,) = simulate(shuttle(0.1, congestion=0.25), 5).reasons
    assert "comes to a standstill with its congestion of 0.25; it needs fewer vehicles" in reason


def test_the_congestion_at_the_peak_is_that_of_the_vehicles_in_service():
    found = simulate(shuttle(0.5, congestion=0.1, peak=1.2, reserve=1), 4)
    assert found.at_peak.utilization == pytest.approx(1.2 * 0.5 * 2 / 0.8 / 3, rel=0.01)


def test_a_timetabled_flow_never_waits_for_a_vehicle_that_keeps_up():
    assert simulate(shuttle(0.49, scv=0)).pickup_wait == pytest.approx(1.0)


def test_a_flow_of_erlang_gaps_waits_as_in_the_gm1_queue():
    """Gaps of two stages at a load of 0.5 give r = (1 / (2 - r))², so r = (3 - √5) / 2, and W = r / (1 - r)."""
    sigma = (3 - math.sqrt(5)) / 2
    found = simulate(shuttle(0.5, back=0, scv=0.5, travel_scv=1.0))
    assert_near(found.fleets[0], "pickup_wait", sigma / (1 - sigma))


@pytest.mark.parametrize("dispatch", ["fcfs", "mod-fcfs", "sttf"])
def test_shared_trips_wait_as_in_the_bulk_service_queue(dispatch):
    """Loads come at the rate 1, and a trip for one or two of them ends at the rate 1.

    By the balance equations, the vehicle is idle with some chance P, and busy while q loads wait with the chance P r^q,
    where r³ - 2 r + 1 = 0.
    """
    root = (math.sqrt(5) - 1) / 2
    idle = 1 / (1 + 1 / (1 - root))
    (fleet,) = simulate(shuttle(1.0, back=0, travel_scv=1.0, loads_per_trip=2, dispatch=dispatch)).fleets
    assert_near(fleet, "utilization", 1 - idle)
    assert_near(fleet, "trips", 1 - idle)
    assert_near(fleet, "mean_loads", 1 / (1 - idle))
    assert_near(fleet, "pickup_wait", idle * root / (1 - root) ** 2)


def test_shared_trips_are_stable_while_nearly_always_busy_but_not_beyond_full_trips():
    """A round takes 2, so a vehicle for 4 loads moves 2 in a unit of time."""
    found = simulate(shuttle(1.8, loads_per_trip=4))
    assert found.feasible
    assert found.utilization > 0.98
    assert "did not settle" in simulate(shuttle(2.1, loads_per_trip=4)).reasons[0]
    assert "105.0% busy with full trips alone" in simulate(shuttle(4.2, loads_per_trip=4)).reasons[0]


@pytest.mark.parametrize("guess", [0.3, 0.5, 0.9])
def test_the_saturated_load_of_shared_trips_is_that_of_full_ones(guess):
    plant = shuttle(1.0, loads_per_trip=4)
    plan = choose_plan(plant, None, 1)
    load = simulated_saturated_load(network_of(plant), plan, guess, 40_000, 0, Workers(None, 1), lambda runs: None)
    assert load == pytest.approx(1.0 * 2 / 4, rel=0.02)


def test_a_punctual_train_with_room_is_awaited_for_half_its_interval():
    """The loads of an interval are Poisson with a mean of 4.1. They are at most 7 in 94.3%, and 8 in 97.6%."""
    found = simulate(shuttle_train(0.41, interval=10, stop_time=1.0, pickup_time=0.1))
    (fleet,) = found.fleets
    assert_near(fleet, "pickup_wait", 5)
    assert_near(fleet.tour, "tour_time", 2 + 2 * (1 - math.exp(-4.1)) + 0.41)
    assert_near(fleet.tour, "fill", 4.1 / 50)
    assert found.pickup_wait_p95 == pytest.approx(9.5, rel=0.03)
    assert [(stop.containers, stop.containers_p95) for stop in fleet.tour.stops] == [(5, 8), (5, 8)]


def test_chance_does_not_add_a_container_to_a_whole_number():
    for seed in range(4):
        tour = simulate(shuttle_train(0.4, interval=10), seed=seed, loads=2_000).fleets[0].tour
        assert tour.stops[0].containers == 4


def test_a_train_of_one_place_is_a_queue_with_service_at_fixed_times():
    """Beside half an interval, a load waits for u / (2 (1 - u)) intervals, as in the M/D/1 queue."""
    found = simulate(shuttle_train(0.06, places=1, interval=10))
    assert_near(found.fleets[0], "pickup_wait", 10 * (0.5 + 0.6 / 0.8))


def test_late_trains_lengthen_the_gap():
    """The tour is exponential with a mean of 2, so the gap is max(3, tour), whose mean is 3 + 2 exp(-3 / 2)."""
    (fleet,) = simulate(shuttle_train(1.0, there=2, back=0, interval=3, travel_scv=1.0)).fleets
    assert_near(fleet.tour, "mean_gap", 3 + 2 * math.exp(-1.5))
    assert_near(fleet, "utilization", 2 / (3 + 2 * math.exp(-1.5)))


def test_without_an_interval_trains_space_themselves_evenly():
    """Three trains on a tour of 12 come every 4."""
    (fleet,) = simulate(shuttle_train(1.0, there=5, back=7), 3).fleets
    assert fleet.tour.interval == pytest.approx(4)
    assert_near(fleet, "pickup_wait", 2)


def test_trains_that_cannot_keep_their_interval_are_stable_but_not_feasible():
    found = simulate(shuttle_train(1.0, there=5, back=7, interval=5), 2)
    assert (found.stable, found.feasible) == (True, False)
    assert "needs 120.0% of the time that its interval allows for a tour, and so falls behind" in found.reasons[0]
    assert simulate(shuttle_train(1.0, there=5, back=7, interval=5), 3).feasible


@pytest.mark.parametrize("loads", [1_234, 1_237, 100_001])
@pytest.mark.parametrize(("interval", "max_utilization"), [(6.1, 1.0), (7.625, 0.8)])
def test_trains_that_just_keep_their_interval_are_feasible_however_long_the_run(interval, max_utilization, loads):
    plant = shuttle_train(1.0, there=5.1, back=7.1, interval=interval, max_utilization=max_utilization)
    found = simulate(plant, 2, loads=loads, replications=2)
    assert (found.feasible, found.warnings) == (True, ())


def test_trains_with_just_as_many_places_as_loads_are_unstable():
    (reason,) = simulate(shuttle_train(0.5, places=5, interval=10)).reasons
    assert "5.00 loads or more on the fullest stretch of a tour, in 5 places; it needs a shorter interval" in reason


def test_trains_that_have_more_handling_than_time_need_more_trains():
    (reason,) = simulate(shuttle_train(1.0, interval=10, pickup_time=1.0, deposit_time=1.5), 2).reasons
    assert reason == "a fleet of 2 trains would be 125.0% busy with handling alone; it needs more trains"


def test_a_peak_brings_a_train_more_loads_at_the_same_interval():
    """At the peak a tour takes 2 + 0.5 x 1.5 x 4 = 5 of its 10, and the wait is still half the interval."""
    limits = {"peak": 1.5, "max_utilization": 0.9, "max_wait": 6}
    busy, wait = simulate(shuttle_train(0.4, interval=10, deposit_time=0.5, **limits)).limits
    assert busy.value == pytest.approx(0.5, abs=MARGIN * busy.half_width)
    assert wait.value == pytest.approx(5, abs=MARGIN * wait.half_width)
    assert "at its peak" in simulate(shuttle_train(0.4, places=5, interval=10, peak=1.5)).reasons[0]


def test_a_tour_that_takes_no_time_needs_an_interval():
    with pytest.raises(tbsmip.InputError, match="interval"):
        simulate(shuttle_train(1.0, there=0, back=0))


def test_a_trip_is_paid_for_once_however_many_loads_it_moves():
    train = shuttle_train(1.0, interval=10)
    assert Objective(trip=3.0).costs(train, simulate(train).measures).total == pytest.approx([0.3], rel=1e-3)
    # A vehicle that is nearly never idle makes a trip in each round of 2.
    shared = shuttle(5.0, loads_per_trip=50)
    assert Objective(trip=3.0).costs(shared, simulate(shared).measures).total == pytest.approx([1.5], rel=1e-3)


def test_without_a_fleet_a_line_is_a_jackson_network():
    """Each station is an M/M/1 queue, with u / (1 - u) parts."""
    plant = tbsmip.Plant(
        stations=[{"name": "Dock", "kind": "io"}, {"name": "Saw", "time": 1.0}, {"name": "Mill", "time": 1.5}],
        parts=[{"name": "Bar", "demand": 0.5, "route": ["Dock", "Saw", "Mill", "Dock"]}],
    )
    found = tbsmip.simulate(plant, 1, **SHORT)
    assert_near(found.parts[0], "wip", 1 + 3)
    assert (found.devices, found.fleets, found.utilization, found.from_to) == (0, (), None, ())
    assert "pick-up" not in str(found)


@pytest.mark.parametrize("name", ["shared_trips 101", "tours 200"])
def test_two_plans_share_their_random_numbers(name):
    """On numbers of their own, the difference would vary 1.4 times as much as either plan's WIP."""
    (case,) = [case for case in INDEPENDENT_RUNS if case["plant"]["name"] == name]
    plant = tbsmip.Plant(**case["plant"])

    def wips(batches, devices):
        return np.array(tbsmip.simulate(plant, batches, devices, loads=3_000, workers=1).replication_wip)

    batches = case["batches"]
    base = wips(batches, plant.fleet.devices)
    with_a_vehicle_more = wips(batches, plant.fleet.devices + 1)
    with_a_larger_batch = wips([batches[0] + 1, *batches[1:]], plant.fleet.devices)
    assert np.std(with_a_vehicle_more - base) < 0.5 * np.std(base)
    assert np.std(with_a_larger_batch - base) < 0.5 * np.std(base)


def test_the_saturated_load_of_one_of_several_fleets_allows_for_its_congestion():
    """A round takes 2, and three trucks have 80% of the speed of one."""
    plant = tbsmip.Plant(
        fleet={"speed": 1.0},
        fleets=[{"name": "Cart"}, {"name": "Truck", "congestion": 0.1}],
        flows=[{"from": "A", "to": "B", "trips": 0.4}, {"from": "A", "to": "B", "trips": 0.8, "fleet": "Truck"}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
    )
    plan = choose_plan(plant, None, [1, 3])
    load = simulated_saturated_load(network_of(plant), plan, 1.8, 60_000, 0, Workers(None, 1), lambda runs: None, 1)
    assert load == pytest.approx(0.8 * 2 / 0.8, rel=0.02)


@pytest.mark.parametrize(("trips", "is_stable"), [(0.97, True), (1.03, False)])
def test_late_trains_are_unstable_once_the_loads_of_their_true_gap_do_not_fit(trips, is_stable):
    """Full trains take 2 + 10 x 0.8 for a tour, and so move 1 load in a unit of time, whatever their interval."""
    found = simulate(shuttle_train(trips, places=10, interval=5, pickup_time=0.8), replications=2)
    assert found.stable == is_stable
