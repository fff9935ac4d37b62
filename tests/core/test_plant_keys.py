"""The keys for lots, containers, prices, flows and vehicle types: what they allow, and how they are refused."""

import pickle
import random

import pytest

import tbsmip
from support.plants import line
from tbsmip.network.choice import extreme_plan
from tbsmip.plant.floor import Floor

NAMES = ["In", "Lathe", "Out"]
MATRIX = [[0, 10, 20], [11, 0, 12], [21, 13, 0]]
SHAFT = {"name": "Shaft", "demand": 0.1, "route": NAMES}
FLOW = {"from": "In", "to": "Out", "trips": 0.1}


def shop(part=None, lathe=None, **changes):
    stations = [
        {"name": "In", "kind": "io"},
        {"name": "Lathe", **(lathe or {"time": 1})},
        {"name": "Out", "kind": "io"},
    ]
    data = {
        "fleet": {"speed": 20, "capacity": 100},
        "stations": stations,
        "parts": [SHAFT | (part or {})],
        "distances": {"stations": NAMES, "matrix": MATRIX},
    }
    return tbsmip.Plant(**data | changes)


def refusal(**changes):
    with pytest.raises(tbsmip.InputError) as caught:
        shop(**changes)
    (problem,) = caught.value.problems
    return problem


def without(row, column):
    return [[None if (i, j) == (row, column) else cell for j, cell in enumerate(line)] for i, line in enumerate(MATRIX)]


def test_allowed_batches_are_those_that_pass_every_rule():
    rng, refused = random.Random(0), 0
    for _ in range(400):
        least_lot = rng.randint(1, 60)
        options = {"min_batch": rng.randint(1, 6), "max_batch": rng.randint(6, 40), "batch_step": rng.randint(1, 5)}
        options |= {"sizes": rng.sample(range(1, 40), 6), "weight": rng.randint(3, 12)}
        part = {key: value for key, value in options.items() if rng.random() < 0.5}
        part |= rng.choice([{}, {"lot": least_lot}, {"min_lot": least_lot, "max_lot": least_lot + rng.randint(0, 9)}])
        most = part.get("max_batch", max(part.get("sizes", [10])))
        expected = [
            size
            for size in range(part.get("min_batch", 1), most + 1)
            if size in part.get("sizes", [size])
            and size % part.get("batch_step", 1) == 0
            and size * part.get("weight", 0) <= 100
            and size <= part.get("lot", size)
            and ("max_lot" not in part or any(lot % size == 0 for lot in range(least_lot, part["max_lot"] + 1)))
        ]
        if expected:
            plant = shop(part)
            assert list(plant.allowed_batches(plant.parts[0])) == expected
            assert plant.largest_batch(plant.parts[0]) == expected[-1]
        else:
            refused += 1
            assert refusal(part=part).startswith('part "Shaft"')
    assert 20 < refused < 200


@pytest.mark.parametrize(
    ("part", "lots"),
    [
        ({}, None),
        ({"lot": 40}, (40, 40)),
        ({"max_lot": 40, "min_batch": 3}, (3, 40)),
        ({"min_lot": 5, "max_lot": 9}, (5, 9)),
    ],
)
def test_lot_range(part, lots):
    plant = shop(part)
    assert plant.lot_range(plant.parts[0]) == lots


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"part": {"lot": 3, "min_batch": 5}}, "lot: 3 is below the least batch of 5"),
        ({"part": {"max_lot": 3, "sizes": [5, 8]}}, "max_lot: 3 is below the least batch of 5"),
        ({"part": {"sizes": []}}, "sizes: the list is empty"),
        ({"part": {"sizes": [20, 40], "max_batch": 10}}, "none of 20, 40 lies from min_batch 1 to max_batch 10"),
        ({"part": {"sizes": [20], "weight": 10}}, "the 10 that the fleet's capacity allows"),
        ({"part": {"batch_step": 12}}, "no multiple of 12 lies from min_batch 1 to max_batch 10 (the default)"),
        ({"part": {"sizes": [7], "min_lot": 8, "max_lot": 13}}, "no lot from 8 to 13 is a whole number of loads"),
        ({"part": {"min_lot": 8}}, "needs max_lot too"),
        ({"part": {"min_lot": 9, "max_lot": 8}}, "9 is above max_lot 8"),
        ({"part": {"lot": 8, "max_lot": 9}}, "found both lot and max_lot"),
        ({"part": {"today": 8, "today_lot": 4}}, "4 is below today's batch of 8"),
        ({"part": {"value": 80}}, "value: a value needs a rate"),
        ({"part": {"load_times": [1, 2]}}, "found 2 values for 1 processing stop"),
        ({"parts": [SHAFT | {"holding_cost": 2}, SHAFT | {"name": "Hub"}]}, 'this part is priced and "Hub" is not'),
        ({"lathe": {"time": 1, "availability": 0}}, "it must be a number above 0"),
        ({"lathe": {"kind": "io", "load_time": 2}}, 'an "io" station takes no time'),
        ({"lathe": {"kind": "io", "availability": 0.9}}, "no machine to break down"),
        ({"flows": [FLOW | {"to": "In"}]}, 'flow from "In" to "In", to: a flow from "In" to itself'),
        ({"flows": [FLOW | {"to": "Oot"}]}, 'no station "Oot"; did you mean "Out"?'),
        ({"flows": [{"from": "In", "to": "Out"}]}, '"trips" is missing'),
        ({"flows": [FLOW | {"form": "In"}]}, 'did you mean "from"?'),
        ({"flows": [FLOW | {"trips": 0}], "parts": []}, "every flow is 0"),
        ({"parts": []}, "add at least one, or give flows"),
        ({"fleet": {"speed": 1, "dispatch": "random"}}, 'it must be "fcfs", "mod-fcfs" or "sttf"'),
        ({"fleet": {"speed": 1, "peak": 0.2}}, "it must be 1 or more"),
        ({"costs": {"cycle_stock": 3}}, "it must be true or false"),
        ({"vehicle_types": [{"name": "A"}, {"name": "A"}]}, 'vehicle type "A", name: "A" is used twice'),
    ],
)
def test_each_fault_is_named_once(changes, words):
    assert words in refusal(**changes)


