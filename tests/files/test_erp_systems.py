"""Exports with each ERP system's own headers, and routings with several revisions. See `shop` for the values."""

import pytest

SHAFT = ("Dock", "Saw", "Lathe", "Dock")

SYSTEMS = {
    "SAP list": {
        "stations": "Plant;Work center;Short description;No. of indiv. cap.\n1000;Saw;Band saw;1\n1000;Lathe;CNC;2\n",
        "parts": "Material;Material Description;Demand per day;Base Unit of Measure\nShaft;Drive shaft;480;PC\n",
        "routes": "Material;Plant;Group;Group Counter;Sequence;Operation;Work center;Control key;Operation short text;"
        "Base Quantity;Un;Setup;Unit;Machine;Unit;Labor;Unit\n"
        "Shaft;1000;50000012;1;0;0020;Lathe;PP01;Turn;100;PC;0,25;H;1,000;H;9;MIN\n"
        "Shaft;1000;50000012;1;0;0010;Saw;PP01;Cut;10;PC;5;MIN;5;MIN;9;MIN\n"
        "Shaft;1000;50000012;1;0;0015;;PP02;Note on drawing;1;PC;0;;0;;0;\n",
    },
    "SAP tables": {
        "stations": "ARBPL,KTEXT,AZNOR\nSaw,Band saw,1\nLathe,CNC,2\n",
        "parts": "MATNR,MAKTX,demand/day,MEINS\nShaft,Drive shaft,480,ST\n",
        "routes": "MATNR,PLNNR,PLNAL,VORNR,ARBPL,LOEKZ,BMSCH,MEINH,VGE01,VGW01,VGE02,VGW02,VGE03,VGW03\n"
        "Shaft,5001,01,0010,Saw,,10,ST,MIN,5,MIN,5,H,1\nShaft,5001,01,0020,Saw,X,1,ST,MIN,9,MIN,9,H,1\n"
        "Shaft,5001,01,0020,Lathe,,100,ST,STD,0.25,STD,1,H,1\n",
    },
    "Business Central": {
        "stations": "No.,Name,Work Center Group Code,Unit of Measure Code,Capacity,Efficiency\n"
        "Saw,Band saw,1,MINUTES,1,100\nLathe,CNC lathes,1,MINUTES,2,100\n",
        "parts": "No.,Description,Routing No.,Base Unit of Measure,Lot Size,Demand per day\n"
        "Shaft,Drive shaft,R-100,PCS,0,480\nBolt,Bought in,,PCS,0,0\n",
        "routes": "Routing No.,Version Code,Operation No.,Next Operation No.,Type,No.,Description,Setup Time,"
        "Setup Time Unit of Meas. Code,Run Time,Run Time Unit of Meas. Code,Wait Time,Wait Time Unit of Meas. Code,"
        "Lot Size,Concurrent Capacities,Send-Ahead Quantity\n"
        "R-100,,10,20,Work Center,Saw,Cut,5,MINUTES,0.5,MINUTES,1,DAYS,0,1,0\n"
        "R-100,,20,,Work Center,Lathe,Turn,0.25,HOURS,0.1,HOURS,0,DAYS,10,1,0\n"
        "R-200,,10,,Work Center,Paint,Spray,1,HOURS,1,HOURS,0,DAYS,0,1,0\n",
    },
    "Odoo labels": {
        "stations": "Work Center,Code,Time Efficiency,Capacity,Setup Time,machines\n"
        "Saw,S1,100,1,5,\nLathe,L1,100,1,15,2\n",
        "parts": "Name,Internal Reference,Unit of Measure,Daily demand\nShaft,S-1,Units,480\n",
        "routes": "Operation,Bill of Material,Work Center,Sequence,Duration Computation,Manual Duration\n"
        "Cut,[S-1] Shaft,Saw,100,Set duration manually,0.5\n"
        "Turn,[S-1] Shaft,Lathe,100,Set duration manually,0.6\n",
    },
    "Odoo fields": {
        "stations": "id,name,time_start,machines\nmrp.wc_1,Saw,5,\nmrp.wc_2,Lathe,15,2\n",
        "routes": "id,product_tmpl_id,product_qty,sequence,bom_line_ids/product_id,bom_line_ids/product_qty,"
        "operation_ids/name,operation_ids/workcenter_id/id,operation_ids/time_cycle_manual,operation_ids/sequence\n"
        "bom_1,Shaft,10,1,Bar,2,Turn,mrp.wc_2,0.6,2\n,,,,Oil,1,Cut,mrp.wc_1,0.5,1\n,,,,Box,1,,,,\n",
    },
    "ERPNext": {
        "stations": "ID,Workstation Name,Workstation Type,Job Capacity,setup (min)\n"
        "Saw,Saw,Cutting,1,5\nLathe,Lathe,,2,15\n",
        "parts": "Item Code,Item Name,Default Unit of Measure,Default BOM,demand per day\n"
        "Shaft,Drive shaft,Nos,BOM-Shaft-002,480\n",
        "routes": "ID,Item,Quantity,Is Active,Is Default,ID (Operations),Sequence ID (Operations),"
        "Operation (Operations),Workstation (Operations),Operation Time (Operations),Batch Size (Operations),"
        "Fixed Time (Operations),Item Code (Items),Qty (Items)\n"
        "BOM-Shaft-001,Shaft,1,1,0,a1,1,Turn,Lathe,9,1,0,Bar,1\n"
        "BOM-Shaft-002,Shaft,2,1,1,b1,1,Cut,Saw,1,1,0,Bar,2\n,,,,,b2,2,Turn,Lathe,6,5,0,Oil,1\n",
    },
    "frePPLe": {
        "stations": "name,type,maximum,location\nSaw,default,1,factory\nLathe,default,2,factory\n",
        "routes": "name,item,location,type,owner,priority,resource,duration,duration per unit\n"
        "Turn shaft,,factory,time_per,Make shaft,20,Lathe,900,36\nMake shaft,Shaft,factory,routing,,1,,,\n"
        "Cut shaft,,factory,time_per,Make shaft,10,Saw,00:05:00,00:00:30\n",
    },
}


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("per_minute", [1, 60], ids=["min", "s"])
def test_an_export_needs_no_editing(shop, read, system, per_minute):
    home = shop(**SYSTEMS[system])
    if per_minute == 60:
        settings = home / "settings.csv"
        settings.write_text(settings.read_text().replace("time_unit,min", "time_unit,s"))
    plant = read(home).plant
    [part] = plant.parts
    saw, lathe = (next(station for station in plant.stations if station.name == name) for name in SHAFT[1:3])
    assert (part.name, part.route, part.demand * per_minute, lathe.machines) == ("Shaft", SHAFT, pytest.approx(1), 2)
    times = [*part.times, *(part.setups or (saw.setup, lathe.setup))]
    assert [time / per_minute for time in times] == pytest.approx([0.5, 0.6, 5, 15])


