"""A table as people save it gives the same plant as a clean one."""

import codecs

import pytest

import tbsmip
from tbsmip.errors import InputWarning
from tbsmip.files.writing.documents import toml_text

PARTS = "name,demand,route\nShaft,0.5,In > Lathe > Out\n"


@pytest.mark.parametrize(
    "parts",
    [
        PARTS.encode("utf-8-sig"),
        PARTS.encode("utf-16"),
        PARTS.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + PARTS.encode("utf-16-be"),
        PARTS.replace("\n", "\r\n"),
        PARTS.replace("\n", "\r"),
        PARTS.replace(",", "\t"),
        PARTS.replace(",", ";").replace(".", ","),
        "sep=;\n" + PARTS.replace(",", ";"),
        "Parts, by name; draft\n\nName,J. Planner\n" + PARTS + "\n,,\n  \n",
        ",,,\n,name,demand,route\n,,,\n,Shaft,0.5,In > Lathe > Out",
        "Colour, ROUTING ,Demand,Part No.\nred,  in>LATHE  > out ,5e-1, Shaft \n",
        '"name" , "demand" , "route"\n"Shaft" , "0,5" , "In, Lathe, Out"\n',
        "name;demand;route\nShaft;0,5;In,Lathe,Out\n",
        "name,demand (pcs/h),route\nShaft,30,In → Lathe → Out\n",
        "name,Demand per hour,route\nShaft,30,In-Lathe-Out\n",
        "name,demand,route\n,[1/h],\nShaft,30,In -> Lathe -> Out\n",
        "name,demand,route\n,-,\nShaft,0.5,In Lathe Out\n",
        "name,demand,unit,height,route\nShaft,0.5,ST,3,In > Lathe > Out\n",
        "name,demand,unit,route\nShaft,30,pcs/h,In > Lathe > Out\n",
        f"```csv\n{PARTS}```\n",
        PARTS + "Total,0.5,\n",
        PARTS + "name,demand,route\n",
    ],
)
@pytest.mark.usefixtures("with_extras")
def test_untidy_parts_read_as_clean_ones(folder, parts):
    assert tbsmip.load(folder(parts=parts)).to_dict()["parts"] == [
        {"name": "Shaft", "demand": 0.5, "route": ["In", "Lathe", "Out"]}
    ]


@pytest.mark.parametrize(
    "settings",
    [
        "Plant settings\nTime Unit;min\nDistance unit;m\nFleet\nDevices;1,0\nfleet.speed;20\n",
        "Parameter,Value,Unit\ntime_unit,min,\ndistance_unit,m,\ndevices,1,vehicles\nspeed,1200,m/h\nbudget,,\n",
        "key,value\ntime_unit,min\ndistance_unit,m\ndevices,1\nSpeed (km/h),1.2\n",
        "time_unit,distance_unit,devices,speed\nmin,m,1,20\n",
    ],
)
@pytest.mark.usefixtures("with_extras")
def test_untidy_settings_read_as_clean_ones(folder, settings):
    clean = tbsmip.load(folder())
    assert tbsmip.load(folder(settings=settings)) == clean


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Gehäuse groß", "cp1252"),
        ("Wał napędowy", "cp1250"),
        ("Вал приводной", "cp1251"),
        ("表面処理シャフト", "cp932"),
        ("传动轴和齿轮", "cp936"),
        ("구동축 기어", "cp949"),
    ],
)
def test_a_windows_code_page_is_read_and_named(folder, name, page):
    with pytest.warns(InputWarning, match=page):
        plant = tbsmip.load(folder(parts=PARTS.replace("Shaft", name).encode(page)))
    assert plant.parts[0].name == name


def test_the_names_in_one_file_settle_the_code_page_of_another(folder):
    routes = "part,station\nZáklad č,In\nZáklad č,Out\n".encode("cp1250")
    assert tbsmip.load(folder(parts="name,demand\nZáklad č,1\n", routes=routes)).parts[0].route == ("In", "Out")


def test_a_stray_byte_in_utf8_names_its_line(folder, problems):
    [problem] = problems(folder(parts=PARTS.replace("Shaft", "Größe").encode() + b"Caf\xe9,1,In > Out\n"))
    assert "parts.csv, line 3: a character is not valid utf-8" in problem


def test_station_5_may_be_written_as_a_number_and_007_stays_text(folder, problems):
    tables = {
        "stations": "name,kind,time\n1,io,\n5.0,,1\n007,io,\n",
        "distances": 'from,1.0,"5",007\n1,0,1,2\n5.0,1,0,1\n007,2,1,0\n',
    }
    plant = tbsmip.load(folder(**tables, parts="name,demand,route\n0042,0.5,1-5-007\n"))
    assert (plant.parts[0].name, plant.parts[0].route) == ("0042", ("1", "5", "007"))
    [problem] = problems(folder(**tables, parts="name,demand,route\n0042,0.5,1-5-7\n"))
    assert 'route stop 3: no station "7"; did you mean "007"?' in problem


