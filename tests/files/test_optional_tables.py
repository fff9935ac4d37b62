"""Flows, empty distances, vehicle types, lots and prices in tables, and charts that are read as their labels say."""

import pytest

import tbsmip

SETTINGS = "time_unit,min\ndistance_unit,m\nspeed,50\n"
DISTANCES = "from,1,2,3,4\n1,0,10,20,9\n2,11,0,12,9\n3,21,13,0,9\n4,9,9,9,0\n"
TRIPS = {("1", "2"): 3, ("1", "3"): 2, ("2", "3"): 1}


@pytest.fixture
def flows_only(folder):
    def write(flows, **changes):
        tables = {"settings": SETTINGS, "distances": DISTANCES, "stations": None, "parts": None, "flows": flows}
        return folder(**(tables | changes))

    return write


def per_hour(plant):
    return {(flow.origin, flow.destination): pytest.approx(flow.trips * 60) for flow in plant.flows}


@pytest.mark.parametrize(
    "flows",
    [
        "from,to,trips\n1,2,3 / h\n1,3,2/h\n2,3,1 per hour\n3,1,0\n",
        "Origin,Destination,Loads per hour\n1,2,3\n1,3,2\n2,3,1\nTotal,,6\n",
        "From station;To station;Moves;Per\n1;2;3;hour\n1;3;2,0;h\n2;3;1;h\n",
        "Hourly trips\nfrom,to,trips\n1,2,3\n1,3,2\n2,3,1\n",
        "from (trips/h),1,2,3\n1,-,3,2\n2,,x,1\n3,0,0,0\n",
        "Deliveries per hour\nFrom/To,1,2,3,Total\n1,0,3,2,5\n2,0,0,1,1\n3,,,,0\nTotal,0,3,3,6\n",
        "per hour,2,3\n1,3,2\n2,,1\n",
        "Loads per hour\n,,To\n,,1,2,3\nFrom,1,,3,2\n,2,,,1\n,3\n",
        "to \\ from (1/h),1,2,3\n1\n2,3\n3,2,1\n",
        "Trips per hour;;;\n;1;2;3\n1;;3,0;2\n2;;;1\n",
    ],
)
def test_flows_alone_make_a_plant(flows_only, read, flows):
    outcome = read(flows_only(flows))
    assert (per_hour(outcome.plant), outcome.doubts) == (TRIPS, [])
    assert sorted((station.name, station.kind) for station in outcome.plant.stations) == [(n, "io") for n in "123"]


def test_a_chart_of_trips_a_chart_of_distances_and_a_speed_give_a_fleet(workbook, read):
    path = workbook(
        settings=[["speed", "0.5 m/s"]],
        stations=None,
        parts=None,
        flows=[["Trips per hour"], [None, "In", "Lathe", "Out"], ["In", None, 60], ["Lathe", None, None, 60], ["Out"]],
    )
    outcome = read(path)
    assert "read with time_unit = s and distance_unit = m" in outcome.doubts[0]
    # Loaded trips take 22 m and empty ones 22.5 m a minute, where a vehicle does 30.
    assert tbsmip.solve(outcome.plant).devices == 2


def test_flows_stand_beside_parts(folder):
    plant = tbsmip.load(folder(flows="from (per h),in,OUT\nout,6\n"))
    assert (per_hour(plant), len(plant.parts)) == ({("Out", "In"): 6}, 1)


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("from,In,Out,Scrap\nIn,,1,2\n", '"Scrap" has trips, but is no station'),
        ("from,In,Out\nIn,,1\nOutt,1\n", 'row 3: "Outt" has trips, but is no station; did you mean "Out"?'),
        ("from,In,Out\nIn,2,1\n", "cell B2: flow"),
        ("from,In,Out\nIn,,many\n", "cell C2: flow"),
        ("from,to,trips\nIn,Outt,1\n", 'no station "Outt"; did you mean "Out"?'),
    ],
)
def test_no_trip_is_lost(folder, problems, flows, message):
    [problem] = problems(folder(flows=flows))
    assert message in problem


