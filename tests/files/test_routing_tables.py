"""Scrap, branches, components and crews as columns and sheets, and the tables that only look like them."""

import re
from pathlib import Path

import pytest

import tbsmip

PAGE = Path(__file__).parents[2] / "docs" / "routings-in-tables.md"
SETTINGS = "key,value\ntime_unit,min\nroute_start,Goods in\nroute_end,Dispatch\n"
MACHINES = ["Saw", "Lathe", "Old lathe", "Test", "Rework"]
STATIONS = "name,kind,time\nGoods in,io,\nDispatch,io,\n" + "".join(f"{name},,1\n" for name in MACHINES)
ROUTES = "part,step,station\nShaft,10,Saw\nShaft,20,Lathe\nBush,10,Saw\nPin,10,Saw\n"
BRANCHED = "part,step,station,next step,share\n"


@pytest.fixture
def cell(folder):
    def write(**changes):
        tables = {"settings": SETTINGS, "stations": STATIONS, "parts": "name,demand\nShaft,0.1\n", "distances": None}
        return folder(**tables | {"routes": "part,station\nShaft,Saw\nShaft,Lathe\n"} | changes)

    return write


def branches(part):
    return [(branch.after, branch.to, branch.share) for branch in part.branches]


def bill(plant):
    return {part.name: dict(part.components) for part in plant.parts}


def test_the_page_s_tables_read_as_it_says(cell, read):
    tables = re.findall(r"`\w+\.csv`:\n\n```text\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    yields, rework, choice, components, crews, stations = tables
    assert tbsmip.load(cell(routes=yields)).parts[0].scraps == (0.01, 0.05)
    assert branches(tbsmip.load(cell(routes=rework)).parts[0]) == [(3, 5, 0.9), (4, 3, 1)]
    assert branches(tbsmip.load(cell(routes=choice)).parts[0]) == [(2, 4, 0.3), (3, 5, 1)]
    assert bill(read(cell(routes=ROUTES, components=components)).plant) == {"Shaft": {"Bush": 2}, "Bush": {}}
    plant = read(cell(routes=yields, crews=crews, stations=stations)).plant
    assert (plant.crews[0].workers, plant.stations[2].crew, plant.stations[2].attended) == (3, "Machinists", 0.25)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("scrap", "0.02", "5%"), ("Scrap %", "2", "5"), ("Yield (%)", "98", "95"), ("scrap,yield", "2%,98%", ",0.95")],
)
def test_scrap_and_yield_come_to_the_same(cell, header, first, second):
    plant = tbsmip.load(cell(routes=f"part,station,{header}\nShaft,Saw,{first}\nShaft,Lathe,{second}\n"))
    assert plant.parts[0].scraps == (0.02, 0.05)
    docks = "Goods in,io,{0}\nDispatch,io,{0}\n".format("," * len(header.split(",")))
    plant = tbsmip.load(cell(stations=f"name,kind,time,{header}\n{docks}Saw,,1,{first}\nLathe,,1,{second}\n"))
    assert [station.scrap for station in plant.stations] == [0, 0, 0.02, 0.05]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("scrap", "Bin 4", "Bin 2"),
        ("yield", "good", "poor"),
        ("yield", "355 MPa", "235 MPa"),
        ("share", "40%", "60%"),
        ("share", "Sales", "Plant"),
        ("next step", "20", "Paint shop"),
        ("attended", "yes", "no"),
    ],
)
def test_a_column_that_means_something_else_is_passed_over(cell, read, header, first, second):
    plain = tbsmip.load(cell())
    outcome = read(cell(routes=f"part,step,station,{header}\nShaft,10,Saw,{first}\nShaft,20,Lathe,{second}\n"))
    assert outcome.plant == plain
    assert f'"{header}"' in outcome.unused


def test_a_scrap_at_a_dock_costs_only_that_cell(cell, read):
    outcome = read(cell(stations="name,kind,time,scrap\nGoods in,io,,1%\nDispatch,io,,\nSaw,,1,1%\nLathe,,1,1%\n"))
    assert [station.scrap for station in outcome.plant.stations] == [0, 0, 0.01, 0.01]
    assert 'cell D2: the I/O station "Goods in" has no machine, so its scrap is passed over' in outcome.doubts[0]


