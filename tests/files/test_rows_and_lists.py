"""Rows that are no steps, steps in doubt, and lists that are no charts are read rightly, said, or refused."""

import json

import pytest

from tbsmip.files.checking.save_mapping import save_mapping

pytestmark = pytest.mark.filterwarnings("ignore::tbsmip.InputWarning")

STATIONS = "name,kind,time\nIn,io,\nLathe,,1\nOut,io,\nSaw,,1\n"
SETTINGS = "key,value\ntime_unit,min\nroute_start,In\nroute_end,Out\n"


@pytest.fixture
def routed(folder):
    def write(header, rows, **changes):
        routes = f"part,{header}\n" + "".join(f"Shaft,{row}\n" for row in rows.split("|"))
        tables = {"settings": SETTINGS, "stations": STATIONS, "parts": "name,demand\nShaft,0.1\n", "distances": None}
        return folder(**tables | {"routes": routes} | changes)

    return write


@pytest.mark.parametrize(
    ("rows", "is_said"),
    [
        ("1.9,Saw|1.10,Lathe", True),
        ("1.10,Lathe|1.9,Saw", True),
        ("2.1,Saw|2.10,Lathe", True),
        ("10.25,Saw|10.5,Lathe", True),
        ("1.2,Lathe|1.1,Saw", False),
    ],
)
def test_steps_with_a_point_are_in_order(routed, read, rows, is_said):
    outcome = read(routed("step,station", rows))
    assert outcome.part.route == ("In", "Saw", "Lathe", "Out")
    assert any('the steps in "step" are read as' in doubt for doubt in outcome.doubts) == is_said


def test_a_workbook_may_have_lost_the_zero_of_a_step(workbook, read):
    rows = [["part", "step", "station"], ["Shaft", 1.8, "In"], ["Shaft", 1.9, "Lathe"], ["Shaft", 1.1, "In"]]
    rows += [["Shaft", 2, "Out"]]
    outcome = read(workbook(parts=[["name", "demand"], ["Shaft", 0.5]], routes=rows))
    assert 'the steps in "step" are read as decimals' in outcome.doubts[0]


def test_a_guessed_column_that_turns_the_rows_round_is_said_to(routed, read):
    assert "not that of the rows" in read(routed("Operation ID,station", "57,Saw|12,Lathe")).guessed
    assert "not that of the rows" not in read(routed("Operation ID,station", "12,Saw|57,Lathe")).guessed


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Plant,station", "1000,Saw|1000,Lathe|2000,Saw|2000,Lathe"),
        ("Site,station", "North,Saw|,Lathe|South,Lathe"),
        ("Valid from,station", "2024-01-01,Saw|2025-01-01,Saw|2024-01-01,Lathe|2025-01-01,Lathe"),
        ("Hall,station", "A,Saw|A,Lathe|B,Saw|B,Lathe"),
        ("Hall,step,station", "A,10,Saw|A,20,Lathe|B,10,Lathe"),
        ("Priority,operation,station", "1,Cut,Saw|2,Cut,Lathe"),
    ],
)
def test_a_column_that_tells_routings_apart_is_named(routed, problems, read, header, rows):
    column = header.split(",")[0]
    home = routed(header, rows)
    (problem,) = problems(home)
    assert f'part "Shaft" has 2 routings, which "{column}" tells apart' in problem
    assert read(home, rows={column: rows.split(",")[0]}).part.route[1] == "Saw"


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Priority,station", "1,Saw|1,Lathe|1,Saw"),
        ("Plant,step,station", "1000,10,Saw|2000,20,Lathe|1000,30,Saw"),
        ("Description,station", "Rough,Saw|Finish,Saw|Turn,Lathe"),
        ("Component,station", "Bar,Saw|,Lathe|Cap,Saw"),
        ("Planner,station", "AB,Saw|AB,Lathe|CD,Saw"),
    ],
)
def test_a_column_that_tells_no_routings_apart_changes_nothing(routed, read, header, rows):
    outcome = read(routed(header, rows))
    assert (len(outcome.part.route), outcome.doubts) == (5, [])


@pytest.mark.parametrize("named", ["operation", "step"])
def test_an_operation_that_is_repeated_for_each_component_is_read_once(routed, read, named):
    first, second = ("Cut", "Turn") if named == "operation" else (10, 20)
    rows = f"{first},Saw,0.5,Bar|{first},Saw,0.5,Cap|{first},Saw,,Pin|{second},Lathe,0.6,"
    outcome = read(routed(f"{named},station,time,Component", rows))
    assert outcome.part.times == (0.5, 0.6)
    assert '"Component": rows that differ only here are read as one operation' in outcome.doubts[0]


def test_with_nothing_to_name_the_operation_a_repeat_is_in_doubt(routed, problems, read):
    home = routed("station,time,Component", "Saw,0.5,Bar|Saw,0.5,Cap")
    (problem,) = problems(home)
    assert 'cell D3: this row differs from the one above only in "Component"' in problem
    assert read(home, ignore="Component").part.times == (0.5, 0.5)


def test_a_bill_of_materials_is_not_run_as_the_routes(folder, problems, read):
    tables = {"settings": SETTINGS, "parts": "name,demand\nShaft,0.1\n", "distances": None}
    (problem,) = problems(folder(BOM="Product,Material,Quantity,Location\nShaft,Bar,2,Lathe\n", **tables))
    assert 'the routes are missing, as "Quantity" shows this to be a bill of materials' in problem
    assert read(folder(BOM="Product,Work center\nShaft,Lathe\n", **tables)).part.route == ("In", "Lathe", "Out")


