"""Several fleets, tours and travel times: who moves what, and what is refused."""

import copy
import math

import pytest

import tbsmip
from support.plants import line, line_data
from tbsmip.network.build import network_of

STATIONS = ["Dock", "Store", "Lathe", "Mill"]
HALL = {
    "fleet": {"speed": 10.0, "pickup_time": 0.5},
    "fleets": [
        {"name": "AMR", "serves": ["Store", "Lathe", "Mill"], "devices": 2},
        {"name": "Forklift", "serves": ["Dock", "Store"], "speed": 50.0},
    ],
    "costs": {"device": 3.0},
    "stations": [
        {"name": "Dock", "kind": "io"},
        {"name": "Store", "kind": "io"},
        {"name": "Lathe", "time": 1.0},
        {"name": "Mill", "time": 1.0},
    ],
    "parts": [
        {"name": "Hub", "demand": 0.1, "weight": 10, "route": ["Dock", "Store", "Lathe", "Store"]},
        {"name": "Pin", "demand": 0.1, "weight": 10, "route": ["Store", "Mill", "Store"]},
    ],
    # No one fleet drives between the dock and a machine.
    "distances": {
        "stations": STATIONS,
        "matrix": [[0, 100, None, None], [100, 0, 20, 30], [None, 20, 0, 10], [None, 30, 10, 0]],
    },
}
TOUR = ["In", "Lathe", "Out"]
DOCK_TO_MILL = {"from": "Dock", "to": "Mill", "trips": 1}


def hall(amr=None, forklift=None, **changes):
    data = copy.deepcopy(HALL)
    data["fleets"][0] |= amr or {}
    data["fleets"][1] |= forklift or {}
    return tbsmip.Plant(**data | changes)


def train(**keys):
    return line(fleet={"speed": 20.0, "tour": TOUR} | keys)


def timed(unit="min", **changes):
    distances = line_data()["distances"] | {"unit": unit}
    return line(**{"time_unit": "min", "fleet": None, "distances": distances} | changes)


def fleets_of_moves(plant):
    network = network_of(plant)
    return [network.fleets[index].name for index in network.moves.fleet]


def with_route(*route, **keys):
    return [HALL["parts"][0] | {"route": list(route)} | keys, HALL["parts"][1]]


