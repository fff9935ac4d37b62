"""Scrap, branches, bills and crews as a planner writes them who has not read the manual."""

import pytest

import tbsmip
from tbsmip.files.checking.save_mapping import save_mapping

MORE_ROUTES = "+Hub,10,Saw,1\nPin,10,Saw,1\n"
CREWED = "name,kind,Crew\nDock,io,{}\nSaw,,{}\nLathe,,{}\n"


def lines(text):
    return text.replace("|", "\n") + "\n"


def with_column(header, at_saw, at_lathe):
    return lines(f"part,step,station,time,{header}|Shaft,10,Saw,0.5,{at_saw}|Shaft,20,Lathe,0.6,{at_lathe}")


def branches(part):
    return [(branch.after, branch.to, branch.share) for branch in part.branches]


@pytest.mark.parametrize(
    ("header", "cells", "next_month"),
    [
        ("Scrap rate", (0.02, 0.05), 0.1),
        ("Ausschuss %", (2, 5), 10),
        ("Yield", (98, 95), 90),
        ("Yield %", (0.98, 0.95), 0.9),
    ],
)
def test_a_guessed_scrap_is_said_until_the_mapping_confirms_it(shop, read, header, cells, next_month):
    source = shop(routes=with_column(header, *cells))
    outcome = read(source)
    assert outcome.part.scraps == pytest.approx((0.02, 0.05))
    assert len(outcome.warnings) == 1

    save_mapping(source)
    (source / "routes.csv").write_text(with_column(header, next_month, next_month))
    assert tbsmip.load(source).parts[0].scraps == pytest.approx((0.1, 0.1))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Scrap", (2, 0.5)),
        ("Scrap (pcs)", (0.2, 0)),
        ("Next step,Share", ("Turning,45%", "Shipping,55%")),
        ("Next step,Share", ("20,45%", ",55%")),
    ],
)
def test_a_column_with_another_meaning_leaves_the_plant_as_it_is(shop, read, header, cells):
    outcome = read(shop(routes=with_column(header, *cells)))
    assert header.split(",")[0] in outcome.unused
    assert outcome.plant == tbsmip.load(shop())


@pytest.mark.parametrize(
    "table",
    [
        "part,step,station,time,Split|Shaft,10,Saw,1,70|Shaft,10,Lathe,2,30",
        "part,operation,station,time,Share|Shaft,Cut,Saw,1,70%|Shaft,Cut,Lathe,2,30%",
    ],
)
def test_two_machines_share_a_step(shop, read, table):
    assert branches(read(shop(routes=lines(table))).part) == [(1, 3, 0.3), (2, 4, 1)]


def test_the_next_step_may_be_the_dock_or_lie_beyond_the_route(shop, read):
    outcome = read(shop(routes=with_column("Next step,Share", "Dock,10%", "Stock,100%")))
    assert branches(outcome.part) == [(2, 4, 0.1), (3, 4, 1)]
    assert 'cell E3: "Stock" is no step, and is read as the end' in outcome.doubts[0]


@pytest.mark.parametrize(
    "bill",
    [
        "Assembly,Part,Qty|Shaft,Hub,2|Hub,Pin,3|Shaft,Pin,4",
        "Item,Parent,Level,Qty|Shaft,,0,1|Hub,Shaft,1,2|Pin,Hub,2,3|Pin,Shaft,1,4",
        "Parent,Component,Qty,Qty per|Shaft,Hub,200,2|Hub,Pin,600,3|Shaft,Pin,400,4",
        "Parent,Component,Qty per 100|Shaft,Hub,200|Hub,Pin,300|Shaft,Pin,400",
        "Product,Material,Quantity|Shaft,Hub,2|Hub,Pin,3|Shaft,Pin,4",
        "Level,Parent,Component,Qty|0,,Shaft,1|1,Shaft,Hub,2|2,Hub,Pin,3|1,Shaft,Pin,4",
        "Level,Item,Qty|0,Shaft,|.1,Hub,2|..2,Pin,3|...3,Bar,1|.1,Pin,4",
        "Level,Parent,Component,Qty|1,Shaft,Hub,2|2,Shaft,Pin,4|2,Hub,Pin,3",
        "Level,Item,Qty|1,Shaft,1|1.1,Hub,2|1.1.1,Pin,3|1.2,Pin,4",
        "Product,Level,Component,Qty|Shaft,1,Hub,2|Shaft,2,Pin,3|Shaft,1,Pin,4|Hub,1,Pin,3",
        # The hub's own rows stand under both of its uses, of which one is in a phantom kit.
        "Level,Item,Qty|0,Shaft,|1,Hub,1|2,Pin,3|1,Kit,1|2,Hub,1|3,Pin,3|1,Pin,4",
    ],
)
def test_each_layout_of_a_bill_gives_the_same_parts(shop, read, bill):
    plant = read(shop(routes=MORE_ROUTES, BOM=lines(bill))).plant
    components = {part.name: dict(part.components) for part in plant.parts}
    assert components == {"Shaft": {"Hub": 2, "Pin": 4}, "Hub": {"Pin": 3}, "Pin": {}}


@pytest.mark.parametrize("table", ["SKU,Name,Qty|Shaft,Shaft,1", "Item,Level,Qty|Shaft,High,1"])
def test_a_list_of_stock_is_no_bill(shop, read, table):
    source = shop(Components=lines(table))
    assert 'the sheet "Components"' in read(source).unused
    with pytest.raises(tbsmip.InputError, match='row 1: it needs the columns "part" and "component"'):
        read(source, sheets={"Components": "components"})


@pytest.mark.parametrize("no_rework", ["0,0", ",10"])
def test_a_step_without_rework_has_no_branch(shop, read, no_rework):
    outcome = read(shop(routes=with_column("Rework %,Rework to", no_rework, "5,10")))
    assert branches(outcome.part) == [(3, 2, 0.05)]


def test_a_crew_goes_by_the_code_that_the_stations_use(shop, read):
    crews = lines("Crew ID,Description,Size|A,Turners,2")
    plant = read(shop(stations=CREWED.format("", "A", "none"), Crews=crews)).plant
    assert [station.crew for station in plant.stations] == [None, "A", None]


def test_a_component_whose_demand_is_its_use_is_doubted(shop):
    parts = lines("name,demand per day|Shaft,100|Hub,200|Pin,7")
    bill = lines("part,component,quantity|Shaft,Hub,2|Shaft,Pin,1")
    [warning] = tbsmip.check(shop(routes=MORE_ROUTES, parts=parts, BOM=bill)).warnings
    assert 'part "Hub", demand: it is what other types use of it' in warning


def test_a_crew_at_a_dock_is_passed_over(shop, read):
    outcome = read(shop(stations=CREWED.format("A", "A", "A"), Crews=lines("Crew,People|A,2")))
    assert [station.crew for station in outcome.plant.stations] == [None, "A", "A"]
    assert outcome.plant.crews[0].workers == 2
    assert "so its crew is passed over" in outcome.doubts[0]


@pytest.mark.parametrize("title", ["Crews", "Teams"])
@pytest.mark.parametrize("table", ["Name,Workers|Maintenance,2", "Name,Workers|Day,Ann|Night,Bob"])
def test_crews_for_another_purpose_are_passed_over(shop, read, title, table):
    outcome = read(shop(stations=CREWED.format("", "Day", "Night"), **{title: lines(table)}))
    assert not outcome.plant.crews
    assert f'the sheet "{title}"' in outcome.unused
    assert not outcome.guessed