@pytest.mark.parametrize(
    ("changes", "matrices", "words"),
    [
        ({"flows": [FLOW]}, {"matrix": without(0, 2)}, "which a flow needs"),
        (
            {"part": {"empties_per_trip": 4}},
            {"matrix": without(2, 0), "empty_matrix": MATRIX},
            "empty containers needs",
        ),
        ({}, {"matrix": MATRIX, "empty_matrix": without(2, 0)}, 'empty distances, row 3 ("Out"), column 1 ("In")'),
        ({}, {"matrix": MATRIX, "empty_matrix": MATRIX[:2]}, "found 2 rows for 3 stations"),
    ],
)
def test_a_distance_that_a_trip_needs_is_asked_for(changes, matrices, words):
    assert words in refusal(distances={"stations": NAMES, **matrices}, **changes)


def test_each_chart_needs_only_its_own_trips():
    plant = shop(distances={"stations": NAMES, "matrix": without(2, 0), "empty_matrix": without(0, 2)})
    assert plant.distances.empty_matrix[2][0] == 21


def test_a_plant_of_flows_has_their_ends_as_its_stations():
    plant = shop(stations=None, parts=None, flows=[FLOW, FLOW | {"to": "Lathe", "trips": 0}])
    assert [(station.name, station.kind) for station in plant.stations] == [(name, "io") for name in NAMES]
    assert [(flow.origin, flow.destination, flow.trips) for flow in plant.flows] == [("In", "Out", 0.1)]
    assert plant.parts == ()
    assert tbsmip.Plant(**plant.to_dict()) == plant == plant.replace(flows=plant.flows)


def test_an_oven_needs_no_time_for_each_part():
    assert shop(lathe={"load_time": 8}).stations[1].time is None
    assert shop({"load_times": [8]}, lathe={"machines": 1}).parts[0].load_times == (8,)


def test_a_holding_cost_is_the_part_s_own_or_by_value_or_the_plant_s():
    parts = [SHAFT | {"holding_cost": 2}, SHAFT | {"name": "Hub", "value": 50}, SHAFT | {"name": "Pin"}]
    plant = shop(parts=parts, costs={"wip": 0.25, "holding_rate": 0.1})
    assert [plant.holding_cost(part) for part in plant.parts] == [2, 5, 0.25]


def test_spans_count_working_time():
    plant = shop(time_unit="Minutes", hours_per_day=16, days_per_week=5, hours_per_shift=7.5)
    spans = [plant.time_units_in(span) for span in ("hour", "shift", "day", "week", "year")]
    assert spans == pytest.approx([60, 450, 960, 4800, 4800 * 365 / 7])
    assert shop(time_unit="beats").time_units_in("hour") is None


def test_a_vehicle_type_changes_only_what_it_sets():
    fleet = {"speed": 20, "pickup_time": 0.5, "dispatch": "sttf"}
    plant = shop(fleet=fleet, costs={"wip": 3}, vehicle_types=[{"name": "Tug", "speed": 35, "device": 7}])
    assert plant.with_vehicle_type("Tug") == shop(fleet=fleet | {"speed": 35}, costs={"wip": 3, "device": 7})
    with pytest.raises(tbsmip.InputError, match='did you mean "Tug"'):
        plant.with_vehicle_type("tog")


def test_other_names():
    plant = shop(fleet={"speed": 1, "vehicles": 3, "dispatch": "Nearest"})
    assert plant.to_dict()["fleet"] == {"speed": 1, "devices": 3, "dispatch": "sttf"}
    assert plant.replace(fleet={"vehicles": 4}).fleet.devices == 4
    assert plant.with_dispatch("MOD_FCFS").to_dict()["fleet"]["dispatch"] == "mod-fcfs"
    assert plant.with_dispatch(None) is plant
    with pytest.raises(tbsmip.InputError, match='did you mean "sttf"'):
        plant.with_dispatch("stf")


def test_the_floor_follows_the_plant_until_its_distances_change():
    plant = shop().with_floor(Floor(points={"In": (1.0, 2.0)}))
    assert plant == shop()
    for copy in (plant.replace(name="B"), plant.with_dispatch("sttf"), pickle.loads(pickle.dumps(plant))):
        assert copy.floor.points == {"In": (1.0, 2.0)}
    assert plant.replace(distances=plant.distances).floor is None


def test_the_extreme_plans_keep_to_the_allowed_batches_and_to_whole_loads():
    route = ["In", "Lathe", "Out"]
    parts = [
        {"name": "Shaft", "demand": 0.1, "route": route, "sizes": [4, 8], "min_lot": 10, "max_lot": 30},
        {"name": "Pin", "demand": 0.1, "route": route, "max_batch": 5, "lot": 7},
    ]
    stations = [{"name": "In", "kind": "io"}, {"name": "Lathe", "time": 1}, {"name": "Out", "kind": "io"}]
    plant = line(parts=parts, stations=stations)
    smallest, largest = extreme_plan(plant, "smallest", 1), extreme_plan(plant, "largest", 3)
    assert (smallest.batches, smallest.lots, smallest.devices) == ((4, 1), (12, 7), 1)
    assert (largest.batches, largest.lots, largest.devices) == ((8, 5), (24, 7), 3)
