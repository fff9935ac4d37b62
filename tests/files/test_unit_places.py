"""A unit counts wherever people put it, and so does what a time is for. See `shop` for the values."""

import pytest

import tbsmip


def routes(header, saw, lathe, above=""):
    return f"{above}part,step,station,{header}\nShaft,10,Saw,{saw}\nShaft,20,Lathe,{lathe}\n"


@pytest.mark.parametrize(
    "table",
    [
        *(
            routes(f"Run time,{header}", "30,SEC", "0.01,HOURS")
            for header in (
                "UoM", "U/M", "Unit of Measure", "Time UOM", "Run UoM", "run_time_unit", "RunTimeUnit", "Un", "Units",
                "Unit (run time)", "Unit of time", "Time Unit Code", "Einheit", "Zeiteinheit", "Measured in", "",
            )
        ),
        routes("Unit,Run time", "S,30", "STD,0.01"),
        routes("Run time,Unit", "0.5,Minute(s)", "1,100/HOUR"),
        routes("Run time,Unit", "50,min/100 pcs", "10,H/1000"),
        routes("Run time,Unit", "120,pcs/h", "0.6,min/pc"),
        routes("Run time,Base qty,UoM,Time unit", "30,1,PC,s", "360,10,PC,s"),
        *(
            routes(header, 30, 36)
            for header in (
                "Run time [sec]", "time_in_secs", "Run seconds", "RunTimeSec", "Std. run time (s)", "Machine (s)",
                '"Cycle time, s"', "Seconds per piece", "sec/pc", "Time (in seconds)", "Time per unit (s)", "Seconds",
                "Run time in s per part", "Duration (seconds)", "Stückzeit [s]",
            )
        ),
        *(
            routes("Run time", 30, 36, above)
            for above in (
                "All times in seconds\n", "Routings (s)\n\n", "Routing list\nTimes are in seconds.\n", ",,,[s]\n",
                "Time unit:,s\n", "Unit: seconds\n", ",,,in seconds\n", "Setup in h; run time in s\n", "seconds\n",
                '"Hall 2, times in sec"\n', ",,,Time (s)\n",
            )
        ),
        routes("time", 30, 36).replace("time\n", "time\n,,,(sec)\n"),
        routes("time (min per 100)", 50, 60),
        routes("Hours/1000 pcs", 25 / 3, 10),
        routes("time per 100 pieces,unit", "3000,s", "1,h"),
        routes("time", 50, 60, "Times in minutes per 100 pieces\n"),
        routes("time", 50, 60, "Times (min) for 100 pcs\n"),
        routes("time", "50 min/100", '"10 h per 1,000 pcs"'),
        routes("Pieces per hour", 120, 100),
        *(routes(f"Run time,{header}", "50,100", "0.6,") for header in ("Base Qty.", "BMSCH", "Per", "Pcs per cycle")),
        routes("Run time,Base quantity", '500,"1,000.000"', "6,10 PC"),
    ],
)  # fmt: skip
def test_a_time_is_that_of_one_part_in_the_plants_unit(shop, read, table):
    outcome = read(shop(routes=table))
    assert (outcome.part.times, outcome.doubts) == (pytest.approx([0.5, 0.6]), [])


