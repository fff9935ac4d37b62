"""All that was not used is listed in one warning, which settings can end. See `shop` for the values."""

import pytest

import tbsmip
from tbsmip.files.plant_file import read_plant

ROUTES = "Printed by MRP\nTeil-Kennung,Platz,Te,ZE,Colour\nShaft,Saw,30,s,red\nShaft,Lathe,36,s,red\n"
COLUMNS = {"Teil-Kennung": "part", "Platz": "station", "routes.Te": "time", "ZE": "time unit", "Colour": "ignore"}


def test_one_warning_lists_it_all(shop, read):
    home = shop(
        stations="name,kind,Cost centre,\nDock,io,1,x\nSaw,,2\nLathe,,3\n",
        parts="Plan 2027\nname,demand,max_batch (pallets),Colour\nShaft,1,5,red\n",
        distances="+Gate,1,1,1\n",
        pivot="a,b\n",
    )
    assert read(home).warnings == [
        f'{home}: not used: in stations.csv, the columns "Cost centre", "column D"; in parts.csv, the column "Colour" '
        'and the unit "pallets" (in the header "max_batch (pallets)") and the title "Plan 2027"; in distances.csv, the '
        'row "Gate"; the file "pivot.csv". To end this warning, name these in the setting ignore; to have a column '
        "read, give its key in the setting columns"
    ]
    names = ["Cost centre", "stations.column D", "colour", "pallets", "Plan 2027", "Gate", "pivot"]
    assert read(home, ignore=names).warnings == read(home, ignore="*").warnings == []


def test_a_column_with_no_header_is_listed_however_far_down_it_starts(workbook, read):
    rows = [[f"P{index}", 0.001, "In>Out"] for index in range(60)]
    outcome = read(workbook(parts=[["name", "demand", "route"], *rows, ["Z", 0.1, "In>Out", None, "check"]]))
    assert 'in sheet "Parts", the column "column E"' in outcome.unused


def test_the_api_maps_columns(shop):
    plant = tbsmip.load(shop(routes=ROUTES), columns=COLUMNS, ignore=["other titles"])
    assert plant.parts[0].times == (0.5, 0.6)


def test_the_settings_map_columns_and_sheets(shop):
    rows = "".join(f"columns.{header},{key}\n" for header, key in COLUMNS.items())
    settings = f"+{rows}sheets.Export,routes\nignore,Printed by MRP\n"
    assert tbsmip.load(shop(routes=None, Export=ROUTES, settings=settings)).parts[0].times == (0.5, 0.6)


def test_a_document_maps_the_columns_of_its_exports_and_the_caller_comes_first(shop):
    home = shop(routes=ROUTES)
    (home / "plant.toml").write_text(
        "".join(f'{table} = "{table}.csv"\n' for table in ("settings", "stations", "parts", "routes", "distances"))
        + 'ignore = ["Printed by MRP", "Colour", "ZE"]\n'
        + '[columns.routes]\nTeil-Kennung = "part"\nPlatz = "station"\nTe = "time (s)"\n'
    )
    assert tbsmip.load(home / "plant.toml").parts[0].times == (0.5, 0.6)
    assert tbsmip.load(home / "plant.toml", columns={"Te": "time (min)"}).parts[0].times == (30, 36)


def test_a_column_that_would_be_read_can_be_passed_over(shop):
    home = shop(
        routes="part,station,time,time,Base quantity\nShaft,Saw,9,1,100\n", parts="name,demand,wieght\nShaft,1,3\n"
    )
    assert tbsmip.load(home, ignore="column C; Base quantity; wieght").parts[0].times == (1,)


