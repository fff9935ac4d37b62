"""Faults in scrap, branches, components and crews are errors that name the place and the mend."""

import pytest

import tbsmip
from tbsmip.plant import input_limits

NAMES = ["In", "Cut", "Test", "Fix", "Out"]


def shop_data(**part_keys):
    stations = [{"name": name, "time": 1} for name in NAMES[1:-1]]
    return {
        "stations": [{"name": "In", "kind": "io"}, *stations, {"name": "Out", "kind": "io"}],
        "parts": [{"name": "Hub", "demand": 0.1, "route": NAMES, **part_keys}],
    }


def branches(*rows):
    return [{"after": after, "to": to, "share": share} for after, to, share in rows]


def problems_of(data):
    with pytest.raises(tbsmip.InputError) as caught:
        tbsmip.Plant(**data)
    return list(caught.value.problems)


def chain_of_parts(levels, quantity=1):
    data = shop_data(components={"P1": quantity})
    for level in range(1, levels + 1):
        components = {f"P{level + 1}": quantity} if level < levels else {}
        data["parts"].append({"name": f"P{level}", "route": NAMES, "components": components})
    return data


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"branches": branches((3, 5, 1.2))}, "branch 1, share: found 1.2; it must be at most 1"),
        (
            {"branches": branches((3, 5, 0.7), (3, 2, 0.5))},
            'branch 2, share: the shares after stop 3 ("Test") add up to 120%; lower them',
        ),
        ({"branches": branches((3, 6, 0.5))}, "branch 1, to: found 6, but the route has 5 stops; count them from 1"),
        ({"branches": branches((9, 2, 0.5))}, "branch 1, after: found 9, but the route has 5 stops"),
        ({"branches": branches((0, 2, 0.5))}, "branch 1, after: found 0; it must be 1 or more"),
        ({"branches": branches((5, 2, 0.5))}, 'branch 1, after: stop 5 ("Out") is the route\'s last'),
        (
            {"branches": branches((2, 4, 0.5), (4, 3, 1))},
            'branch 2: the loop from stop 4 ("Fix") back to stop 3 ("Test") has no way out',
        ),
        ({"branches": branches((2, 2, 0.9999999))}, "branch 1: the loop from stop 2"),
        ({"branches": branches((2, 2, 0.99995))}, 'branch 1, share: a lot would go round the loop at stop 2 ("Cut")'),
        ({"branches": [{"after": 2, "to": 4}]}, 'branch 1: "share" is missing; add it'),
        ({"branches": [{"after": 2, "to": 4, "share": 1, "shares": 1}]}, 'branch 1: unknown key "shares"; did you'),
        ({"branches": branches((1, 3, 1)), "route": ["In", "Cut", "In"]}, 'branches: they let no lot leave "In"'),
        ({"branches": branches((2, 4, 0)) * 1001}, "branches: 1,001 entries are more than the limit of 1,000"),
        ({"scraps": [0, 1, 0]}, 'scraps entry 2: no part can finish, as stop 3 ("Test") scraps 100%; lower'),
        ({"scraps": [0.999, 0.9999, 0]}, "scraps entry 2: fewer than one part in 1,000,000 would finish"),
        ({"scraps": [0.1]}, "scraps: found 1 value for 3 processing stops"),
        ({"components": {"Hub": 1}}, 'component "Hub": the part contains itself, by "Hub" > "Hub"; remove'),
        ({"components": {"Bolt": 1}}, 'component "Bolt": no part "Bolt"; add it to the parts, or remove it'),
        ({"components": ["Bolt"]}, "components: found ['Bolt']; it must be a table of names and quantities"),
    ],
)
def test_a_fault_in_a_part_type_is_one_message(keys, expected):
    (problem,) = problems_of(shop_data(**keys))
    assert problem.startswith(f'part "Hub", {expected}')


def test_a_stop_that_scraps_all_is_sound_on_a_side_way():
    plant = tbsmip.Plant(**shop_data(scraps=[0, 0, 1], branches=branches((3, 5, 0.9))))
    assert plant.replace(parts=[{**shop_data()["parts"][0], "branches": plant.parts[0].branches}]).parts[0].branches


def test_loops_within_loops_are_refused_however_many_passes_they_make():
    route = ["In", *["Cut", "Test"] * 50, "Out"]
    back_to_the_start = branches(*[(after, 2, 0.999) for after in range(2, 102)])
    (problem,) = problems_of(shop_data(route=route, branches=back_to_the_start))
    assert "more than the limit of 10,000 times" in problem


