"""Fleets, tours, limits and travel times in tables, and older tables that use those words for something else."""

import pytest

import tbsmip
from support.plants import line, line_data

NO_SPEED = "key,value\ntime_unit,min\ndistance_unit,m\ndevices,1\n"
NO_FLEET = "key,value\ntime_unit,min\n"
TWO_FLEETS = "name,serves\nAMR,In; Lathe\nForklift,\n"
SECONDS = "from,In,Lathe,Out\nIn,0,30,60\nLathe,90,0,120\nOut,150,180,0\n"
MINUTES = ((0, 0.5, 1), (1.5, 0, 2), (2.5, 3, 0))
FORMATS = ["a.toml", "a.json", "a.xlsx", "a"]


@pytest.mark.parametrize(
    "tour", ["In > Lathe > Out", "in; LATHE; Out;", '"In, Lathe, Out, In"', "In-Lathe-Out", "[In Lathe Out]"]
)
def test_a_tour_is_read_as_people_write_it(folder, tour):
    assert tbsmip.load(folder(settings=f"+tour,{tour}\n")).fleet.tour == ("In", "Lathe", "Out")


@pytest.mark.parametrize("target", FORMATS)
@pytest.mark.parametrize("names", [("A", "B", "A; B"), ("all", "none", "-"), ("1", "2", "1-2"), ("=x", "[y]", "z;")])
def test_a_list_of_awkward_names_survives(tmp_path, names, target):
    first, second, third = names
    fleets = [{"name": "-", "serves": [first, second], "carries": []}, {"name": "T", "tour": [first, second, third]}]
    plant = tbsmip.Plant(
        name="Awkward",
        fleet={"speed": 1},
        fleets=fleets,
        flows=[{"from": first, "to": second, "trips": 1, "fleet": "-"}, {"from": first, "to": third, "trips": 1}],
        distances={"stations": names, "matrix": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]},
    )
    tbsmip.save(plant, tmp_path / target)
    assert tbsmip.load(tmp_path / target).to_dict() == plant.to_dict()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"fleets": "name,serves\nAMR,In; Lath\nForklift,\n"},
            'fleets.csv, cell B2: fleet "AMR", serves entry 2: no station "Lath"',
        ),
        (
            {"fleets": "name,serves,speed\nAMR,In; Lathe,fast\nForklift,,\n"},
            'cell C2: fleet "AMR", speed: found "fast"',
        ),
        ({"fleets": "name,serves,caries\nAMR,In; Lathe,Shaft\nForklift,,\n"}, 'did you mean "carries"?'),
        ({"fleets": TWO_FLEETS, "flows": "from,to,trips,fleet\nIn,Out,1,Forklif\n"}, 'did you mean "Forklift"?'),
        ({"settings": NO_SPEED, "fleets": "Wagon,Pace\nAMR,3\n"}, 'no column "name"'),
        ({"settings": "+tour,In > Lathe\n"}, 'cell B6: fleet, tour: it misses "Out"'),
        ({"settings": "+Max lead time,30\n"}, 'it belongs in "parts"'),
        ({"settings": "+intervall,30\n"}, 'did you mean "interval"?'),
        ({"settings": NO_FLEET}, '"speed" is missing'),
        (
            {
                "settings": NO_FLEET,
                "distances": None,
                "parts": "name,demand,route,empties_per_trip\nA,1,In-Lathe-Out,2\n",
            },
            '"distances" is missing',
        ),
        ({"settings": f"{NO_SPEED}unit,s\n", "distances": SECONDS.replace("from", "from (ft)")}, '"s" is a time, but'),
        ({"settings": f"{NO_SPEED}unit,s\n", "distances": "station,x,y\nIn,0,0\n"}, "but coordinates are lengths"),
        (
            {"settings": NO_SPEED, "distances": SECONDS.replace("from", "from (s)"), "empty distances": SECONDS},
            "only one chart holds travel times",
        ),
    ],
)
def test_a_fault_is_an_error_and_no_column_is_dropped_for_it(folder, problems, tables, message):
    assert message in problems(folder(**tables))[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"fleets": "Name,Plate,Driver\nVan,AB 123,Kim\nLorry,CD 456,Lee\n"},
        {"fleets": "Fleet,Speed,Serves\nVans,90,North region\n"},
        {"fleets": "Our trucks are leased\nuntil May\n"},
        {"fleets": b""},
        {"stations": "name,kind,time,Max utilization\nIn,io,,\nLathe,,1,ask Kim\nOut,io,,\n"},
        {"parts": "name,demand,route,Fleet,Interval\nShaft,0.5,In > Lathe > Out,Vans,weekly\n"},
        {"settings": "+ignore,interval\ninterval,weekly\n"},
    ],
)
def test_an_older_table_with_such_words_gives_the_same_plant_and_a_warning(folder, read, tables):
    before = tbsmip.load(folder())
    outcome = read(folder(**tables))
    assert (outcome.plant, len(outcome.warnings)) == (before, 1)


