"""Stations whose loads are taken up and put down at different points, and ways that depend on the vehicle."""

import json
import shutil
from pathlib import Path

import pytest

import tbsmip
from tbsmip.errors import InputWarning

CASES = Path(__file__).parent / "layouts"
LOOP = [("In", "west", 10), ("west", "east", 40), ("east", "Out", 5), ("Out", "In", 20)]


def chart(path):
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    return {(row[0], end): value for row in rows for end, value in zip(header[1:], row[1:], strict=True)}


@pytest.fixture
def plant_file(tmp_path):
    def write(distances, lathe=None, **changes):
        data = {
            "distance_unit": "m",
            "fleet": {"speed": 20},
            "stations": [
                {"name": "In", "kind": "io"},
                {"name": "Lathe", "time": 1, **(lathe or {})},
                {"name": "Out", "kind": "io"},
            ],
            "parts": [{"name": "Shaft", "demand": 0.1, "route": ["In", "Lathe", "Out"]}],
            "distances": distances,
        }
        (tmp_path / "plant.json").write_text(json.dumps(data | changes))
        return tmp_path / "plant.json"

    return write


def aisles(loop=LOOP):
    return {"aisles": [{"from": start, "to": end, "distance": length, "one_way": True} for start, end, length in loop]}


def test_both_charts_follow_from_the_points_of_a_list_of_aisles(plant_file, tmp_path):
    plant = tbsmip.load(plant_file(aisles(), {"dropoff_at": "West", "pickup_at": "east"}))
    assert plant.distances.matrix == ((0, 10, 55), (25, 0, 5), (20, 30, 0))
    assert plant.distances.empty_matrix == ((0, 50, 55), (65, 40, 45), (20, 70, 0))
    tbsmip.save(plant, tmp_path / "saved.toml")
    assert tbsmip.load(tmp_path / "saved.toml") == plant


def test_a_point_that_is_not_given_is_the_station_itself(plant_file):
    loop = [tuple("Lathe" if cell == "west" else cell for cell in aisle) for aisle in LOOP]
    assert tbsmip.load(plant_file(aisles(loop), {"pickup_at": "east"})).distances.empty_matrix[1][1] == 40


@pytest.mark.parametrize(
    ("lathe", "message"),
    [
        (
            {"dropoff_at": "west", "pickup_at": "eastt"},
            'no point "eastt", the pickup_at of "Lathe"; did you mean "east"?',
        ),
        ({"pickup_at": "east"}, '"Lathe" has no point for its dropoff_at'),
    ],
)
def test_a_missing_point_is_named(plant_file, problems, lathe, message):
    assert message in problems(plant_file(aisles(), lathe))[0]


def test_an_inline_empty_matrix_takes_the_unit_and_the_mirror(plant_file, problems):
    given = {"stations": ["In", "Lathe", "Out"], "unit": "cm", "symmetric": True}
    given |= {"matrix": [[0], [100, 0], [300, 200, 0]], "empty_matrix": [[0], [500, 50], ["7 m", 600, 0]]}
    assert tbsmip.load(plant_file(given)).distances.empty_matrix == ((0, 5, 7), (5, 0.5, 6), (7, 6, 0))
    assert "an empty_matrix needs" in problems(plant_file(aisles() | {"empty_matrix": [[0]]}))[0]


@pytest.mark.parametrize(("unload", "load"), [("Unload", "Load"), ("DROP_pallet", "Pick up"), ("Entladen", "Beladen")])
def test_opentcs_operations_say_which_point_is_which(tmp_path, unload, load):
    home = shutil.copytree(CASES / "two-points", tmp_path / "hall")
    model = (home / "hall.xml").read_text().replace('"Unload"', f'"{unload}"').replace('"Load"', f'"{load}"')
    (home / "hall.xml").write_text(model)
    plant = tbsmip.load(home / "plant.toml")
    assert (plant.distances.matrix, plant.distances.empty_matrix) == (((0, 20), (20, 0)), ((0, 80), (80, 60)))


def test_operations_that_say_nothing_are_reported(tmp_path):
    home = shutil.copytree(CASES / "two-points", tmp_path / "hall")
    (home / "hall.xml").write_text((home / "hall.xml").read_text().replace('"Unload"', '"A"').replace('"Load"', '"B"'))
    with pytest.warns(InputWarning, match='location "Line".* give its station pickup_at and dropoff_at'):
        tbsmip.load(home / "plant.toml")


def test_a_layout_with_two_points_becomes_two_charts(tmp_path):
    with pytest.warns(InputWarning, match="empty trips have distances of their own"):
        loaded, empty = tbsmip.convert(CASES / "two-points" / "hall.xml", tmp_path / "hall.csv")
    assert (empty.name, chart(loaded)["Dock", "Line"], chart(empty)["Dock", "Line"]) == ("hall-empty.csv", "20", "80")