@pytest.mark.parametrize(
    "header",
    [
        "Op. No.",
        "Op Seq",
        "OPERATION_SEQ_NUM",
        "Step #",
        "Step number",
        "Seq. no",
        "Operation/Activity",
        "OprNum",
        "Pos",
    ],
)
def test_the_steps_number_under_its_usual_headers(shop, read, header):
    assert read(shop(routes=f"part,{header},station,time\nShaft,20,Lathe,2\nShaft,3,Saw,1\n")).part.route == SHAFT


@pytest.mark.parametrize(
    "routes",
    [
        "part,Operation,Operation Sequence,station,time\nShaft,100,2,Lathe,2\nShaft,700,1,Saw,1\n",
        "part,Operation,station,time\nShaft,20 - Turn,Lathe,2\nShaft,10 - Cut,Saw,1\n",
        "part,Operation,station,time\nShaft,Cut 2 ends,Saw,1\nShaft,5-axis turn,Lathe,2\n",
        "part,Order,station,time\nShaft,4711,Saw,1\nShaft,4711,Lathe,2\n",
        "part,Sequence ID,station,time\nShaft,,Dock\nShaft,1,Saw,1\nShaft,2,Lathe,2\n",
        "part,step,station,Alternative,time\nShaft,1,Saw,Lathe,1\nShaft,2,Lathe,,2\n",
        "part,step,station,Rev,time\nShaft,1,Dock,A\nShaft,2,Saw,B,1\nShaft,3,Lathe,A,2\n",
        "part,step,station,time\nShaft\n,10,Saw,1\n,20,Lathe,2\n",
    ],
)
def test_other_columns_do_not_upset_the_order(shop, read, routes):
    assert read(shop(routes=routes)).part.route == SHAFT


@pytest.mark.parametrize(
    ("tables", "route"),
    [
        ({"routes": "Item,Item Name,station,time\nShaft,Drive,Saw,1\n"}, ("Dock", "Saw", "Dock")),
        ({"routes": "Part name,Item,Machine,Work center,time\nDrive,Shaft,Saw,Hall,1\n"}, ("Dock", "Saw", "Dock")),
        (
            {
                "stations": "Name,Code,kind\nDock,W100,io\nSaw,W200,\nLathe,W300,\n",
                "routes": "part,Work center,time\nShaft,W200,1\n",
            },
            ("W100", "W200", "W100"),
        ),
    ],
)
def test_the_code_or_the_description_is_taken_as_the_other_tables_use_it(shop, read, tables, route):
    outcome = read(shop(**tables))
    assert (outcome.part.name, outcome.part.route) == ("Shaft", route)