def test_older_flows_and_offers_keep_their_meaning(folder, read):
    flows = "from,to,trips,Fleet,SCV\nIn,Out,1,Vans,SC-7\n"
    outcome = read(folder(flows=flows, **{"vehicle types": "name,Interval,Fleet\nCart,500,12\n"}))
    data = outcome.plant.to_dict()
    assert (data["flows"], data["vehicle_types"]) == ([{"from": "In", "to": "Out", "trips": 1}], [{"name": "Cart"}])
    assert all(header in outcome.unused for header in ("Fleet", "SCV", "Interval"))


def test_a_row_of_totals_is_no_fleet(folder):
    plant = tbsmip.load(folder(fleets="name,serves,vehicles\nAMR,In; Lathe,2\nForklift,,1\nTotal,,3\n"))
    assert [fleet.name for fleet in plant.fleets] == ["AMR", "Forklift"]


def test_a_fleet_may_list_a_part_that_is_not_made_at_present(folder, read):
    plant = read(folder(parts="+Hub,0,In > Lathe > Out\n", fleets="name,carries\nAMR,Shaft; Hub\n")).plant
    assert plant.fleets[0].carries == ("Shaft",)


@pytest.mark.parametrize(("setting", "one"), [("max_wip,90 pallets", "part"), ("loads_per_trip,40 pcs", "load")])
def test_a_count_of_something_else_gets_a_warning(folder, read, setting, one):
    (warning,) = read(folder(settings=f"+{setting}\n")).warnings
    assert f"each is read as one {one}" in warning


def test_flows_alone_may_tell_the_fleets_apart(folder):
    plant = tbsmip.load(folder(fleets="name\nAMR\nForklift\n", flows="from,to,trips,fleet\nIn,Out,1,forklift\n"))
    assert (plant.flows[0].fleet, len(plant.fleets)) == ("Forklift", 2)


def test_a_tour_may_add_its_depot_to_the_stations_of_the_flows(folder):
    source = folder(
        settings="+tour,In > Lathe > Out\n", stations=None, parts=None, flows="from,to,trips\nLathe,Out,1\n"
    )
    assert [station.name for station in tbsmip.load(source).stations] == ["Lathe", "Out", "In"]


@pytest.mark.parametrize(
    ("table", "header", "key"),
    [
        ("parts", "Lead time", "max_lead_time"),
        ("parts", "Maximum lead time (days)", "max_lead_time"),
        ("stations", "Buffer size", "max_queue"),
        ("stations", "Lathe max utilization", "max_utilization"),
    ],
)
def test_the_hint_offers_the_limit(folder, read, table, header, key):
    texts = {
        "parts": f"name,demand,route,{header}\nShaft,0.5,In > Lathe > Out,3\n",
        "stations": f"name,kind,time,{header}\nIn,io,,\nLathe,,1,3\nOut,io,,\n",
    }
    assert f"(is it {key}?)" in read(folder(**{table: texts[table]})).unused


@pytest.mark.parametrize(
    "tables",
    [
        {"settings": f"{NO_SPEED}distances.unit,s\n", "distances": SECONDS},
        {"settings": NO_SPEED, "distances": SECONDS.replace("from", "from (s)")},
    ],
)
def test_a_chart_of_travel_times_needs_no_speed(folder, tables):
    distances = tbsmip.load(folder(**tables)).distances
    assert (distances.matrix, distances.unit) == (MINUTES, "min")


@pytest.mark.parametrize(
    ("setting", "header"), [("unit,s\n", "distance"), ("unit,s\n", "time"), ("", "travel time (s)")]
)
def test_aisles_may_hold_travel_times(folder, setting, header):
    aisles = f"from,to,{header},one_way\nIn,Lathe,30,no\nLathe,Out,120,no\n"
    distances = tbsmip.load(folder(settings=NO_SPEED + setting, distances=aisles)).distances
    assert (distances.matrix[0], distances.unit) == ((0, 0.5, 2.5), "min")


@pytest.mark.filterwarnings("ignore:.*read as travel times")
def test_with_a_speed_the_option_gives_what_the_corner_gives(folder):
    speeds = f"{NO_SPEED}speed,20\nempty_speed,40\n"
    in_corner = SECONDS.replace("from", "from (s)")
    by_corner = tbsmip.load(folder(settings=speeds, distances=in_corner, **{"empty distances": in_corner}))
    by_option = tbsmip.load(folder(settings=f"{speeds}unit,s\n", distances=SECONDS, **{"empty distances": SECONDS}))
    assert by_corner == by_option
    assert (by_option.distances.matrix[0], by_option.distances.empty_matrix[0]) == ((0, 10, 20), (0, 20, 40))


@pytest.mark.parametrize("target", FORMATS)
@pytest.mark.parametrize("units", [{}, {"time_unit": "tick"}, {"time_unit": "h", "distance_unit": "min"}])
def test_travel_times_survive_whatever_the_units_are_called(tmp_path, units, target):
    plant = line(name="Timed", fleet=None, distances=line_data()["distances"] | {"unit": "time unit"}, **units)
    tbsmip.save(plant, tmp_path / target)
    assert tbsmip.load(tmp_path / target) == plant