REFUSALS = {
    'part "Hub", route stop 2: no fleet moves part "Hub" from "Dock" to "Lathe"; add "Dock" to "serves" of fleet '
    '"AMR", or for a hand-over, put a store': lambda: hall(parts=with_route("Dock", "Lathe", "Store")),
    'no fleet moves part "Pin" from "Store" to "Mill"; add "Pin" to "carries" of fleet "AMR"': lambda: hall(
        {"carries": ["Hub"]}
    ),
    'no fleet moves the flow from "Dock" to "Mill"': lambda: hall(flows=[DOCK_TO_MILL]),
    'give this one fleet = "AMR"': lambda: hall(
        {"carries": ["Hub", "Pin"]}, flows=[{"from": "Lathe", "to": "Mill", "trips": 1}]
    ),
    'fleet "Forklift" does not call at "Mill"': lambda: hall(flows=[DOCK_TO_MILL | {"fleet": "Forklift"}]),
    'fleet: no fleet "Forklifts"; did you mean "Forklift"?': lambda: hall(
        flows=[DOCK_TO_MILL | {"fleet": "Forklifts"}]
    ),
    'no fleet "AMR"; list it under "fleets"': lambda: line(
        flows=[{"from": "In", "to": "Out", "trips": 1, "fleet": "AMR"}]
    ),
    'fleet "AMR", serves entry 2: no station "Lath"; did you mean "Lathe"?': lambda: hall(
        {"serves": ["Store", "Lath"]}
    ),
    'carries entry 1: no part "Hubs"; did you mean "Hub"?': lambda: hall({"carries": ["Hubs"]}),
    'fleet: unknown key "serves"; it belongs in "fleets"': lambda: train(serves=TOUR),
    'unknown key "lead_time"; did you mean "max_lead_time"?': lambda: hall(
        parts=with_route("Dock", "Store", lead_time=3)
    ),
    'fleet "AMR", tour: found 5; it must be a list': lambda: hall({"tour": 5, "serves": None}),
    'name: "AMR" is used twice': lambda: hall(forklift={"name": "AMR"}),
    'fleet "B": it has nothing to move, as a move goes to the first fleet that can make it, and "A"': lambda: line(
        fleets=[{"name": "A"}, {"name": "B"}]
    ),
    "nothing to move, as no move is one that it serves": lambda: line(
        fleets=[{"name": "A", "carries": []}, {"name": "B"}]
    ),
    'fleet "AMR": "speed" is missing': lambda: hall(fleet=None),
    'fleet: "speed" is missing': lambda: line(fleet={"devices": 1}),
    '"fleet" is missing': lambda: line(fleet=None),
    '"distances" is missing, and is needed for "fleet"': lambda: line(distances=None),
    'is needed for "flows"': lambda: line(fleet=None, distances=None, flows=[{"from": "In", "to": "Out", "trips": 1}]),
    'is needed for "empties_per_trip"': lambda: hall(
        fleet=None, fleets=None, distances=None, parts=with_route("Dock", "Lathe", "Store", empties_per_trip=2)
    ),
    'fleet, tour: it misses "Out", so no fleet moves part "Shaft" from "Lathe" to "Out"; add "Out" to the tour': (
        lambda: train(tour=["In", "Lathe"])
    ),
    "tour: found 1 stop; name at least two": lambda: train(tour=["In", "In"]),
    'tour stop 2: no station "Lath"': lambda: train(tour=["In", "Lath", "Out"]),
    'tour stop 4: "Lathe" is on the tour twice': lambda: train(tour=[*TOUR, "Lathe"]),
    'serves entry 3: the fleet\'s tour misses "Mill"': lambda: hall({"tour": ["Store", "Lathe"]}),
    'no distance from "Lathe" to "Dock", which the tour needs': lambda: hall(
        forklift={"tour": ["Dock", "Store", "Lathe"]}
    ),
    'dispatch: found "sttf", but a train drives its tour': lambda: train(dispatch="sttf"),
    "empty_speed: found 30, but a train": lambda: train(empty_speed=30),
    "fleet, interval: found 30, but only a tour has an interval": lambda: train(tour=None, interval=30),
    'fleet "AMR", stop_time: found 1, but only a tour has stops': lambda: hall({"stop_time": 1}),
    'vehicle type "Cart", interval: found 9': lambda: line(vehicle_types=[{"name": "Cart", "interval": 9}]),
    "devices: with a congestion of 0.25, 5 vehicles would stand still; give at most 4": lambda: hall(
        {"devices": 5, "congestion": 0.25}
    ),
    'max_utilization: found 0.9, but an "io" station has no machine': lambda: hall(
        stations=[HALL["stations"][0] | {"max_utilization": 0.9}, *HALL["stations"][1:]]
    ),
    'unit: found "ft", which is no unit of time': lambda: timed("ft"),
    "cannot be converted to the plant's own unit; set time_unit": lambda: timed(time_unit=None),
    'fleet: "speed" is missing; add it': lambda: timed(distance_unit="min", fleet={"devices": 1}),
    'vehicle type "Fast", speed: the chart holds travel times': lambda: timed(
        vehicle_types=[{"name": "Fast", "speed": 2}]
    ),
    'fleet "A", speed: the chart holds travel times': lambda: timed(
        fleets=[{"name": "A", "serves": ["In", "Lathe"], "speed": 2}, {"name": "B"}]
    ),
    'dispatch: found "sttf", but trains on a tour answer no calls': lambda: train().with_dispatch("sttf"),
    'fleets: no fleet "AGV"': lambda: hall().replace(fleets={"AGV": {"speed": 1}}),
}


@pytest.mark.parametrize("message", REFUSALS, ids=lambda message: message[:50])
def test_one_mistake_gives_one_error_that_names_the_place_and_the_mend(message):
    with pytest.raises(tbsmip.InputError) as error:
        REFUSALS[message]()
    (problem,) = error.value.problems
    assert message in problem


@pytest.mark.parametrize("junk", [[[]], {"x": [None]}, -1, math.inf, True], ids=str)
@pytest.mark.parametrize("key", ["name", "serves", "carries", "tour", "interval", "congestion", "devices", "capacity"])
def test_junk_in_a_fleet_is_an_input_error(key, junk):
    if (key, junk) != ("name", -1):
        with pytest.raises(tbsmip.InputError):
            hall({key: junk})


def test_a_move_goes_to_the_first_fleet_that_serves_and_carries_it():
    assert fleets_of_moves(hall()) == ["Forklift", "AMR", "AMR", "AMR", "AMR"]
    flows = [{"from": "In", "to": "Out", "trips": 1}, {"from": "Out", "to": "In", "trips": 1, "fleet": "Cart"}]
    parts = [line_data()["parts"][0] | {"empties_per_trip": 4}]
    plant = line(fleets=[{"name": "Cart", "carries": ["Shaft"]}, {"name": "Truck"}], flows=flows, parts=parts)
    # The two legs, the empty containers, and the two flows.
    assert fleets_of_moves(plant) == ["Cart", "Cart", "Cart", "Truck", "Cart"]


def test_a_fleet_has_the_shared_keys_that_mean_something_to_it():
    shared = {"speed": 10.0, "dispatch": "sttf", "interval": 20.0}
    amr, tugger = hall(forklift={"tour": ["Dock", "Store"], "device": 7.0}, fleet=shared).all_fleets
    assert (amr.speed, amr.device, amr.dispatch, amr.interval) == (10, 3, "sttf", None)
    assert (tugger.speed, tugger.device, tugger.dispatch, tugger.interval) == (50, 7, "fcfs", 20)