def test_a_description_that_two_parts_share_is_no_name(shop, read):
    parts = "Name,Part No,demand,route,times\nShaft,A1,1,Dock>Saw>Dock,1\nShaft,A2,1,Dock>Saw>Dock,1\n"
    assert [part.name for part in read(shop(parts=parts, routes=None)).plant.parts] == ["A1", "A2"]


def test_sap_pads_a_materials_number(shop, read):
    routes = "MATNR,ARBPL,time\n000000000000004711,Saw,1\n"
    assert read(shop(parts="name,demand\n4711,0.1\n", routes=routes)).part.times == (1,)


def two_routings(header, first="A", second="B", steps=(10, 20, 10, 20)):
    rows = zip((first, first, second, second), steps, ("Saw,1", "Lathe,1", "Saw,2", "Lathe,2"), strict=True)
    return f"part,{header},operation,station,time\n" + "".join(f"Shaft,{row[0]},{row[1]},{row[2]}\n" for row in rows)


@pytest.mark.parametrize(
    "routes",
    [
        *(
            two_routings(header)
            for header in ("Revision", "Version Code", "Routing ID", "Alt.", "Group Counter", "BOM")
        ),
        two_routings("Rev", steps=(10, 20, 30, 40)),
        two_routings("Routing version", steps=("Cut", "Turn", "Cut", "Turn")),
        two_routings("Version Code", first=""),
        two_routings("Sequence", 0, 1, steps=(10, 20, 15, 25)),
        two_routings("Revision,Status", "A,Certified", "B,Certified"),
        "part,revision,route,times\nShaft,A,Dock>Saw>Dock,1\nShaft,B,Dock>Saw>Dock,2\n",
        "Item,Workstation (Operations),Operation Time (Operations)\nShaft,Saw,1\n,Lathe,1\nShaft,Saw,2\n",
        "name,item,priority,resource,duration_per,owner\nOld,Shaft,1,Saw,60,\nNew,Shaft,2,Lathe,120,\n",
        "name,item,type,owner,priority,resource,duration_per\nMake,Shaft,alternate,,1\n"
        "A,,time_per,Make,1,Saw,60\nB,,time_per,Make,2,Lathe,120\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*as frePPLe writes it")
def test_several_routings_are_never_chained(shop, problems, routes):
    [problem] = problems(shop(routes=routes))
    assert 'part "Shaft" has 2 routings' in problem


@pytest.mark.parametrize(
    ("routes", "revision", "time"),
    [
        (two_routings("Revision"), "b", 2),
        (two_routings("Revision"), "C, A", 1),
        (two_routings("Group Counter", "01", "02"), "1", 1),
        (two_routings("Version", "V9", "V10"), "last", 2),
        (two_routings("Version", ""), "first", 1),
        (two_routings("Version", ""), "blank", 1),
        (two_routings("Revision,Status", "A,Closed", "B,Certified"), "A", 1),
    ],
)
def test_the_setting_revision_chooses(shop, read, routes, revision, time):
    outcome = read(shop(routes=routes, settings=f'+revision,"{revision}"\n'))
    assert (outcome.part.times, outcome.doubts) == ((time, time), [])


def test_a_status_chooses_with_a_note(shop, read):
    outcome = read(shop(routes=two_routings("Revision,Status", "A,Closed", "B,Certified")))
    assert outcome.part.times == (2, 2)
    assert ['"Status" chose "B" of "Shaft"' in warning for warning in outcome.warnings] == [True]


@pytest.mark.parametrize("demand", ["", "0", "-", "0.00"])
def test_a_part_with_no_demand_is_passed_over_with_its_routing(shop, read, demand):
    outcome = read(shop(parts=f"+Old,{demand}\n", routes="+Old,10,Gone,1\nOld,10,Saw,x\n"))
    assert [part.name for part in outcome.plant.parts] == ["Shaft"]
    assert ['no demand for "Old"' in warning for warning in outcome.warnings] == [True]


def test_a_slip_among_a_parts_rows_is_not_taken_for_another_part(shop, problems):
    [problem] = problems(shop(routes="+Shatf,30,Saw,1\nShaft,40,Lathe,1\n"))
    assert 'cell A4: no part "Shatf"; did you mean "Shaft"?' in problem
