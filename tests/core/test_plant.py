"""A plant is validated as a whole, and cannot change afterwards."""

import math
import pickle

import pydantic
import pytest

import tbsmip
from support.plants import line, line_data


def changed(path, value):
    data = table = line_data()
    for key in path[:-1]:
        table = table[key]
    table[path[-1]] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("fleet", "devices"), 0, "fleet, devices: found 0; it must be 1 or more"),
        (("fleet", "devices"), True, "fleet, devices: found true; it must be a whole number"),
        (("fleet", "devices"), 100_001, "found 100001; it must be at most 100,000"),
        (("fleet", "availability"), 90, "fleet, availability: found 90; it must be at most 1"),
        (("fleet", "sped"), 3, 'fleet: unknown key "sped"; did you mean "speed"?'),
        (("fleet",), 3, "fleet: found 3; it must be a table"),
        (("format",), 2, "found 2, but this release reads format 1"),
        (("stations", 1, "machines"), 0, 'station "Lathe", machines: found 0'),
        (("stations", 1, "time"), -1.5, 'station "Lathe", time: found -1.5; it must be 0 or more'),
        (("stations", 1, "time"), None, 'part "Shaft", route stop 2: no time at "Lathe"'),
        (("stations", 1, "utilization"), 0.5, "found both time = 1.0 and utilization = 0.5; keep one"),
        (("stations", 0, "time"), 2, 'station "In", time: found 2, but an "io" station takes no time'),
        (("stations", 2, "name"), "In", 'station "In", name: "In" is used twice'),
        (("parts", 0, "demand"), math.nan, 'part "Shaft", demand: found nan; it must be a finite number'),
        (("parts", 0, "demand"), 0, 'part "Shaft", demand: found 0; it must be a number above 0'),
        (("parts", 0, "route", 1), "Lath", 'part "Shaft", route stop 2: no station "Lath"; did you mean "Lathe"?'),
        (("parts", 0, "route"), ["Lathe", "Out"], 'must start at an I/O station, and "Lathe" is not'),
        (("parts", 0, "route"), ["In", "In"], "needs no trip"),
        (("parts", 0, "route"), ["In", "Out"] * 2_501, "5,002 entries are more than the limit of 5,000"),
        (("parts", 0, "times"), [1, 2], "found 2 values for 1 processing stop"),
        (("parts", 0, "min_batch"), 12, "12 is above max_batch 10 (the default)"),
        (("parts",), [], "parts: the list is empty"),
        (("parts",), [{}] * 10_001, "10,001 entries are more than the limit of 10,000"),
        (("distances", "matrix", 1), [10, 0], 'distances, row 2 ("Lathe"): found 2 values for 3 stations'),
        (("distances", "matrix", 0, 1), -3, 'distances, row 1 ("In"), column 2 ("Lathe"): found -3'),
        (("distances", "matrix", 2, 0), None, 'no distance from "Out" to "In", which an empty trip needs'),
        (("distances", "stations", 1), "Lath", '"Lathe" is on a route but not listed here'),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_names_the_entry_and_the_value(path, value, message):
    with pytest.raises(tbsmip.InputError) as error:
        tbsmip.Plant(**changed(path, value))
    assert message in str(error.value)


def test_all_faults_are_reported_at_once():
    data = changed(("parts", 0, "route", 1), "Lath")
    data["fleet"]["speed"], data["parts"][0]["demand"], data["distances"]["matrix"][1] = "fast", -1, [0]
    with pytest.raises(tbsmip.InputError) as error:
        tbsmip.Plant(**data)
    assert len(error.value.problems) == 4
    assert pickle.loads(pickle.dumps(error.value)).problems == error.value.problems


def every_path(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from every_path(child, (*path, key))


@pytest.mark.parametrize("junk", [[], {}, [[]], "", -1, math.inf, 10**400, {"x": [None]}], ids=lambda x: str(x)[:12])
def test_junk_anywhere_is_an_input_error_or_a_name(junk):
    for path in every_path(line_data()):
        if path != ("parts", 0, "name") or not isinstance(junk, int):
            with pytest.raises(tbsmip.InputError):
                tbsmip.Plant(**changed(path, junk))


def test_a_plant_cannot_change_but_can_be_copied_with_changes():
    plant = line()
    with pytest.raises(pydantic.ValidationError):
        plant.fleet.speed = 1
    faster = plant.replace(fleet={"speed": 40})
    assert (plant.fleet.speed, faster.fleet.speed, faster.fleet.devices) == (20, 40, 1)
    assert tbsmip.Plant(**plant.to_dict()) == plant
    with pytest.raises(tbsmip.InputError):
        plant.replace(fleet={"speed": 0})


def test_utilization_becomes_a_time_once():
    plant = tbsmip.Plant(**changed(("stations", 1), {"name": "Lathe", "machines": 2, "utilization": 0.4}))
    doubled = plant.replace(parts=[plant.to_dict()["parts"][0] | {"demand": 1.0}])
    assert plant.stations[1].time == doubled.stations[1].time == pytest.approx(1.6)
    assert tbsmip.evaluate(doubled, 5).stations[1].utilization == pytest.approx(0.8)


def test_capacity_limits_the_batch_without_a_rounding_slip():
    plant = tbsmip.Plant(**changed(("parts", 0, "weight"), 0.1)).replace(fleet={"capacity": 0.3, "speed": 8})
    assert plant.largest_batch(plant.parts[0]) == 3
    assert tbsmip.solve(plant).batches == (3,)
    with pytest.raises(tbsmip.InputError, match="over the fleet's capacity"):
        plant.replace(fleet={"capacity": 0.05})


@pytest.mark.parametrize(
    "options", [{}, {"setups": True, "machines": 4}, {"mixed": True, "stations": 1}, {"devices": 50, "max_batch": 1}]
)
def test_a_generated_plant_is_seeded_and_has_the_chosen_fleet_load(options):
    plant = tbsmip.generate(12, fleet_load=0.6, seed=3, **options)
    assert plant == tbsmip.generate(12, fleet_load=0.6, seed=3, **options)
    assert plant.parts != tbsmip.generate(12, fleet_load=0.6, seed=4, **options).parts
    found = tbsmip.evaluate(plant, math.ceil(plant.parts[0].max_batch / 3))
    assert found.feasible
    assert found.utilization == pytest.approx(0.6, rel=1e-4)