@pytest.mark.parametrize(
    ("rows", "visits"),
    [
        # Each test sends 20% back and 10% to the end, so there are 1 / 0.8 tests, of which 70% go on.
        ("10,Saw,,|20,Test,10,20%|20,Test,end,10%|30,Lathe,,", {"Saw": 1.25, "Test": 1.25, "Lathe": 0.875}),
        ("10,Saw,20,|20,Test,Saw,0.5|30,Lathe,0,", {"Saw": 2, "Test": 2, "Lathe": 1}),
        ("10,Lathe,,25%|10,Old lathe,,", {"Lathe": 0.25, "Old lathe": 0.75}),
        ("10,Lathe,,33%|10,Old lathe,,33%|10,Saw,,33%", {"Lathe": 1 / 3, "Old lathe": 1 / 3, "Saw": 1 / 3}),
        (
            "20,Test,,0.1|10,Lathe,,0.6|20,Saw,,0.9|10,Old lathe,,0.4|30,Rework,10,50%",
            {"Lathe": 1.2, "Old lathe": 0.8, "Test": 0.2, "Saw": 1.8, "Rework": 2},
        ),
        ("10,Lathe,end,0.6|10,Old lathe,,0.4|20,Test,,", {"Lathe": 0.6, "Old lathe": 0.4, "Test": 0.4}),
        ("10,Lathe,,0.6|10,Old lathe,,0.4|10,Lathe,end,0.5|20,Test,,", {"Lathe": 0.6, "Old lathe": 0.4, "Test": 0.7}),
    ],
)
def test_the_rows_give_each_machine_its_visits(cell, rows, visits):
    routes = BRANCHED + "".join(f"Shaft,{row}\n" for row in rows.split("|"))
    found = tbsmip.check(cell(routes=routes))
    loads = {station.name: station.running / 0.1 for station in found.stations if station.running}
    assert loads == pytest.approx(visits)
    assert not found.warnings


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("10,Saw,40,10%|20,Lathe,,", 'cell D2: next step: this part has no step "40"'),
        ("10,Saw,end,1.2|20,Lathe,,", "cell E2: share: found 1.2; it must be from 0 to 1, or a percentage"),
        ("10,Saw,end,70%|10,Saw,10,50%|20,Lathe,,", 'cell E3: part "Shaft", branch 2, share: the shares after stop 2'),
        ("10,Saw,,|20,Lathe,10,100%", 'cell E3: part "Shaft", branch 1: the loop from stop 3 ("Lathe") back to stop 2'),
        ("10,Saw,,60%|10,Lathe,,60%", "cell E3: the shares of this step's 2 stations add up to 120%"),
        ("10,Saw,,|10,Lathe,,", "cell B3: step 10 of this part is there twice; number the steps apart, give each"),
        ("10,Saw,end,10%|20,Lathe,,50%", 'cell E3: a share needs a "next step"'),
        ("10,Saw,,|20,Dispatch,,50%|20,Goods in,,50%", "row 4: a route has one start and one end"),
    ],
)
def test_a_bad_branch_is_an_error_at_its_cell(cell, problems, rows, expected):
    (problem,) = problems(cell(routes=BRANCHED + "".join(f"Shaft,{row}\n" for row in rows.split("|"))))
    assert expected in problem


def test_a_scrap_counts_before_a_yield_that_disagrees(cell, read):
    outcome = read(cell(routes="part,station,scrap,yield\nShaft,Saw,2%,90%\nShaft,Lathe,0,95%\n"))
    assert outcome.part.scraps == (0.02, 0.05)
    assert "cell D2: a yield of 90% and a scrap of 2% do not add up to 100%" in outcome.doubts[0]