def test_a_plant_may_have_no_fleet(cli, folder):
    source = folder(settings=NO_FLEET, distances=None)
    assert tbsmip.load(source).all_fleets == ()
    outcome = cli("check", source)
    assert (outcome.status, outcome.err, "There is no fleet" in outcome.out) == (0, "", True)


@pytest.mark.parametrize(
    ("tables", "doubt"),
    [
        ({"settings": "+tour,In > Lathe > Out\n"}, "by default a train holds only one load"),
        ({"settings": "+tour,In > Lathe > Out\nloads_per_trip,5\ninterval,1800\n"}, "1,800 min is very long between"),
        ({"settings": "+tour,In > Lathe > Out\nloads_per_trip,5\nstop_time,20\n"}, "20 min is very long for one stop"),
        ({"settings": "+congestion,0.95\n"}, "congestion: 95.0% is very high"),
        ({"settings": "+max_wip,0.4\n"}, "max_wip: 0.4 is below the 0.5 parts"),
        ({"parts": "name,demand,route,max_lead_time\nShaft,0.5,In-Lathe-Out,0.5\n"}, "0.5 min is less than the 1 that"),
        (
            {"stations": "name,kind,time,max_queue\nIn,io,,5\nLathe,,1,5\nOut,io,,5\n"},
            'station "Out", max_queue: it has no',
        ),
        (
            {"stations": "name,kind,time,max_utilization\nIn,io,,\nLathe,,1,0.1\nOut,io,,\n"},
            "max_utilization: it is very low",
        ),
        ({"fleets": "name,serves,speed\nAMR,In; Lathe,1.5\nForklift,,\n"}, 'fleet "AMR", speed: 1.5 m per min'),
        ({"fleets": TWO_FLEETS, "vehicle types": "name\nCart\n"}, 'an offer for the first fleet, "AMR"'),
        ({"settings": f"{NO_SPEED}unit,min\n", "distances": SECONDS}, "the longest trip takes 180 min"),
        ({"settings": f"{NO_FLEET}device,2 / h\n", "distances": None}, "costs, device: it has no effect"),
    ],
)
def test_an_unlikely_value_is_doubted(folder, tables, doubt):
    (warning,) = tbsmip.check(folder(**tables)).warnings
    assert doubt in warning


@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_list_of_fleets_may_be_named_fleet(folder, separator):
    fleets = "name,serves,speed\nAMR,In; Lathe,10\nForklift,,30\n".replace(",", separator)
    plant = tbsmip.load(folder(fleet=fleets))
    assert [(fleet.name, fleet.speed) for fleet in plant.all_fleets] == [("AMR", 10), ("Forklift", 30)]


def test_a_workbook_may_list_its_fleets_on_the_sheet_fleet(workbook):
    plant = tbsmip.load(workbook(fleet=[["Name", "Serves"], ["AMR", "In; Lathe"], ["Forklift", None]]))
    assert [fleet.serves for fleet in plant.fleets] == [("In", "Lathe"), None]


@pytest.mark.parametrize("fleet", ["name,pickup_time\nHall 2,3\n", "name,Hall 2\npickup_time,3\nreserve,0\n"])
def test_settings_on_the_sheet_fleet_stay_settings(folder, fleet):
    plant = tbsmip.load(folder(fleet=fleet))
    assert (plant.name, plant.fleet.pickup_time, plant.fleets) == ("Hall 2", 3, ())


def two_limited_parts(first, second):
    return f"name,demand,route,max_lead_time\nA,0.1,In-Lathe-Out,{first}\nB,0.1,In-Lathe-Out,{second}\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"parts": two_limited_parts("2 h", "3 hh")}, 'cell D3: part "B", max_lead_time'),
        ({"stations": "name,kind,time,max_queue\nIn,io,,9\nLathe,,1,-9\nOut,io,,\n"}, "cell D3"),
    ],
)
def test_one_bad_cell_in_a_column_of_limits_is_an_error(folder, problems, tables, message):
    [problem] = problems(folder(**tables))
    assert message in problem


@pytest.mark.parametrize(
    ("tables", "kept"),
    [
        ({"parts": two_limited_parts("2 h", "no limit")}, ("A", 120)),
        ({"stations": "name,kind,time,max_utilization\nIn,io,,85%\nLathe,,1,85%\nOut,io,,85%\n"}, ("Lathe", 0.85)),
    ],
)
def test_a_cell_that_limits_nothing_leaves_the_other_limits(folder, tables, kept):
    plant = tbsmip.load(folder(**tables))
    assert [(limit.name, limit.limit) for limit in tbsmip.evaluate(plant, 1, 2).limits] == [kept]


def test_a_column_without_any_limit_is_still_passed_over(folder):
    with pytest.warns(tbsmip.InputWarning, match="max_lead_time"):
        plant = tbsmip.load(folder(parts=two_limited_parts("ask sales", "class B")))
    assert [part.max_lead_time for part in plant.parts] == [None, None]