def test_a_capacity_limits_only_the_types_that_its_fleet_moves():
    plant = hall({"capacity": 80}, {"capacity": 50})
    assert [plant.largest_batch(part) for part in plant.parts] == [5, 8]
    with pytest.raises(tbsmip.InputError, match=r'part "Hub", weight: .* capacity of 5;'):
        hall(forklift={"capacity": 5})


def test_a_fleet_that_reaches_further_needs_more_distances():
    with pytest.raises(tbsmip.InputError) as error:
        hall(forklift={"serves": None}, flows=[DOCK_TO_MILL])
    there, back = error.value.problems
    assert 'from "Dock" to "Mill", which a flow needs' in there
    assert 'from "Mill" to "Dock", which an empty trip needs' in back


def test_a_tour_needs_only_its_stretches_and_may_be_written_closed():
    stretches = {"stations": TOUR, "matrix": [[0, 10, None], [None, 0, 30], [60, None, 0]]}
    plant = line(fleet={"speed": 20.0, "tour": [*TOUR, "In"], "availability": 0.5}, distances=stretches)
    assert plant.fleet.tour == tuple(TOUR)
    assert network_of(plant).fleets[0].tour.drive_time.tolist() == [1, 3, 6]


def test_a_train_also_drives_between_the_two_points_of_a_station():
    within_the_lathe = [[0, None, None], [None, 40, None], [None, None, 0]]
    plant = train().replace(distances=line_data()["distances"] | {"empty_matrix": within_the_lathe})
    assert network_of(plant).fleets[0].tour.drive_time.tolist() == [(10 + 40) / 20, 10 / 20, 20 / 20]


def test_a_fleet_is_changed_by_its_name_and_the_copy_forgets_the_old_keys():
    plant = hall()
    assert plant.all_fleets is plant.all_fleets
    changed = plant.replace(fleets={"Forklift": {"speed": None, "vehicles": 4}})
    assert [(fleet.speed, fleet.devices) for fleet in changed.all_fleets] == [(10, 2), (10, 4)]
    assert line().replace(fleets={"fleet": {"speed": 5, "device": 2}}) == line(
        fleet={"devices": 1, "speed": 5}, costs={"device": 2}
    )
    assert [fleet.dispatch for fleet in plant.with_dispatch("nearest").all_fleets] == ["sttf", "sttf"]
    assert tbsmip.Plant(**dict(plant)) == plant


def test_another_rule_leaves_a_tour_alone():
    plant = hall(forklift={"tour": ["Dock", "Store"]}).with_dispatch("sttf")
    assert [fleet.dispatch for fleet in tbsmip.Plant(**plant.to_dict()).all_fleets] == ["sttf", "fcfs"]


def test_a_vehicle_type_replaces_the_vehicles_of_one_fleet():
    offers = [{"name": "Reach truck", "fleet": "Forklift", "speed": 70.0, "device": 9.0}, {"name": "AGV", "speed": 5.0}]
    plant = hall(vehicle_types=offers)
    assert [(fleet.speed, fleet.device) for fleet in plant.with_vehicle_type("Reach truck").all_fleets] == [
        (10, 3),
        (70, 9),
    ]
    assert [fleet.speed for fleet in plant.with_vehicle_type("AGV").all_fleets] == [5, 50]


def test_trains_on_offer_drop_the_rule_of_the_vehicles_that_they_replace():
    plant = line(fleet={"speed": 20.0, "dispatch": "sttf"}, vehicle_types=[{"name": "Tugger", "tour": TOUR}])
    assert plant.with_vehicle_type("Tugger") == train()


def test_travel_times_need_no_speed():
    plant = timed("h")
    assert (plant.distances.unit, plant.distances.matrix[0]) == ("min", (0, 600, 1200))
    assert network_of(plant).move_time.tolist() == [600, 600]
    assert tbsmip.Plant(**plant.to_dict()) == plant


def test_travel_times_are_those_at_the_shared_speed():
    fleets = [{"name": "Fast", "serves": ["In", "Lathe"], "speed": 100.0}, {"name": "Timed"}]
    plant = timed(fleet={"speed": 50.0}, fleets=fleets)
    assert (plant.distances.unit, plant.distances.matrix[0]) == ("", (0, 500, 1000))
    assert network_of(plant).move_time.tolist() == [5, 10]


def test_a_plant_without_vehicles_has_no_moves():
    plant = line(fleet={}, distances=None)
    network = network_of(plant)
    assert (plant.all_fleets, network.fleets, len(network.moves)) == ((), (), 0)
    assert set(plant.to_dict()) == {"stations", "parts"}