@pytest.mark.parametrize(("name", "words"), [("no-length", "it has no length"), ("length-1", "was never set")])
def test_a_path_without_a_true_length_is_the_straight_line(tmp_path, name, words):
    with pytest.warns(InputWarning, match=words):
        tbsmip.convert(CASES / f"opentcs-{name}.xml", tmp_path / "chart.csv")
    assert chart(tmp_path / "chart.csv")["LA", "LB"] == "9"


def test_a_length_in_metres_is_reported(tmp_path):
    (tmp_path / "m.xml").write_text((CASES / "opentcs-length-1.xml").read_text().replace('length="1"', 'length="9"'))
    with pytest.warns(InputWarning, match="far below the straight line"):
        tbsmip.convert(tmp_path / "m.xml", tmp_path / "chart.csv")


@pytest.mark.parametrize(("name", "big"), [("closed-node", 60.828), ("curves-by-type", 50)])
def test_lif_nodes_and_curves_are_those_of_one_vehicle_type(tmp_path, name, big):
    source = CASES / f"lif-{name}.json"
    with pytest.raises(tbsmip.InputError, match='set "vehicle_type": use one of "big", "small"'):
        tbsmip.convert(source, tmp_path / "chart.csv")
    for vehicle, distance in (("big", big), ("small", 10)):
        tbsmip.convert(source, tmp_path / f"{vehicle}.csv", vehicle_type=vehicle)
        assert float(chart(tmp_path / f"{vehicle}.csv")["SA", "SB"]) == pytest.approx(distance, abs=1e-3)


@pytest.mark.parametrize(("version", "words"), [("2.0.0", 'lifVersion is "2.0.0"'), ("1.0.0", "LIF version 2")])
def test_lif_2_is_refused(tmp_path, version, words):
    (tmp_path / "hall.json").write_text((CASES / "lif-version-2.json").read_text().replace("2.0.0", version))
    with pytest.raises(tbsmip.InputError, match=words):
        tbsmip.convert(tmp_path / "hall.json", tmp_path / "chart.csv")


def test_a_job_shop_without_transport_is_called_so(tmp_path):
    with pytest.raises(tbsmip.InputError, match="it has no travel times"):
        tbsmip.convert(CASES / "no-travel-times.fjs", tmp_path / "plant.toml")


@pytest.fixture
def square(tmp_path):
    """A one-way lap of 3 x 4 m. The lathe takes loads in at b, and gives them out at c."""

    def write(*further, last=None):
        def node(name, x, y, *actions):
            use = {"vehicleTypeId": "tug", "actions": [{"actionType": action} for action in actions]}
            return {"nodeId": name, "nodePosition": {"x": x, "y": y}, "vehicleTypeNodeProperties": [use]}

        def edge(start, end, restriction=None):
            use = {"vehicleTypeId": "tug", "loadRestriction": restriction}
            return {"edgeId": start + end, "startNodeId": start, "endNodeId": end, "vehicleTypeEdgeProperties": [use]}

        layout = {
            "nodes": [node("In", 0, 0), node("b", 3, 0, "drop"), node("c", 3, 4, "pick"), node("Out", 0, 4)],
            "edges": [edge(*way) for way in [("In", "b"), ("b", "c"), ("c", "Out"), ("Out", "In", last), *further]],
            "stations": [{"stationId": "Lathe", "interactionNodeIds": ["b", "c"]}],
        }
        (tmp_path / "hall.json").write_text(json.dumps({"layouts": [layout]}))
        return "hall.json"

    return write


def test_lif_actions_say_which_point_is_which(plant_file, square):
    distances = tbsmip.load(plant_file(square())).distances
    assert distances.matrix == ((0, 3, 10), (7, 0, 3), (4, 7, 0))
    assert distances.empty_matrix == ((0, 7, 10), (11, 4, 7), (4, 11, 0))


def test_a_lif_edge_may_be_for_empty_vehicles_alone(plant_file, square):
    only_empty = {"loaded": False, "unloaded": True}
    distances = tbsmip.load(plant_file(square(("In", "Out", only_empty), last=only_empty))).distances
    assert (distances.matrix[0][2], distances.empty_matrix[0][2]) == (10, 4)
    with pytest.warns(InputWarning, match='every way from "Out" to "In" is closed to loaded vehicles'):
        tbsmip.load(plant_file(square(last=only_empty), flows=[{"from": "Out", "to": "In", "trips": 1}]))


def test_a_layout_gives_the_floor_in_the_plant_s_unit(plant_file, square):
    floor = tbsmip.load(plant_file(square(), distance_unit="cm")).floor
    assert (floor.points["c"], floor.pickups["Lathe"], floor.dropoffs["Lathe"]) == ((300, 400), ("c",), ("b",))
    assert ("b", "c", 400) in floor.paths


def test_coordinates_beside_a_chart_give_the_floor_alone(plant_file):
    given = {"stations": ["In", "Lathe", "Out"], "matrix": [[1] * 3] * 3}
    plant = tbsmip.load(plant_file(given, {"x": 2, "y": "300 cm"}))
    assert (plant.floor.points, plant.distances.matrix[0][1]) == ({"Lathe": (2, 3)}, 1)
    assert tbsmip.load(plant_file(given, {"x": "left", "y": 3})).floor is None
