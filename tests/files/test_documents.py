"""TOML and JSON as people save them, and input past the limits."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tbsmip
from support.plants import line_data
from tbsmip.plant import input_limits


@pytest.mark.parametrize("suffix", [".toml", ".JSON"])
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("utf-8", "\r")])
def test_any_encoding_and_line_end(tmp_path, suffix, encoding, line_end):
    plant, path = tbsmip.Plant(**line_data(name="Säge")), tmp_path / f"plant{suffix}"
    tbsmip.save(plant, path)
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", line_end).encode(encoding))
    assert tbsmip.load(path) == plant


def test_letter_case_spaces_and_numbers_as_text(document):
    clean = tbsmip.load(document())
    parts = 'Name = " Shaft"\nDEMAND = "0,5"\nroute = ["in", " LATHE ", "Out"]'
    top = '"Time Unit" = "min"\ndistance-unit = "m"'
    assert tbsmip.load(document(top=top, fleet='devices = "1"\nspeed = "20"', parts=parts)) == clean


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"fleet": {"speed": 1, "speed": 2}}', 'the key "speed" is given twice'),
        ("a.json", '{"fleet": {"speed": 1, "Speed": 2}}', '"speed" is given twice'),
        ("a.json", "[" * 100_000, "nested more than 20 deep"),
        ("a.json", '{"name": ' + "[" * 500 + "]" * 500 + "}", "nested more than 20 deep"),
        ("a.json", '{"name": ' + "9" * 5000 + "}", "digits"),
        ("a.json", '{"name": "\\ud800"}', "half of a character"),
        ("a.json", '{\n"name": 1,}', "line 2, column"),
        ("a.json", "[]", "must hold one object"),
        ("a.json", '{"layouts": []}', "a layout is not a whole plant"),
        ("a.toml", "a = " + "[" * 100_000, "nested more than 20 deep"),
        ("a.toml", "a." * 100_000 + "a = 1", "nested more than 20 deep"),
        ("a.toml", "name = 0x" + "f" * 5000, "digits"),
        ("a.toml", "\nspeed = 1,5", 'line 2, column 10), in "speed = 1,5"'),
        ("a.toml", "speed\xa0= 1", "speed<no-break space>= 1"),
        ("a.toml", 'parts = "a\\u0000b.csv"', "parts: no file"),
        ("a.toml", " \n", "the file is empty"),
        ("a.xlsx", "name,demand", "not a readable workbook"),
        ("a.xls", "x", "save it as .xlsx"),
        ("a.dat", "1 1", "tbsmip convert"),
        ("a.csv", "name,demand", "give the folder"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_is_refused(tmp_path, problems, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    assert any(message in problem and name in problem for problem in problems(tmp_path / name))


def places(value, path=()):
    inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [path, *(place for key, each in inner for place in places(each, (*path, key)))]


def every_option():
    data = line_data(route_start="In", decimal_mark=".", hours_per_day=8, time_unit="s", distance_unit="m", format=1)
    data["parts"][0] |= {"times": [1], "weight": 2}
    data["stations"][0] |= {"x": 0, "y": 0}
    data["distances"] |= {"symmetric": True, "unit": "m", "metric": "straight"}
    return data


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "-", "In", "1,234", "3 s"])
keys = st.sampled_from(["name", "file", "aisles", "from", "to", "distance", "matrix", "stations", "x", "metric"])
junk = st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3), max_leaves=6
)


@pytest.mark.filterwarnings("ignore::tbsmip.files.notes.InputWarning")
@settings(max_examples=400)
@given(place=st.sampled_from(places(every_option())[1:]), value=junk)
def test_any_value_anywhere_gives_a_plant_or_a_message_with_the_file(tmp_path_factory, place, value):
    owner = data = every_option()
    for key in place[:-1]:
        owner = owner[key]
    owner[place[-1]] = value
    path = tmp_path_factory.getbasetemp() / "junk.json"
    path.write_text(json.dumps(data))
    try:
        outcome = [f"{path}: {tbsmip.load(path).name}"]
    except tbsmip.InputError as error:
        outcome = error.problems
    assert outcome
    assert all(line.startswith(str(path)) for line in outcome)


BROKEN_END = '\n"never reached'


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"parts": "+" + "A,1,In>Out\n" * 10_001 + BROKEN_END}, "10,000 parts"),
        ({"stations": "+" + "A,io\n" * 2_001 + BROKEN_END}, "2,000 stations"),
        ({"routes": "part,station\n" + "Shaft,In\n" * 5_001 + BROKEN_END}, "5,000 stops"),
        ({"parts": "+A,1," + "In>Out>" * 2_500 + "In"}, "5,000 stops"),
        ({"distances": "+" + "A,1,2,3\n" * 3_000 + BROKEN_END}, "2,000 stations"),
    ],
    ids=range(5),
)
def test_a_table_over_a_limit_is_refused_before_the_rest_is_read(folder, problems, tables, message):
    [problem] = problems(folder(**tables))
    assert f"more than the limit of {message}" in problem


@pytest.mark.parametrize(
    ("text", "message"),
    [("[[parts]]\n" * 10_001, "limit of 10,000"), ("route = [" + '"A", ' * 5_002 + "]", "limit of 5,000")],
    ids=["parts", "stops"],
)
def test_toml_over_a_limit_is_refused_before_it_is_parsed(tmp_path, problems, text, message):
    (tmp_path / "a.toml").write_text(text + BROKEN_END)
    assert message in problems(tmp_path / "a.toml")[0]


def test_a_file_over_the_limit_is_refused(tmp_path, problems):
    with open(tmp_path / "a.json", "wb") as file:
        file.truncate(input_limits.MAX_FILE_BYTES + 1)
    assert "over the limit of 100,000,000 bytes" in problems(tmp_path / "a.json")[0]


def test_a_folder_of_results_does_not_hide_a_shipped_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "workshop").mkdir()
    assert tbsmip.load("workshop").name == "Workshop"


def test_a_time_per_load_beside_load_times_that_are_no_list_is_refused(document, problems):
    route = 'route = ["In", "Lathe", "Lathe", "Out"]'
    parts = f'name = "Shaft"\ndemand = 0.05\n{route}\ntimes = ["8 min per load", 3]\nload_times = 5'
    assert any("load_times: found 5; it must be a list" in problem for problem in problems(document(parts=parts)))


def test_a_station_that_the_chart_lacks_is_named_beside_a_file_of_empty_distances(document, problems, tmp_path):
    (tmp_path / "empty.csv").write_text("from,In,Lathe,Out\nIn,0,10,20\nLathe,11,0,12\nOut,21,13,0\n")
    top = 'time_unit = "min"\nempty_distances = "empty.csv"'
    (problem,) = problems(document(top=top, distances='stations = ["In", "Lathe"]\nmatrix = [[0, 10], [11, 0]]'))
    assert '"Out" is on a route but not listed here' in problem
