"""Two halls that share nothing, each with its own fleet, must behave in one network as each does alone."""

import math

import pytest

import tbsmip
from support.halls import hall, joined
from support.simulated import MARGIN
from tbsmip.wip.measures import of_fleet

LOADS = 20_000


def simulate_both(plant, west, east):
    return tbsmip.simulate(plant, 2, {"east": east, "west": west}, loads=2 * LOADS, workers=1)


def simulate_hall(plant, devices, batch=2):
    return tbsmip.simulate(plant, batch, devices, loads=LOADS, seed=1, workers=1)


def within_error(value, half_width):
    """Matches an independent estimate that is about as precise as this one."""
    assert half_width <= 0.06 * value
    return pytest.approx(value, abs=MARGIN * math.sqrt(2) * half_width)


@pytest.mark.parametrize(
    ("west_fleet", "east_fleet", "part_keys"),
    [
        ({}, {}, {}),
        ({"dispatch": "sttf", "travel_scv": 0.0}, {"travel_scv": 2.0}, {}),
        ({"dispatch": "mod-fcfs"}, {"dispatch": "sttf", "empty_speed": 20}, {"lot": 5}),
    ],
)
def test_each_hall_has_the_figures_that_it_has_alone(west_fleet, east_fleet, part_keys):
    halls = hall("west", west_fleet, **part_keys), hall("east", east_fleet, **part_keys)
    fleets = 3, 2
    together = simulate_both(joined(*halls), *fleets)

    for index, plant in enumerate(halls):
        alone = simulate_hall(plant, fleets[index])
        fleet = together.fleets[index]
        assert fleet.devices == fleets[index]
        assert fleet.utilization == within_error(alone.utilization, alone.fleet_half_width.utilization)
        assert fleet.pickup_wait == within_error(alone.pickup_wait, alone.fleet_half_width.pickup_wait)
        assert fleet.trips == pytest.approx(alone.measures.trips[0], rel=0.02)
        parts = {part.name: part for part in together.parts}
        for part in alone.parts:
            assert parts[part.name].lead_time == within_error(part.lead_time, part.half_width.lead_time)


def test_the_totals_are_sums_and_means_over_vehicles_and_calls():
    plant = joined(hall("west"), hall("east"))
    found = simulate_both(plant, 3, 1)
    west, east = of_fleet(found.measures, 0), of_fleet(found.measures, 1)
    trips = west.trips[0] + east.trips[0]
    waiting = west.trips[0] * west.pickup_wait[0] + east.trips[0] * east.pickup_wait[0]
    assert found.devices == 4
    assert found.measures.trips[0] == pytest.approx(trips)
    assert found.utilization == pytest.approx((3 * west.utilization[0] + east.utilization[0]) / 4)
    assert found.pickup_wait == pytest.approx(waiting / trips, rel=1e-3)


def test_a_load_passes_from_one_fleet_to_the_other():
    """The east fleet takes the west bar from the saw to the mill and the dock: 0.1 loads a minute, 25 and 55 m."""
    data = joined(hall("west"), hall("east")).to_dict()
    data["fleets"][0]["serves"] = ["west dock", "west saw"]
    del data["fleets"][1]["serves"]
    plant = tbsmip.Plant(**data)
    found = simulate_both(plant, 3, 8)
    west, east = of_fleet(found.measures, 0), of_fleet(found.measures, 1)
    assert west.trips[0] == pytest.approx(0.1 + 2 * 0.075, rel=0.02)
    assert east.trips[0] == pytest.approx(3 * 0.05 + 2 * 0.075 + 2 * 0.1, rel=0.02)
    own_legs = 0.05 * (1.0 + 0.7 + 1.3) + 0.075 * (1.0 + 0.8)
    assert east.loaded_load[0] == pytest.approx(own_legs + 0.1 * (0.7 + 1.3), rel=0.02)


def test_only_the_fleet_that_is_too_small_is_blamed():
    """Loaded trips take 0.72 of the west hall's one vehicle, and the empty trips overload it."""
    plant = joined(hall("west"), hall("east", {"dispatch": "sttf"}))
    found = simulate_both(plant, 1, 2)
    assert not found.stable
    (reason,) = found.reasons
    assert "under fcfs did not settle" in reason


def test_each_fleet_is_held_to_its_own_limits_at_its_own_peak():
    west = hall("west", {"peak": 1.2, "reserve": 1, "max_utilization": 0.5})
    east = hall("east", {"max_utilization": 0.5})
    plant = joined(west, east)
    found = simulate_both(plant, 3, 2)
    (reason,) = found.reasons
    assert reason.startswith("at its peak of 1.2 times the flow and without its reserve of 1")

    west_alone, east_alone = simulate_hall(west, 3), simulate_hall(east, 2)
    west_trips, east_trips = west_alone.measures.trips[0], east_alone.measures.trips[0]
    waiting = west_trips * west_alone.at_peak.pickup_wait + east_trips * east_alone.pickup_wait
    assert found.at_peak.devices == 4
    assert found.at_peak.utilization == pytest.approx(
        (west_alone.at_peak.utilization + east_alone.utilization) / 2, rel=0.02
    )
    assert found.at_peak.pickup_wait == pytest.approx(waiting / (west_trips + east_trips), rel=0.05)