@pytest.mark.parametrize(
    "table",
    [
        routes("Setup,Unit,Run time,Unit", "1,H,30,S", "120,MIN,36,S"),
        routes("Unit,Setup,Unit,Run time", "H,1,S,30", "MIN,120,S,36"),
        routes("Setup,Unit,Run time,Unit.1,Labor,Unit.2", "1,H,30,S,1,H", "120,MIN,36,S,1,H"),
        routes("Setup time,Run time,Setup UoM,Run UoM,Wait Time Unit", "1,30,H,S,DAYS", "120,36,MIN,S,DAYS"),
        routes("setup,time (s),unit", "1,30,h", "120,36,min"),
        routes("setup,time,unit", "3600,3000,s/100", "7200,3600,s/100"),
        routes("Setup,Run,Base quantity", "60,50,100", "120,60,100"),
        routes("Setup hrs,Run mins", "1,0.5", "2,0.6"),
        routes("setup,time", "1,30", "2,36", ",,,h,s\n"),
        routes("setup,time", "1,30", "2,36", '"Setup in hours, run time in seconds"\n'),
        routes("time,time", "60,0.5", "120,0.6", ",,,Setup,Run\n"),
        routes("(h),(s)", "1,30", "2,36", ",,,Setup,Run time\n"),
    ],
)
def test_each_value_has_its_own_unit(shop, read, table):
    outcome = read(shop(routes=table))
    assert (outcome.part.times, outcome.part.setups, outcome.doubts) == (pytest.approx([0.5, 0.6]), (60, 120), [])


@pytest.mark.parametrize(
    "parts",
    [
        *(
            f"name,{header}\nShaft,480\n"
            for header in ("Daily demand", "demand_daily", "Qty/day", "pcs per day", "Demand (day)", "Volume per shift")
        ),
        *(f"name,demand,{header}\nShaft,2400,{unit}\n" for header, unit in [
            ("unit", "weekly"), ("UoM", "pcs/wk"), ("Period", "Week"), ("per", "week"), ("Frequency", "Weekly"),
            ("Demand period", "per week"), ("Bucket", "week"),
        ]),
        "name,Quantity,UoM,Period\nShaft,480,PC,day\n",
        "name,Annual volume\nShaft,125142.857142857\n",
        "name,demand (k pcs p.a.)\nShaft,125.142857142857\n",
        "name,demand\nShaft,480 daily\n",
        "name,demand\nShaft,2400 a week\n",
        "name,demand\nShaft,240 per 4 h\n",
        "name,demand\nShaft,480 / working day\n",
        "Weekly demand\nname,demand\nShaft,2400\n",
        "Forecast 2027 (units per week)\nname,demand\nShaft,2400\n",
        "Period:,week\nname,demand\nShaft,2400\n",
        ",per day\nname,demand\nShaft,480\n",
    ],
)  # fmt: skip
def test_a_demand_has_its_period(shop, read, parts):
    outcome = read(shop(parts=parts, settings="+hours_per_shift,8 h\n"))
    assert (outcome.part.demand, outcome.doubts, outcome.unused) == (pytest.approx(1), [], "")


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("parts", "Monthly report\nname,demand\nShaft,1\n"),
        ("parts", "Week,12\nname,demand\nShaft,1\n"),
        ("parts", "Stock in days\nname,demand\nShaft,1\n"),
        ("parts", "name,demand,unit\nShaft,1,fortnite\n"),
        ("routes", routes("time", 0.5, 0.6, "Lead times in hours\n")),
        ("routes", routes("time", 0.5, 0.6, "Routings of the second shift\n")),
        ("routes", routes("time", 0.5, 0.6, "Times in hundredths of an hour\n")),
        ("routes", routes("time", 0.5, 0.6, "Times in hours per 10 cycles\n")),
        ("routes", routes("time", 0.5, 0.6, "Times in min; base quantity 10\n")),
        ("routes", routes("time", 0.5, 0.6, "Printed in 3 seconds\n")),
        ("routes", routes("time,Labor", "0.5,1", "0.6,1", ",,,,Hours\n")),
        ("routes", routes("time,Wait time,Wait time unit", "0.5,1,h", "0.6,1,h")),
        ("routes", routes("time", 0.5, 0.6) + "All times in hours\n"),
        ("stations", "+Note: all times in hours\n"),
    ],
)
def test_words_that_are_no_unit_of_a_column_change_nothing_and_are_listed(shop, read, table, text):
    outcome = read(shop(**{table: text}))
    assert (outcome.part.demand, outcome.part.times, len(outcome.plant.stations)) == (1, (0.5, 0.6), 3)
    assert f"in {table}.csv, the " in outcome.unused