@pytest.mark.parametrize("name", ["flows", "vehicle types", "empty distances"])
def test_an_older_sheet_of_a_new_name_is_listed(folder, read, name):
    assert f'"{name}' in read(folder(**{name: "Month,Cash\nJan,3\n"})).unused


def test_trips_in_the_place_of_distances_are_refused(folder, problems):
    [problem] = problems(folder(distances="from (trips/day),In,Lathe,Out\nIn,0,1,2\nLathe,1,0,2\nOut,1,2,0\n"))
    assert 'is a rate of trips, not a distance; name this table "flows"' in problem


def test_empty_distances_in_their_own_order_and_unit(folder, problems):
    plant = tbsmip.load(folder(empty_distances="from (cm),Lathe,In\nOut,300,400\nLathe,100,200\n"))
    assert plant.distances.empty_matrix == ((0, 2, 4), (2, 1, 3), (4, 3, 0))
    [problem] = problems(folder(empty_distances="from,Lathe,In\nOut,3,-4\nLathe,1,2\n"))
    assert "empty_distances.csv, cell C2" in problem


def test_empty_travel_times_are_at_the_empty_speed(folder, read):
    times = "Travel times in s\n,In,Lathe,Out\nIn,0,30,60\nLathe,,0,30\nOut\n"
    plant = read(folder(distances=times, empty_distances=times, settings="+empty_speed,40\n")).plant
    assert (plant.distances.matrix[0], plant.distances.empty_matrix[0]) == ((0, 10, 20), (0, 20, 40))


BACKWARDS = "In,0,11,21\nLathe,10,0,13\nOut,20,12,0\n"


@pytest.mark.parametrize(
    ("chart", "is_doubted"),
    [
        (f"to \\ from,In,Lathe,Out\n{BACKWARDS}", False),
        (f"To/From,In,Lathe,Out\n{BACKWARDS}", True),
        (f",From\nTo,In,Lathe,Out\n{BACKWARDS}", False),
        (f",,Origin\n,In,Lathe,Out\n{BACKWARDS}", False),
        (f"From → / To ↓,In,Lathe,Out\n{BACKWARDS}", False),
        (f"from (columns),In,Lathe,Out\n{BACKWARDS}", False),
        (f"Rows are destinations\n,In,Lathe,Out\n{BACKWARDS}", False),
        (",,In,Lathe,Out\nTo,In,0,11,21\n,Lathe,10,0,13\n,Out,20,12,0\n", False),
        *(
            (f"{head},In,Lathe,Out\nIn,0,10,20\nLathe,11,0,12\nOut,21,13,0\n", False)
            for head in ("From → To", "From ↓ To →", ",To\nFrom", "from\\to", "From-To chart\n", "Station", "To\nFrom")
        ),
        ("To,In,Lathe,Out\nFrom\nIn,0,10,20\nLathe,11,0,12\nOut,21,13,0\n", False),
    ],
)
def test_a_chart_is_read_the_way_its_labels_say(folder, read, chart, is_doubted):
    outcome = read(folder(distances=chart))
    assert outcome.plant.distances.matrix == ((0, 10, 20), (11, 0, 12), (21, 13, 0))
    assert ["the rows are read as destinations" in doubt for doubt in outcome.doubts] == [True] * is_doubted


@pytest.mark.parametrize("head", [",From\nFrom", ",To\nTo"])
def test_labels_that_disagree_are_refused(folder, problems, head):
    [problem] = problems(folder(distances=f"{head},In,Lathe,Out\n{BACKWARDS}"))
    assert "the labels disagree" in problem


def test_a_fault_in_a_transposed_chart_names_its_own_cell(folder, problems):
    [problem] = problems(folder(distances=f"to \\ from,In,Lathe,Out\n{BACKWARDS.replace('10', '-1')}"))
    assert "cell B3" in problem