def test_all_faults_are_reported_at_once_each_with_its_cell(folder, problems):
    home = folder(
        settings="+sped,3\npickup_time,2 kg\n",
        stations="name,kind,time,machines\nIn,io,,\nLathe,,-1,0\nOut,io,,\n",
        parts="name,demand,route\n\nShaft,lots,In > Lath > Out\n",
        distances="from,In,Lathe,Out\nIn,0,10,20\nLathe,far,0,12\nOut,21,13,0\n",
    )
    assert [problem.removeprefix(str(home))[1:] for problem in problems(home)] == [
        'settings.csv, cell A6: unknown setting "sped"; did you mean "speed"?',
        'settings.csv, cell B7: fleet, pickup_time: found "2 kg"; "kg" is not a unit of time; '
        "use one of ms, s, min, h, shift, day, week, month, quarter, year",
        'stations.csv, cell D3: station "Lathe", machines: found 0; it must be 1 or more',
        'stations.csv, cell C3: station "Lathe", time: found -1.0; it must be 0 or more',
        'parts.csv, cell B3: part "Shaft", demand: found "lots"; it must be a number',
        'distances.csv, cell B3: distances, row 2 ("Lathe"), column 1 ("In"): found "far"; it must be a number',
        'parts.csv, cell C3: part "Shaft", route stop 2: no station "Lath"; did you mean "Lathe"?',
    ]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"parts": "name,demand,route,max_bacth\nA,1,In>Out,5\n"}, 'D1: unknown column "max_bacth"; did you mean'),
        ({"parts": "name,demand,Demand,route\nA,1,2,In>Out\n"}, 'C1: the column "Demand" is there twice'),
        ({"parts": "name,route,demand\nA,In>Out,1\nB,In>Out,1,5\n"}, "row 3: found 4 values under a header of 3"),
        ({"parts": 'name,demand,route,note\nA,1,In>Out,"big\nB,1,In>Out,\n'}, "row 2: not valid CSV"),
        ({"parts": "name,amount\nA,1\n"}, 'row 1: no column "demand" among "name", "amount"'),
        ({"parts": "+Gear,each,In > Out\n"}, 'part "Gear", demand: found "each"'),
        ({"parts": b""}, "parts.csv: the file is empty"),
        ({"parts": None, "partz": PARTS}, 'no CSV file named "parts"; add one, or rename one of "partz.csv"'),
        ({"settings": "+Speed,30\n"}, 'A6: "speed" is given twice'),
        ({"settings": "key,value\ndevices,1\n"}, 'settings.csv: fleet: "speed" is missing'),
        ({"distances": None}, '"distances" is missing'),
    ],
)
def test_a_bad_table_is_refused(folder, problems, tables, message):
    [problem] = problems(folder(**tables))
    assert message in problem


def test_a_row_of_sums_is_no_station(folder):
    with pytest.warns(InputWarning, match='row 5: "Total" is taken for a sum'):
        assert len(tbsmip.load(folder(stations="+Total,,1\n")).stations) == 3


def test_a_column_that_looks_meant_is_not_passed_over_in_silence(folder):
    with pytest.warns(InputWarning, match=r'not used: .*the column "Machine setup hrs" \(is it setup\?\)'):
        tbsmip.load(folder(stations="name,kind,time,Machine setup hrs\nIn,io\nLathe,,1,2\nOut,io\n"))


@pytest.mark.parametrize("table", ["settings", "stations", "parts", "distances"])
def test_a_toml_plant_may_point_to_a_csv_for_any_table(folder, table):
    home = folder()
    plant = tbsmip.load(home)
    data = plant.to_dict()
    for key in ("time_unit", "distance_unit", "fleet") if table == "settings" else (table,):
        del data[key]
    (home.parent / "plant.toml").write_text(f"{table} = 'plant\\{table}.csv'\n{toml_text(data)}")
    assert tbsmip.load(home.parent / "plant.toml") == plant


@pytest.mark.usefixtures("with_extras")
@pytest.mark.parametrize(
    ("ignored", "key"),
    [
        ("settings.column B", "value"),
        ("stations.column A", "name"),
        ("parts.name", "name"),
        ("routes.column A", "part"),
        ("routes.column B", "station"),
    ],
)
def test_a_required_column_cannot_be_ignored(folder, ignored, key):
    plant = folder(parts="name,demand\nShaft,0.5\n", routes="part,station\nShaft,In\nShaft,Lathe\nShaft,Out\n")
    with pytest.raises(tbsmip.InputError, match=f'row 1: the column "{key}" is needed, but the settings pass it over'):
        tbsmip.load(plant, ignore=ignored)