@pytest.mark.parametrize(
    ("table", "report"),
    [
        (routes("time (min)", 0.5, 0.6, "Times in hours\n"), 'the header says "min" but the title says "hours"'),
        (routes("time (min)", 0.5, 0.6, ",,,h\n"), 'but the cell above the header says "h"'),
        (routes("time (min),unit", "0.5,h", "0.6,h"), 'the header says "min" but the unit column says "h"'),
        (routes("time (h),Run time unit", "30,s", "36,s"), 'D2: for "time (h)", the unit column says "s"'),
        (routes("time,unit", "30 s,h", "0.01,h"), 'the cell says "s" but the unit column says "h"'),
    ],
)
def test_two_sources_that_disagree_are_reported_once(shop, read, table, report):
    outcome = read(shop(routes=table))
    assert outcome.part.times == pytest.approx([0.5, 0.6])
    assert [report in doubt for doubt in outcome.doubts] == [True]


@pytest.mark.parametrize(
    ("table", "times", "setups", "load_times"),
    [
        (routes("time", "8 min per load", 1), (0, 1), None, (8, None)),
        (routes("time (min/load)", 8, 9), (0, 0), None, (8, 9)),
        (routes("Time per load,time", "8,", ",1"), (None, 1), None, (8, None)),
        (routes("time,unit", "8,min/pallet", "1,min/pc"), (0, 1), None, (8, None)),
        (routes("time,setup", "8 min per lot,2", "1,2"), (0, 1), (10, 2), None),
        (routes("time,setup", "1,30 s per part", "1,2"), (1.5, 1), (0, 2), None),
        (routes("time,Basis", "8,Lot", "1,Item"), (0, 1), (8, None), None),
        (routes("time,Per", "8,load", "1,piece"), (0, 1), None, (8, None)),
        (routes("time,Base quantity", "8 min per load,100", "100,100"), (0, 1), None, (8, None)),
        (routes("Time per batch,Batch size", "8,4", "9,3"), (2, 3), None, None),
        (routes("Time per piece,Lot size", "8,4", "9,3"), (8, 9), None, None),
    ],
)
def test_a_time_goes_to_the_key_that_it_is_for(shop, read, table, times, setups, load_times):
    part = read(shop(routes=table)).part
    assert (part.times, part.setups, part.load_times) == (times, setups, load_times)


def test_a_setup_for_each_load_is_a_load_time_once_there_are_lots(shop):
    table = routes("time,setup", "1,3 min per load", "1,4")
    assert tbsmip.load(shop(routes=table)).parts[0].setups == (3, 4)
    part = tbsmip.load(shop(routes=table, parts="name,demand,lot\nShaft,0.1,20\n")).parts[0]
    assert (part.setups, part.load_times) == ((0, 4), (3, None))


def test_a_document_may_say_per_load_too(document):
    plant = tbsmip.load(document(parts='name = "A"\ndemand = 1\nroute = "In>Lathe>Out"\ntimes = ["90 s per load"]'))
    assert (plant.parts[0].times, plant.parts[0].load_times) == ((0,), (1.5,))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"routes": routes("Run time,Run time unit", "1,IND", "1,MIN")}, '"ind" is not a unit of time'),
        ({"routes": routes("time,Base quantity", "1,10", "1,-3")}, 'in "Base quantity", found -3'),
        ({"routes": routes("time (min/10 pcs),Base quantity", "1,10", "1,100")}, "the row's base quantity of 100"),
        ({"routes": routes("time", "1 1/2 h", 1)}, 'found "1 1/2 h"'),
        ({"parts": "name,Quantity\nShaft,480\n"}, '"Quantity" does not say for what period it is'),
        ({"parts": "name,demand,weight\nShaft,1,9 kg per load\n"}, "is not for one part"),
        ({"settings": "+pickup_time,3 s per part\n"}, "is for each part, but pickup_time is not"),
        ({"settings": "+pickup_time,30 SEK\n"}, '"SEK" is not a unit for this value'),
    ],
)
def test_a_number_whose_meaning_is_open_is_refused(shop, problems, tables, message):
    [problem] = problems(shop(**tables))
    assert message in problem