@pytest.mark.parametrize("title", ["components", "BOM", "Bill of materials"])
def test_a_bill_makes_the_components_that_have_a_route(cell, read, title):
    lines = "Parent,Component,Qty\nshaft,Kit,2\n,Bush,1\n,Steel,a lot\nKit,BUSH,3\nBush,Pin,0.5\nGear,Bush,9\n"
    parts = "name,demand\nPin,0\nShaft,0.1\nSteel,\nGear,\n"
    outcome = read(cell(parts=parts, routes=ROUTES + "Gear,10,Saw\n", **{title: lines}))
    assert bill(outcome.plant) == {"Pin": {}, "Shaft": {"Bush": 2 * 3 + 1}, "Bush": {"Pin": 0.5}}
    assert 'no route for "Steel", so passed over as bought in' in outcome.doubts[0]


def test_a_bill_may_be_for_many_parts_and_stand_beside_a_document(cell, tmp_path):
    home = cell(routes=ROUTES, components="part,component,quantity,base quantity\nShaft,Bush,50,100\nShaft,Pin,2,\n")
    tables = "".join(f'{name} = "{name}.csv"\n' for name in ("settings", "stations", "routes", "components"))
    (home / "plant.toml").write_text(tables + 'parts = [{ name = "Shaft", demand = 1 }, { name = "Pin" }]')
    assert bill(tbsmip.load(home / "plant.toml")) == {"Shaft": {"Bush": 0.5, "Pin": 2}, "Pin": {}, "Bush": {}}


@pytest.mark.parametrize(
    "lines",
    [
        "part,component,quantity,quantity\nShaft,Steel,2 kg,x\nShaft,Paint,as needed,,too,many\n",
        "Level,Item,Note\n1,Shaft,\n2,Bush,\n",
        'part,component,quantity\n"Shaft,Bush,2\n',
    ],
)
def test_a_bill_with_nothing_to_make_is_never_an_error(cell, read, lines):
    plain = tbsmip.load(cell())
    outcome = read(cell(BOM=lines))
    assert outcome.plant == plain
    assert len(outcome.warnings) == 1


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Shaft,Bush,2,\nBush,Pin,1,\nPin,Bush,1,", "the part contains itself, by"),
        ("Shaft,Bush,1,\nShaft,Kit,2,\nKit,Kit,1,", 'row 4: "Kit" contains itself'),
        ("Shaft,Bush,two,\nShaft,Pin,1,", 'cell C2: quantity: found "two"; it must be a number above 0'),
        ("Shaft,Bush,2,A\nShaft,Bush,3,B", 'cell D3: this part has several bills, which "revision" tells apart'),
    ],
)
@pytest.mark.filterwarnings("ignore::tbsmip.InputWarning")
def test_a_bad_bill_is_an_error_at_its_row(cell, problems, lines, expected):
    (problem,) = problems(cell(routes=ROUTES, components=f"part,component,quantity,revision\n{lines}\n"))
    assert "components.csv, " in problem
    assert expected in problem


def with_crew(crew):
    return f"name,kind,time,crew\nGoods in,io,,-\nDispatch,io,,\nSaw,,1,{crew}\nLathe,,1,{crew}\n"


@pytest.mark.parametrize(
    "tables",
    [
        {"stations": with_crew("Night shift")},
        {"stations": with_crew("A"), "crews": "name,phone\nA,123\n"},
        {"stations": "name,kind,time\nGoods in,io,\nDispatch,io,\nSaw,,1\nLathe,,1\n", "crews": "name,workers\nA,2\n"},
    ],
)
def test_crews_and_their_column_count_only_together(cell, read, tables):
    outcome = read(cell(**tables))
    assert (outcome.plant.crews, [station.crew for station in outcome.plant.stations]) == ((), [None] * 4)
    assert '"crew' in outcome.unused


def test_beside_the_crews_an_unknown_one_is_an_error(cell, problems):
    crews = "Crew,Workers\nSetters,2\nPackers,1\nTotal,3\n"
    plant = tbsmip.load(cell(stations=with_crew("setters "), crews=crews))
    assert ([crew.name for crew in plant.crews], plant.stations[2].crew) == (["Setters", "Packers"], "Setters")
    first, _ = problems(cell(stations=with_crew("Seters"), crews=crews))
    assert 'cell D4: station "Saw", crew: no crew "Seters"; did you mean "Setters"?' in first