def test_vehicle_types(folder, read):
    table = "Model,Speed (m/s),Capacity,Cost per year,Price,Dispatch,Colour\nTugger,1.5,1 t,€ 52560,80k€,Nearest,red\n"
    outcome = read(folder(vehicle_types=table, settings="+hours_per_day,24\ndays_per_week,7\ncurrency,EUR\n"))
    assert outcome.plant.to_dict()["vehicle_types"] == [
        {"name": "Tugger", "speed": 90, "capacity": 1000, "device": 0.1, "device_price": 80_000, "dispatch": "sttf"}
    ]
    assert (outcome.doubts, '"Colour"' in outcome.unused) == ([], True)


@pytest.mark.parametrize(
    "sizes", ["10; 20; 40", '"10, 20, 40"', '"10,20,40"', "10 20 40", "10/20/40", '"[10, 20, 40]"']
)
def test_sizes_stand_in_one_cell(folder, sizes):
    assert tbsmip.load(folder(parts=f"name,demand,route,sizes\nA,1,In>Out,{sizes}\n")).parts[0].sizes == (10, 20, 40)


def test_lots_and_prices(folder):
    settings = "+hours_per_day,16\ndays_per_week,7\nhours_per_shift,7.5\nholding_rate,20% / year\ncycle_stock,yes\n"
    parts = (
        "name,demand,route,Lot size,max_lot,Value (EUR),Holding cost per part per day,today\n"
        "A,120 / shift,In>Out,40,0,EUR 12.50,,8\nB,1,In>Out,0,90,,€9.60,\n"
    )
    plant = tbsmip.load(folder(settings=f"{settings}trip,0.40 € per trip\nsetup,60 EUR/h\nvehicle,€6/h\n", parts=parts))
    first, second = plant.parts
    assert (first.demand, first.lot, first.max_lot, first.today) == (pytest.approx(120 / 450), 40, None, 8)
    assert (second.lot, second.max_lot) == (None, 90)
    assert [plant.holding_cost(part) for part in plant.parts] == pytest.approx([2.5 / 365 / 960, 0.01])
    assert (plant.costs.trip, plant.costs.setup, plant.costs.device, plant.costs.cycle_stock) == (0.4, 1, 0.1, True)
    assert (plant.hours_per_day, plant.days_per_week, plant.hours_per_shift) == (16, 7, 7.5)


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"parts": "name,demand,route,holding_cost\nA,1,In>Out,12\n"}, "no period, so it is read as per min"),
        ({"vehicle_types": "name,cost\nA,€9\n"}, "device: it has no period, so it is read as per min"),
        ({"settings": "+holding_rate,20%\n"}, "holding_rate: it has no period, so it is read as per min"),
        ({"settings": "+currency,EUR\ndevice,$3 / h\n"}, "money is given in $ and EUR, and is not converted"),
        ({"parts": "name,demand,route\nA,120 / shift,In>Out\n"}, "converted with hours_per_shift = 8;"),
        ({"flows": "from,to,trips\nIn,Out,5 pcs/h\n"}, "each is read as one trip"),
    ],
)  # fmt: skip
def test_an_assumption_about_a_unit_is_stated(folder, read, tables, warning):
    assert [warning in found for found in read(folder(**tables)).warnings] == [True]


def test_a_document_points_to_these_tables_too(folder, document):
    folder(flows="from,to,trips\nOut,In,6/h\n", empty="from,In,Lathe,Out\nIn\nLathe,1\nOut,2,3\n")
    top = 'time_unit = "min"\nflows = "plant/flows.csv"\nempty_distances = "plant/empty.csv"'
    plant = tbsmip.load(document(top=top))
    assert (per_hour(plant), plant.distances.empty_matrix[0]) == ({("Out", "In"): 6}, (0, 1, 2))
