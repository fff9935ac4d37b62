import csv

import pytest

import tbsmip

PARTS = "name,demand\nShaft,0.5\n"


@pytest.mark.parametrize(
    "routes",
    [
        "part,step,station,time,setup\nShaft,1,In,,\nShaft,2,Lathe,2,0.5\nShaft,3,Lathe,,1\nShaft,4,Out,,\n",
        "Item;Op;Work Center;Run time (s);Setup;Text\n"
        "shaft;0100;OUT;0;0;\nSHAFT;0020;lathe;120;0,5;turn\nShaft;0090;Lathe;-;1;face\nShaft;0010;In;0;0;\n",
        "part,station,time,setup,unit\nShaft,In\n,Lathe,120,30,SEC\n,Lathe,,1,MIN\n,Out\nTotal,,120,31\n",
        "part,op,station,time,setup\nShaft,OP100,Out\nShaft,OP10,In\nShaft,OP20,Lathe,2,0.5\nShaft,OP30,Lathe,,1\n",
        "part,operation,station,time,setup\nShaft,Issue,In\nShaft,Turn,Lathe,2,.5\nShaft,Face,Lathe,,1\nShaft,Ship,Out",
        "part,route,times,setups\nShaft,In > Lathe > Lathe > Out,2 > -,30 s; 1\n",
    ],
)
@pytest.mark.usefixtures("with_extras")
def test_a_table_of_routes_gives_stops_times_and_setups(folder, routes):
    part = tbsmip.load(folder(parts=PARTS, routes=routes)).parts[0]
    assert (part.route, part.times, part.setups) == (("In", "Lathe", "Lathe", "Out"), (2, None), (0.5, 1))


def test_an_export_with_no_docks_gets_them_from_the_settings(folder, problems):
    tables = {"parts": PARTS, "routes": "part,station\nShaft,Lathe\nShaft,Out\n"}
    assert "route_start" in problems(folder(**tables))[-1]
    plant = tbsmip.load(folder(**tables, settings="+route_start,in\nroute_end,Out\n"))
    assert plant.parts[0].route == ("In", "Lathe", "Out")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Shaft,1,In\nShaft,2,Lath\nShaft,3,Out", 'cell C3: part "Shaft", route stop 2: no station "Lath"'),
        ("Shaft,3,Out\nShaft,1,In\nShaft,2,Lathe,-2", 'cell D4: part "Shaft", times entry 1: found -2'),
        ("Shaft,1,In\nShaft,1,Lathe\nShaft,3,Out", "cell B3: step 1 of this part is there twice"),
        ("Shaft,1,In\nShaft,,Lathe\nShaft,3,Out", "cell B3: step: found nothing; it must be a number"),
        ("Shaft,1,In,4\nShaft,2,Out", 'cell D2: found 4.0, but the I/O station "In" takes no time'),
        ("Shaf,1,In\nShaf,2,Out", 'cell A2: no part "Shaf"; did you mean "Shaft"?'),
    ],
)
def test_a_bad_operation_names_its_cell(folder, problems, rows, message):
    [problem] = problems(folder(parts=PARTS, routes=f"part,step,station,time\n{rows}"))
    assert f"routes.csv, {message}" in problem


def test_a_route_may_be_given_only_once(folder, problems):
    [problem] = problems(folder(routes="part,station\nShaft,In\nShaft,Out\n"))
    assert 'part "Shaft" has its route already' in problem


def with_stations(folder, names, route):
    stations = "name,kind,x,y\n" + "".join(f"{name},io,0,0\n" for name in names)
    parts = f"name,demand,route\nA,1,{route}\n"
    return folder(stations=stations, parts=parts, distances=None, settings="+metric,straight\n")


@pytest.mark.parametrize(
    ("route", "stops"),
    [
        ("M-1-M-2-Dock", ("M-1", "M-2", "Dock")),
        ("Dock - m-2", ("Dock", "M-2")),
        ("M-1 > a > b > Dock", ("M-1", "a > b", "Dock")),
        ("Dock Goods out", ("Dock", "Goods out")),
    ],
)
def test_a_name_in_a_route_may_hold_the_separator(folder, route, stops):
    home = with_stations(folder, ["M-1", "M-2", "a > b", "Dock", "Goods out"], route)
    assert tbsmip.load(home).parts[0].route == stops


def test_a_route_with_two_readings_shows_both(folder, problems):
    [problem] = problems(with_stations(folder, ["1", "5", "6", "5-6"], "1-5-6"))
    assert 'cell C2: part "A", route: found "1-5-6"; it could be [1] > [5] > [6] or [1] > [5-6]' in problem


@pytest.mark.usefixtures("with_extras")
def test_the_bilge_ulusoy_tables_give_their_plant_file(data, folder):
    known = tbsmip.load(data / "plants" / "bilge-ulusoy-1-1.toml")
    with open(data / "bilge_ulusoy" / "jobsets.csv", newline="") as file:
        header, *rows = csv.reader(file)
    plant = tbsmip.load(
        folder(
            settings="speed,1\ndevices,2\nroute_start,LU\nroute_end,LU\n",
            stations="name,kind\nLU,io\nM1\nM2\nM3\nM4\n",
            parts="job,demand\n" + "".join(f"{job},0.013793\n" for job in range(1, 6)),
            routes="\n".join(map(",".join, [header, *(row for row in rows if row[0] == "1")])),
            distances=(data / "bilge_ulusoy" / "layout1.csv").read_bytes(),
        )
    )
    assert tbsmip.evaluate(plant, 3).to_dict()["wip"] == tbsmip.evaluate(known, 3).to_dict()["wip"]