def test_a_demand_in_pallets_is_doubted(shop, read):
    assert "each is read as one part" in read(shop(parts="name,demand\nShaft,480 pallets/day\n")).doubts[0]


@pytest.mark.parametrize("table", [routes("time", 2, 3, "Times in h\n"), routes("time,Run time unit", "2,h", "3,h")])
def test_a_plant_with_no_unit_of_its_own_still_loads(shop, read, table):
    settings = "speed,1\nroute_start,Dock\nroute_end,Dock\n"
    outcome = read(shop(routes=table, settings=settings, parts="name,demand\nShaft,0.1\n"))
    assert (outcome.part.times, "in routes.csv" in outcome.unused) == ((2, 3), True)


@pytest.mark.parametrize(
    ("settings", "distances"),
    [
        ("", "From node,To node,Length,Length unit,one_way\nDock,Saw,3000,cm,no\nSaw,Lathe,0.02,KM,no\n"),
        ("", "Aisles in cm\nOrigin ID,Destination ID,Distance,two_way\nDock,Saw,3000,yes\nSaw,Lathe,2000,yes\n"),
        ("", "from_location,to_location,dist_cm,one_way\nDock,Saw,3000,no\nSaw,Lathe,2000,no\n"),
        ("", "Unit:,cm\n,Dock,Saw,Lathe\nDock,0,3000,5000\nSaw,,0,2000\nLathe\n"),
        ("", "cm,Dock,Saw,Lathe\nDock,0,3000,5000\nSaw,,0,2000\nLathe\n"),
        ("", "From / To [cm],Dock,Saw,Lathe\nDock,0,3000,5000\nSaw,,0,2000\nLathe\n"),
        ("", ",Dock,Saw,Lathe\n,cm,cm,cm\nDock,0,3000,5000\nSaw,,0,2000\nLathe\n"),
        ("", ",Dock,Saw,Lathe,Unit\nDock,0,3000,5000,cm\nSaw,,0,2000,cm\nLathe\n"),
        ("metric,rectilinear\n", "station,x,y,UoM\nDock,0,0,m\nSaw,3000,0,cm\nLathe,3000,2000,cm\n"),
    ],
)
def test_a_distance_has_its_unit(shop, read, settings, distances):
    outcome = read(shop(distances=distances, settings=f"+{settings}"))
    assert (outcome.plant.distances.matrix[0], outcome.doubts, outcome.unused) == ((0, 30, 50), [], "")


def test_a_setting_without_a_header_has_its_unit_beside_it(shop):
    settings = (
        "time_unit,min\ndistance_unit,m\nspeed,1.5,m/s\npickup_time,30,s\nhours_per_day,8,h\ndevices,2,vehicles\n"
    )
    fleet = tbsmip.load(shop(settings=f"{settings}route_start,Dock\nroute_end,Dock\n")).fleet
    assert (fleet.speed, fleet.pickup_time, fleet.devices) == (90, 0.5, 2)


@pytest.mark.parametrize("header", ["holding_cost (per time unit)", "holding_cost \uff08per time unit\uff09"])
def test_a_cost_per_time_unit_is_no_column_of_units(header, tmp_path):
    tbsmip.save(tbsmip.load("workshop"), tmp_path / "plant")
    first, *rows = (tmp_path / "plant/parts.csv").read_text(encoding="utf-8-sig").splitlines()
    lines = [f"{first},{header}", *(f"{row},0.25" for row in rows)]
    (tmp_path / "plant/parts.csv").write_text("\n".join(lines), encoding="utf-8")
    assert [part.holding_cost for part in tbsmip.load(tmp_path / "plant").parts] == [0.25] * 4