def test_saying_what_a_column_is_ends_the_doubt_about_it(shop):
    home = shop("time-for-a-batch-size")
    assert tbsmip.load(home, columns={"Batch Size": "base_quantity"}).parts[0].times == (0.8,)
    assert tbsmip.load(home, columns={"Batch Size": "ignore"}).parts[0].times == (8,)
    assert tbsmip.load(shop("machine-count-dropped"), columns={"Capacity": "machines"}).stations[1].machines == 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("columns.time,tme", '"time" is to be read as "tme", which is no column of routes; did you mean "time"?'),
        ("sheets.routes,paths", 'sheets: "routes": found "paths"; it must be ignore, or one of settings'),
        ("columns,time", 'write "columns.NAME" as the key'),
    ],
)
def test_a_bad_instruction_is_refused(shop, problems, settings, message):
    assert message in problems(shop(settings=f"+{settings}\n"))[0]


def test_an_instruction_that_matches_nothing_is_warned_of(shop, read):
    [warning] = read(shop(), columns={"Std hrs": "time"}).warnings
    assert 'the setting columns names "Std hrs", but no table has that' in warning


@pytest.mark.parametrize(
    ("table", "columns", "cells"),
    [
        ("parts", "value", "12.5"),
        ("parts", "value", "high"),
        ("parts", "lot", "L-2291"),
        ("parts", "min_batch,lot", "5,2"),
        ("parts", "min_lot", "50"),
        ("parts", "lots", "50"),
        ("parts", "sizes", "S; M; L"),
        ("parts", "today", "2026-01-05"),
        ("parts", "lead time", "3 days"),
        ("parts", "holding_cost", "12 / pallet"),
        ("parts", "Net weight", "heavy"),
        ("stations", "availability", "85"),
        ("stations", "Type", "Machine"),
        ("stations", "Description,Description", "a,b"),
        ("routes", "load_time", "by crane"),
        ("routes", "Duration", "3"),
        ("routes", "load_times", "3"),
    ],
)
def test_a_harmless_extra_column_is_never_an_error(shop, read, table, columns, cells):
    clean = tbsmip.load(home := shop())
    header, *rows = (home / f"{table}.csv").read_text().splitlines()
    rows = [row if row.startswith("Dock") else f"{row},{cells}" for row in rows]
    outcome = read(shop(**{table: "\n".join([f"{header},{columns}", *rows])}))
    assert f'"{columns.split(",")[-1]}"' in outcome.unused
    assert outcome.plant.stations == clean.stations
    assert outcome.part.model_dump(exclude={"min_batch"}) == clean.parts[0].model_dump(exclude={"min_batch"})


def test_points_beside_a_chart_are_listed(shop, read):
    assert (
        '"pickup_at" (a from-to chart has no'
        in read(shop(stations="name,kind,pickup_at\nDock,io,A\nSaw\nLathe\n")).unused
    )


def test_only_the_column_at_fault_is_passed_over(shop, read):
    outcome = read(shop(parts="name,demand,lot,value,Net weight (lb)\nShaft,1,40,9,2\n", settings="+capacity,500\n"))
    assert (outcome.part.lot, outcome.part.value, outcome.part.weight) == (40, None, None)
    assert '"value" (cell D2: a value needs a rate' in outcome.unused


def test_a_column_that_the_user_names_must_be_usable(shop, problems):
    [problem] = problems(shop(parts="name,demand,Los\nShaft,1,many\n", settings="+columns.Los,lot\n"))
    assert 'cell C2: part "Shaft", lot: found "many"' in problem


def test_the_record_of_each_column(shop):
    routes = "Times in hours\nMaterial,Op,Work center,Setup,Run time,Run UoM,Text\nShaft,1,Saw,1,30,s,Cut\n"
    columns = read_plant(shop(routes=routes), []).columns
    assert [
        (use.column, use.header, use.key, use.unit, use.unit_source) for use in columns if use.table == "routes"
    ] == [
        ("A", "Material", "part", "", ""),
        ("B", "Op", "step", "", ""),
        ("C", "Work center", "station", "", ""),
        ("D", "Setup", "setup", "hours", "title"),
        ("E", "Run time", "time", "s", "unit column"),
        ("F", "Run UoM", "unit of time", "", ""),
        ("G", "Text", "", "", ""),
    ]
    assert [(use.key, use.unit_source) for use in columns if use.table == "distances"] == [("distance", "plant")]
