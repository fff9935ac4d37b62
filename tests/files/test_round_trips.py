import itertools
import json

import openpyxl
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import tbsmip
from support.plants import line_data, varied_plant

pytestmark = pytest.mark.filterwarnings("ignore::tbsmip.files.notes.InputWarning")

AWKWARD = [
    "007", "7", "5.0", "5", "1,5", "1e3", "=1+1", "'=1+1", "+A", "-", "@x", "'", "a > b", "a", "A", "from", "to",
    "distance", "name", "x", "y", "Total", "#N/A", "TRUE", 'say "x" , y', "a;b", "a\tb", "a\r\nb", "a\x00b", "_x000D_",
    "(min)", "sep=;", "Säge", "工位", "1-5-6", "a\\b",
]  # fmt: skip
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=8).map(str.strip).filter(bool)
amounts = st.sampled_from([0.0, 1.234, 0.1 + 0.2, 1e22]) | st.floats(0, 1e30)
positive = st.floats(1e-6, 1e9)


@st.composite
def plants(draw):
    stations = draw(st.lists(names, min_size=3, max_size=5, unique=True))
    dock, *machines = stations
    work = st.sampled_from(["time", "utilization"])
    extras = st.fixed_dictionaries({}, optional={"machines": st.integers(1, 9), "scv": amounts, "setup": amounts})

    def part(name):
        stops = draw(st.lists(st.sampled_from(machines), min_size=1, max_size=3))
        each = st.lists(st.none() | amounts, min_size=len(stops), max_size=len(stops))
        optional = {"times": each, "setups": each, "max_batch": st.integers(1, 2000), "weight": positive}
        keys = draw(st.fixed_dictionaries({"demand": positive}, optional=optional))
        return {"name": name, "route": [dock, *stops, dock], **keys}

    return {
        "name": draw(names),
        "fleet": draw(st.fixed_dictionaries({"speed": positive}, optional={"devices": st.integers(1, 2000)})),
        "stations": [{"name": dock, "kind": "io"}]
        + [{"name": name, draw(work): draw(st.floats(0, 1)), **draw(extras)} for name in machines],
        "parts": [part(name) for name in draw(st.lists(names, min_size=1, max_size=3, unique=True))],
        "distances": {
            "stations": draw(st.permutations(stations)),
            "matrix": [[draw(amounts) for _ in stations] for _ in stations],
        },
    }


def with_stations(*stations):
    return line_data(
        name="Lookalike headers",
        stations=[{"name": name, "kind": "io"} for name in stations],
        parts=[{"name": "part", "demand": 1, "route": list(stations), "times": []}],
        distances={"stations": list(stations), "matrix": [[1, 2, 3], [4, 5, 6], [7, 8, 9]]},
    )


@settings(max_examples=50, phases=[Phase.explicit, Phase.generate])  # Shrinking through workbooks takes minutes.
@given(data=plants())
@example(data=with_stations("from", "to", "distance"))
@example(data=with_stations("station", "x", "y"))
@pytest.mark.slow
def test_convert_loses_nothing_on_the_way_through_every_format(tmp_path_factory, data):
    home = tmp_path_factory.mktemp("trip")
    (home / "start.json").write_text(json.dumps(data))
    for source, target in itertools.pairwise(["start.json", "a.xlsx", "b", "c.toml", "end.json"]):
        tbsmip.convert(home / source, home / target)
    assert json.loads((home / "end.json").read_text(encoding="utf-8")) == data


@pytest.mark.parametrize("target", ["a.toml", "a.json", "a.xlsx", "a"])
@pytest.mark.parametrize("seed", range(4))
def test_a_saved_plant_loads_as_it_was(tmp_path, seed, target):
    plant = varied_plant(seed)
    tbsmip.save(plant, tmp_path / target)
    assert tbsmip.load(tmp_path / target).to_dict() == plant.to_dict()


def test_a_name_is_never_written_as_a_formula(tmp_path):
    plant = tbsmip.Plant(**with_stations("=1+1", "@A1", "#N/A"))
    tbsmip.save(plant, tmp_path / "a.xlsx")
    tbsmip.save(plant, tmp_path / "a")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value is not None} == {"s", "n"}
    assert (tmp_path / "a" / "distances.csv").read_text().splitlines()[:2] == ["from,'=1+1,'@A1,#N/A", "'=1+1,1,2,3"]


def test_toml_has_a_matrix_row_on_a_line(tmp_path):
    tbsmip.save(tbsmip.Plant(**line_data()), tmp_path / "a.toml")
    assert "matrix = [\n  [0, 10, 20],\n  [10, 0, 10],\n" in (tmp_path / "a.toml").read_text()


def test_the_wafer_fab_survives_a_workbook(data, tmp_path):
    tbsmip.convert(data / "plants" / "fab-setups.json", tmp_path / "fab.xlsx")
    assert tbsmip.load(tmp_path / "fab.xlsx") == tbsmip.load(data / "plants" / "fab-setups.json")
