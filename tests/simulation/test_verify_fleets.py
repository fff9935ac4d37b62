"""`verify` with several fleets, tours, shared trips, congestion and no fleet."""

import dataclasses

import pytest

import tbsmip
from support.halls import hall, joined
from support.plants import line_data
from tbsmip.solvers.result import Solution

SHORT = {"loads": 3_000, "replications": 4, "workers": 1}


def two_shuttles(budget=None, **fleet_keys):
    """A round takes 2. The flow of the carts keeps 1.5 of them busy, and that of the trucks 2.5."""
    return tbsmip.Plant(
        fleet={"speed": 1.0, "travel_scv": 0.0} | fleet_keys,
        fleets=[{"name": "Cart", "device": 1.0}, {"name": "Truck", "device": 2.0}],
        costs={"budget": budget},
        flows=[
            {"from": "A", "to": "B", "trips": 0.75, "fleet": "Cart"},
            {"from": "A", "to": "B", "trips": 1.25, "fleet": "Truck"},
        ],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
    )


def verified_from(plant, *fleets, problem=None, batches=()):
    """Verify as if the solver had chosen these fleets."""
    answer = Solution(batches, sum(fleets), 0.0, fleets=fleets)
    result = dataclasses.replace(tbsmip.solve(plant, problem), top=(answer,))
    return tbsmip.verify(plant, result, **SHORT)


def lowest_fleets(check):
    return check.answers[check.lowest].fleets


@pytest.mark.parametrize("start", [(2, 3), (4, 5), (1, 2), (1, 5)])
def test_the_search_ends_at_the_fewest_of_each_fleet_from_any_side(start):
    assert lowest_fleets(verified_from(two_shuttles(), *start)) == (2, 3)


def test_the_fleets_that_were_too_small_are_named():
    check = verified_from(two_shuttles(), 2, 3)
    assert (check.ruled_out, check.too_small) == (((1, 3), (2, 2)), ())
    assert "These fleets do not keep the limits: Cart 1, Truck 3; Cart 2, Truck 2." in str(check)
    assert "Answer 1 (Cart 2, Truck 3) is the cheapest" in check.verdict


def test_within_the_budget_one_fleet_grows_at_the_cost_of_another():
    """A third truck takes the money of two carts."""
    check = verified_from(two_shuttles(budget=8), 4, 2)
    assert lowest_fleets(check) == (2, 3)
    assert all(carts + 2 * trucks <= 8 for carts, trucks in (answer.fleets for answer in check.answers))


def test_an_exchange_is_tried_where_no_fleet_can_grow_or_shrink_alone():
    """The west hall is the busier, so its third vehicle is worth more than the east hall's."""
    plant = joined(hall("west"), hall("east")).replace(costs={"device": 0.01, "device_price": 1, "budget": 5})
    check = verified_from(plant, 2, 3, problem="p3", batches=tbsmip.solve(plant, "p3").batches)
    assert lowest_fleets(check) == (3, 2)


def test_the_search_does_not_add_vehicles_that_only_hinder_one_another():
    """With a congestion of 0.2 three vehicles do the most, and then a load still waits for over 1 / 0.6."""
    plant = tbsmip.Plant(
        fleet={"speed": 1.0, "travel_scv": 0.0, "congestion": 0.2, "dispatch": "sttf"},
        flows=[{"from": "A", "to": "B", "trips": 0.7}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
    )
    result = tbsmip.solve(plant)
    check = tbsmip.verify(plant.replace(fleet={"max_wait": 1.0}), result, **SHORT)
    assert (result.devices, check.too_small) == (2, (1, 3))


def test_each_fleet_is_tested_for_being_barely_stable():
    plant = two_shuttles().replace(fleets={"Cart": {"speed": 0.765}})
    (warning,) = verified_from(plant, 2, 3).warnings
    assert warning.startswith('answer 1: fleet "Cart" of 2 vehicles is barely stable')


@pytest.mark.parametrize(("trips", "is_barely_stable"), [(0.9, False), (0.98, True)])
def test_a_train_with_time_to_spare_is_barely_stable_if_it_is_nearly_full(trips, is_barely_stable):
    plant = tbsmip.Plant(
        fleet={"speed": 1.0, "tour": ["A", "B"], "interval": 10, "loads_per_trip": 10},
        flows=[{"from": "A", "to": "B", "trips": trips}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
    )
    check = tbsmip.verify(plant, tbsmip.solve(plant), **SHORT)
    assert "Answer 1 (1 train)" in check.verdict
    assert ("a fleet of 1 train is barely stable" in str(check)) == is_barely_stable


def test_fleets_keep_their_own_rules():
    plant = two_shuttles().replace(fleets={"Truck": {"dispatch": "sttf", "loads_per_trip": 3}})
    check = tbsmip.verify(plant, tbsmip.solve(plant), **SHORT)
    assert [fleet.dispatch for fleet in check.answers[0].simulation.fleets] == ["fcfs", "sttf"]
    assert lowest_fleets(check) == (2, 1)


@pytest.mark.parametrize("problem", ["p1", "p3"])
def test_a_plant_without_a_fleet_is_verified_on_its_batches(problem):
    data = line_data()
    plant = tbsmip.Plant(stations=data["stations"], parts=data["parts"])
    check = tbsmip.verify(plant, tbsmip.solve(plant, problem, top=2), **SHORT)
    assert check.verdict.startswith("Answer 1 (batches 1) is the best")
    assert "Vehicles" not in str(check)