def test_a_list_of_all_pairs_keeps_its_distances(folder, read):
    pairs = "from,to,distance\nIn,Lathe,30\nLathe,In,30\nLathe,Out,20\nOut,Lathe,20\nIn,Out,90\nOut,In,45\n"
    outcome = read(folder(distances=pairs))
    assert outcome.plant.distances.matrix == ((0, 30, 90), (30, 0, 20), (45, 20, 0))
    assert 'from "In" to "Out" is listed as 90, and is 50 by way of other stations; every pair' in outcome.doubts[0]


def test_a_list_of_some_pairs_says_what_it_shortens(folder, read):
    pairs = "from,to,distance\nIn,Lathe,30\nLathe,Out,20\nIn,Out,90\nOut,In,45\n"
    outcome = read(folder(distances=pairs, settings="+symmetric,false\n"))
    assert outcome.plant.distances.matrix[0][2] == 50
    assert "is listed as 90, and is 50 by way of other stations; the shorter is taken" in outcome.doubts[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"flows": "Pick-up,Drop-off,Trips per hour\nIn,Lathe,3\n"},
        {"flows": "Pick-up,Drop-off,Trips per hour\nIn,Lathe,3\nLathe,Out,2\n", "stations": None, "parts": None},
        {"distances": "Pick-up,Drop-off,Distance\nIn,Lathe,10\nLathe,Out,12\n"},
    ],
)
def test_a_list_with_unknown_headers_is_not_called_a_chart(folder, problems, tables):
    assert 'row 1: no column "from" or "to" among "Pick-up", "Drop-off"' in problems(folder(**tables))[0]


def test_a_chart_that_lacks_only_empty_trips_is_told_of_aisles(folder, problems):
    first, *others = problems(folder(distances="from,In,Lathe,Out\nIn,0,10,\nLathe,none,0,12\nOut,,,0\n"))
    assert first.endswith("give a list of aisles, from which all empty trips follow")
    assert not any("aisles" in problem for problem in others)


def test_aisles_that_lack_empty_trips_are_not_told_of_aisles(folder, problems):
    found = problems(folder(distances="from,to,distance,one_way\nIn,Lathe,10,yes\nLathe,Out,12,yes\n"))
    assert all(problem.endswith("which an empty trip needs; add it") for problem in found)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("part,station,time,Plant|Dock,,Store|Saw,0.5,Hall|Lathe,0.6,Hall|Dock,,Yard", "Plant"),
        ("part,station,time,Valid from|Saw,0.5,2020|Lathe,0.6,2021|Saw,0.2,2022", "Valid from"),
        ("part,station,time,Tool|Saw,0.5,T1|Saw,0.5,T2|Lathe,0.6,T3", "Tool"),
        ("part,step,station,time,Branch|10,Saw,1,A|20,Lathe,1,A|30,Saw,2,B|40,Lathe,2,B", "Branch"),
        ("part,step,station,time,Variant|10,Saw,0.5,Cutting|20,Lathe,0.6,Turning", "Variant"),
    ],
)
def test_rows_that_may_well_be_steps_are_kept_with_a_warning(shop, read, table, column):
    source = shop(routes=table.replace("|", "\nShaft,") + "\n")
    outcome = read(source)
    assert len(outcome.part.times) == table.count("Saw") + table.count("Lathe")
    assert f'"{column}"' in outcome.doubts[0]

    save_mapping(source)
    assert read(source) == (outcome.plant, [])


def test_symmetric_says_when_it_fills_a_way_that_is_marked_as_none(folder, read):
    chart = "from,In,Lathe,Out\nIn,0,10,none\nLathe,,0,12\nOut,21,,0\n"
    (doubt,) = read(folder(distances=chart, settings="+symmetric,true\n")).doubts
    assert 'cell D2: "none" marks no way from "In" to "Out", but "symmetric" fills it with the 21' in doubt


def test_too_many_stations_are_one_error(routed, problems):
    stations = STATIONS + "".join(f"S{number},,1\n" for number in range(2000))
    (problem,) = problems(routed("station", "Saw", stations=stations))
    assert "more than the limit of 2,000 stations" in problem


@pytest.mark.parametrize(("maps", "warnings"), [("AAB", 1), ("AAA", 0)])
def test_an_edge_between_two_maps_is_said(folder, read, maps, warnings):
    names = ["In", "Lathe", "Out"]
    nodes = [
        {"nodeId": name, "mapId": maps[index], "nodePosition": {"x": 9 * index, "y": 0}}
        for index, name in enumerate(names)
    ]
    edges = [{"edgeId": name, "startNodeId": names[index - 1], "endNodeId": name} for index, name in enumerate(names)]
    home = folder(distances=None, settings="+distances.file,hall.json\n")
    (home / "hall.json").write_text(json.dumps({"layouts": [{"nodes": nodes, "edges": edges}]}))
    assert sum("it joins two maps" in doubt for doubt in read(home).doubts) == warnings


@pytest.mark.parametrize(("width", "warnings"), [(600, 1), (900, 0)])
def test_a_point_that_is_too_narrow_is_said(folder, read, width, warnings):
    room = f'<maxVehicleBoundingBox length="2000" width="{width}" height="2000"/>'
    points = f'<point name="In"/><point name="Lathe">{room}</point><point name="Out"/>'
    path = '<path sourcePoint="Lathe" destinationPoint="{}" length="9000" maxReverseVelocity="1"/>'
    vehicle = '<vehicle><boundingBox length="1200" width="800" height="1000"/></vehicle>'
    home = folder(distances=None, settings="+distances.file,hall.xml\n")
    (home / "hall.xml").write_text(f"<model>{points}{path.format('In')}{path.format('Out')}{vehicle}</model>")
    assert sum('point "Lathe": a vehicle is larger' in doubt for doubt in read(home).doubts) == warnings