def test_a_circle_of_components_is_spelled_out():
    data = chain_of_parts(3)
    data["parts"][3]["components"] = {"P1": 2}
    assert problems_of(data) == [
        'part "P1", component "P2": the part contains itself, by "P1" > "P2" > "P3" > "P1"; '
        "remove one of these components"
    ]


def test_a_bill_has_a_greatest_depth():
    tbsmip.Plant(**chain_of_parts(input_limits.MAX_BILL_DEPTH))
    (problem,) = problems_of(chain_of_parts(5000))
    assert "more than the limit of 100 levels of components" in problem


@pytest.mark.parametrize("quantity", [1e20, 1e-20])
def test_quantities_that_multiply_out_of_range_are_refused(quantity):
    (problem,) = problems_of(chain_of_parts(40, quantity))
    assert problem.startswith('part "P2": the parts that use it need')


def test_only_a_component_may_be_without_demand():
    data = chain_of_parts(1)
    data["parts"][1]["demand"] = 0
    assert tbsmip.Plant(**data) == tbsmip.Plant(**chain_of_parts(1))
    del data["parts"][0]["components"]
    assert problems_of(data) == ['part "P1", demand: found 0; it must be a number above 0']
    del data["parts"][1]["demand"]
    assert problems_of(data) == ['part "P1": "demand" is missing; add it']


@pytest.mark.parametrize(
    ("station", "keys", "expected"),
    [
        (1, {"crew": "Seters"}, 'station "Cut", crew: no crew "Seters"; did you mean "Setters"?'),
        (1, {"crew": "Xyz"}, 'station "Cut", crew: no crew "Xyz"; list it under "crews" with its workers'),
        (1, {"scrap": 1}, 'part "Hub", route stop 2: no part can finish'),
        (0, {"crew": "Setters"}, 'station "In", crew: found "Setters", but an "io" station has no machine'),
        (0, {"scrap": 0.1}, 'station "In", scrap: found 0.1, but an "io" station has no machine'),
        (4, {"setup_cost": 5}, 'station "Out", setup_cost: found 5, but an "io" station has no machine'),
    ],
)
def test_a_fault_at_a_station_is_one_message(station, keys, expected):
    data = shop_data() | {"crews": [{"name": "Setters", "workers": 2}]}
    data["stations"][station] |= keys
    (problem,) = problems_of(data)
    assert problem.startswith(expected)


def test_a_crew_is_named_in_its_faults():
    data = shop_data() | {"crews": [{"name": "Setters", "workers": 0}]}
    assert problems_of(data) == ['crew "Setters", workers: found 0; it must be 1 or more']


def with_chart(data, without=()):
    matrix = [[None if (start, end) in without else 10 for end in NAMES] for start in NAMES]
    return data | {
        "fleet": {"speed": 50},
        "distances": {"stations": NAMES, "matrix": matrix, "empty_matrix": [[5] * 5] * 5},
    }


def test_the_distances_that_are_needed_follow_the_branches():
    rework = shop_data(branches=branches((3, 5, 0.9), (4, 3, 1)))
    tbsmip.Plant(**with_chart(rework, without=[("Fix", "Out")]))
    (problem,) = problems_of(with_chart(rework, without=[("Fix", "Test")]))
    assert 'no distance from "Fix" to "Test", which a loaded trip needs' in problem


def test_a_fleet_that_serves_only_a_branch_has_work_and_limits_the_load():
    data = with_chart(shop_data(branches=branches((4, 2, 0.1)), weight=10))
    data["fleets"] = [{"name": "Cart", "serves": ["Cut", "Fix"], "capacity": 30}, {"name": "AGV"}]
    plant = tbsmip.Plant(**data)
    assert plant.largest_batch(plant.parts[0]) == 3

    data["parts"][0]["branches"] = branches((9, 2, 0.1))
    (problem,) = problems_of(data)
    assert "found 9" in problem


def test_a_branch_that_no_fleet_serves_is_an_error():
    data = with_chart(shop_data(branches=branches((4, 2, 0.1))))
    data["fleets"] = [{"name": "West", "serves": NAMES[:3]}, {"name": "East", "serves": NAMES[2:]}]
    (problem,) = problems_of(data)
    assert problem.startswith('part "Hub", route stop 2: no fleet moves part "Hub" from "Fix" to "Cut"')
