"""openTCS plant models and LIF layouts."""

import csv
import json
import math

import pytest

import tbsmip
from tbsmip.errors import InputWarning

MODEL = """<?xml version="1.0" encoding="ISO-8859-1"?>
<model version="6.0.0" name="Hallé">
  <point name="a"/><point name="b"/><point name="c"/><point name="Out"/>
  <path name="ab" sourcePoint="a" destinationPoint="b" length="1000" maxVelocity="9" maxReverseVelocity="9"/>
  <path name="bc" sourcePoint="b" destinationPoint="c" length="2000" maxVelocity="9" maxReverseVelocity="0"/>
  <path name="oc" sourcePoint="Out" destinationPoint="c" length="4000" maxVelocity="0" maxReverseVelocity="9"/>
  <path name="oa" sourcePoint="Out" destinationPoint="a" length="8000" maxVelocity="9" maxReverseVelocity="0"/>
  <path name="ao" sourcePoint="a" destinationPoint="Out" length="1" maxVelocity="9" locked="true"/>
  <location name="in"><link point="a"/></location>
  <location name="Lathe"><link point="b"/><link point="c"/></location>
  <location name="Door"/>
</model>"""


def read_chart(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    return {(row[0], end): value for row in rows for end, value in zip(header[1:], row[1:], strict=True)}


def test_opentcs_paths_keep_their_directions_locks_and_unit(document, tmp_path):
    (tmp_path / "hall.xml").write_bytes(MODEL.encode("latin-1"))
    plant = tbsmip.load(document(top='distance_unit = "cm"', distances='file = "hall.xml"'))
    # In to Out may not skip from one of the lathe's points to the other.
    assert plant.distances.matrix == ((0, 100, 700), (100, 0, 400), (800, 900, 0))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<model", '<!DOCTYPE m [<!ENTITY a "b">]><model', "it defines XML entities"),
        ("<model", '<!DOCTYPE m [<!ENTITY a SYSTEM "plant.toml">]><model', "it defines XML entities"),
        ("</model>", "", "not valid XML"),
        ("model", "svg", "starts with <model>"),
        ('length="2000"', 'length="-2"', 'path "bc", length: found "-2"'),
        ('<link point="a"/>', '<link point="z"/>', 'location "in", point: no point "z"'),
        ('<link point="a"/>', "", 'no distance from "In" to "Lathe"'),
        ('"Lathe"', '"Lathe 1"', 'as "Lathe" is not there; did you mean "Lathe 1"?'),
    ],
)
def test_a_bad_model_is_refused(document, tmp_path, problems, old, new, message):
    (tmp_path / "hall.xml").write_bytes(MODEL.replace(old, new).encode("latin-1"))
    assert message in problems(document(distances='file = "hall.xml"'))[0]


def test_the_opentcs_demo_gives_the_distances_beside_it(data, tmp_path):
    expected = {pair: float(text) for pair, text in read_chart(data / "layouts/opentcs-demo-distances.csv").items()}
    tbsmip.convert(data / "layouts/opentcs-demo.xml", tmp_path / "chart.csv")
    assert {pair: float(text) for pair, text in read_chart(tmp_path / "chart.csv").items()} == expected
    names = sorted({start for start, _ in expected})
    plant = {
        "distance_unit": "m",
        "fleet": {"speed": 1},
        "stations": [{"name": name, "kind": "io"} for name in names],
        "parts": [{"name": "A", "demand": 1, "route": names}],
    }
    for source in ("opentcs-demo.xml", "opentcs-demo-distances.csv"):
        (tmp_path / "plant.json").write_text(json.dumps(plant | {"distances": str(data / "layouts" / source)}))
        matrix = tbsmip.load(tmp_path / "plant.json").distances.matrix
        assert matrix == tuple(tuple(expected[start, end] for end in names) for start in names)


def edge(start, end, *vehicles, **properties):
    uses = [{"vehicleTypeId": vehicle, **properties} for vehicle in vehicles or ["tug"]]
    return {"edgeId": start + end, "startNodeId": start, "endNodeId": end, "vehicleTypeEdgeProperties": uses}


@pytest.fixture
def lif(tmp_path, document):
    """A one-way loop round a right-angled triangle, with other edges added."""

    def write(*edges, options=""):
        points = {"a": (0, 0), "b": ("3", "0.0"), "Out": (3, 4)}
        layout = {
            "nodes": [{"nodeId": name, "nodePosition": {"x": x, "y": y}} for name, (x, y) in points.items()],
            "edges": [edge("a", "b"), edge("b", "Out"), edge("Out", "a"), *edges],
            "stations": [
                {"stationId": "In", "interactionNodeIds": ["a"]},
                {"stationId": "S2", "stationName": "Lathe", "interactionNodeIds": ["b"]},
            ],
        }
        (tmp_path / "hall.json").write_text(json.dumps({"layouts": [layout]}))
        return document(distances=f'file = "hall.json"\n{options}')

    return write


def test_lif_stations_go_by_id_name_or_node(lif):
    assert tbsmip.load(lif()).distances.matrix == ((0, 3, 7), (9, 0, 4), (5, 8, 0))


def test_a_lif_curve_is_measured_along_itself(lif):
    weight = math.sqrt(0.5)
    controls = [(3, 0, 1), (3, -1.5, weight), (1.5, -1.5, 1), (0, -1.5, weight), (0, 0, 1)]
    half_circle = {
        "degree": 2,
        "knotVector": [0, 0, 0, 0.5, 0.5, 1, 1, 1],
        "controlPoints": [dict(zip(("x", "y", "weight"), each, strict=True)) for each in controls],
    }
    plant = tbsmip.load(lif(edge("b", "a", trajectory=half_circle)))
    assert plant.distances.matrix[1][0] == pytest.approx(1.5 * math.pi, rel=1e-5)
    with pytest.warns(InputWarning, match='edge "aOut": the trajectory is no curve between its nodes'):
        assert tbsmip.load(lif(edge("a", "Out", trajectory=half_circle))).distances.matrix[0][2] == 5


def test_lif_edges_are_those_of_one_vehicle_type(lif, problems):
    shortcut = edge("a", "Out", "drone")
    assert 'set "vehicle_type"' in problems(lif(shortcut))[0]
    assert tbsmip.load(lif(shortcut, options='vehicle_type = "tug"')).distances.matrix[0][2] == 7


def test_a_lif_edge_to_nowhere_is_refused(lif, problems):
    assert 'edge "az", endNodeId: no node "z"' in problems(lif(edge("a", "z")))[0]


@pytest.mark.filterwarnings("ignore::tbsmip.files.notes.InputWarning")
@pytest.mark.parametrize(
    ("number", "pair", "distance"),
    [
        ("01", ("N1", "N2"), "11"),
        ("01", ("N2", "N1"), "none"),
        ("05", ("N1", "N101"), "none"),
        ("07", ("S01", "S01"), "0"),
        ("09", ("S01", "S01"), "0"),
        ("11", ("N4", "N0"), "35"),
        ("13", ("N_CHARGER", "N_CHARGER"), "0"),
        ("15", ("S01_Level_A", "S01_Level_B"), "0"),
        ("17", ("N2", "N1"), "10"),
    ],
)
def test_the_official_lif_examples(data, tmp_path, number, pair, distance):
    tbsmip.convert(data / "layouts" / f"lif-{number}.json", tmp_path / "chart.csv")
    assert read_chart(tmp_path / "chart.csv")[pair] == distance
