"""The studies on plants with flows, dispatch rules, limits, lots and containers."""

import json

import pandas as pd
import pytest

import tbsmip
from support.plants import line
from tbsmip.studies import Runner, container_study, fleet_study, sensitivity_study, solver_study, validation_study

HERE = Runner(workers=1, cache=False)
SHORT = {"replications": 2, "loads": 400, "runner": HERE}
FLOWS = tbsmip.load("flows")


def lot_shop(**keys):
    parts = [
        {"name": "Shaft", "demand": 0.3, "route": ["In", "Lathe", "Out"], "sizes": [2, 4, 8], "max_lot": 24} | keys,
        {"name": "Pin", "demand": 0.2, "route": ["In", "Lathe", "Out"], "batch_step": 3, "lot": 7, "today": 6},
    ]
    stations = [{"name": "In", "kind": "io"}, {"name": "Lathe", "time": 1, "setup": 2}, {"name": "Out", "kind": "io"}]
    return line(parts=parts, stations=stations, costs={"device": 1.0, "setup": 5.0, "trip": 1.0})


def test_flows_alone_get_the_fewest_vehicles_and_the_figures_of_too_few():
    table = fleet_study(FLOWS, runner=HERE)
    rows = table.set_index("devices")
    assert rows.loc[[5, 6], "status"].tolist() == ["infeasible", "optimal"]
    assert rows.loc[[5, 6], "utilization"].tolist() == pytest.approx([0.9274, 0.7728], abs=1e-4)
    assert rows.loc[[5, 6], "pickup_wait"].tolist() == pytest.approx([11.199, 4.003], abs=1e-3)
    assert table.attrs["summary"]["cheapest"] == table.attrs["summary"]["rule_of_thumb"]["devices"] == 6


@pytest.mark.parametrize(("rule", "fewest"), [("fcfs", 13), ("sttf", 9)])
def test_the_fleet_study_reaches_the_fewest_vehicles_of_each_rule(rule, fewest):
    table = fleet_study(tbsmip.load("egbelu"), dispatch=rule, runner=HERE)
    assert table.attrs["summary"]["cheapest"] == fewest
    assert table["devices"].min() < table.loc[table["cost"].notna(), "devices"].min()
    assert table.attrs["summary"]["rule_of_thumb"]["workload"] == pytest.approx(12.34, abs=0.05)


def test_it_goes_on_to_the_fleet_that_a_short_wait_needs():
    plant = FLOWS.replace(fleet={"max_wait": 2.752})
    assert fleet_study(plant, runner=HERE).attrs["summary"]["cheapest"] == tbsmip.solve(plant).devices > 9


def test_without_todays_batches_the_rule_of_thumb_is_only_in_the_data(cli):
    assert "thumb" not in cli("study", "fleet", "workshop", "--devices", "2").out
    rule = cli("study", "fleet", "workshop", "--devices", "2", "--json").json["summary"]["rule_of_thumb"]
    assert (rule["today"], rule["batches"]) == (False, [1, 1, 2, 1])


def test_the_rule_of_thumb_takes_todays_batches_and_lots_from_the_plant():
    plant = lot_shop(today=4, today_lot=16)
    table = fleet_study(plant, 2, target_utilization=0.1, runner=HERE)
    rule = table.attrs["summary"]["rule_of_thumb"]
    assert rule["wip"] == tbsmip.evaluate(plant, [4, 6], rule["devices"], lots=[16, 7]).wip.total
    assert "Rule of thumb" in table.attrs["findings"][-1]
    assert table.loc[0, "lots"] == tbsmip.solve(plant, devices=2).lots


def test_todays_lots_can_be_given_on_the_command_line(cli, tmp_path):
    tbsmip.save(lot_shop(), tmp_path / "shop.toml")
    today = ["--today", "4,6", "--today-lots", "16,7"]
    outcome = cli("study", "fleet", tmp_path / "shop.toml", "--devices", "2", *today, "--json")
    rule = outcome.json["summary"]["rule_of_thumb"]
    assert rule["wip"] == tbsmip.evaluate(lot_shop(), [4, 6], rule["devices"], lots=[16, 7]).wip.total


def test_more_demand_means_more_flows():
    table = sensitivity_study(FLOWS, scales=[1, 2], runner=HERE).set_index(["factor", "scale"])
    doubled = FLOWS.replace(flows=[flow | {"trips": 2 * flow["trips"]} for flow in FLOWS.to_dict()["flows"]])
    assert table.loc["demand", "devices"].tolist() == [6, tbsmip.solve(doubled).devices] == [6, 11]
    assert set(table.index.get_level_values("factor")) == {"demand", "speed", "handling_time"}


def test_the_kept_plan_keeps_its_lots():
    plant = lot_shop()
    old, row = tbsmip.solve(plant, "p3"), sensitivity_study(plant, "setup_cost", 20, runner=HERE).iloc[0]
    assert row["lots"] != old.lots
    assert row["kept_cost"] == pytest.approx(old.objective + 19 * old.costs.setups)


def test_a_full_container_holds_a_lot_at_most_and_is_capped_at_a_listed_size():
    plant = lot_shop()
    full = container_study(plant, 10, runner=HERE).iloc[0]
    assert (full["batches"], full["allowed"]) == ((10, 7), False)
    only_full = plant.replace(parts=[part | {"min_batch": 5} for part in plant.to_dict()["parts"]])
    assert full["capped_cost"] == pytest.approx(tbsmip.solve(only_full).objective)


def test_full_containers_of_different_sizes_are_not_called_infeasible():
    plant = tbsmip.load("workshop")
    table = container_study(plant, 12, runner=HERE)
    largest = tbsmip.evaluate(plant, [min(12, part.max_batch) for part in plant.parts])
    assert table.attrs["summary"]["full"] == {"capacity": 12, "cost": pytest.approx(largest.wip.total), "capped": True}
    assert table.attrs["findings"][0].startswith("Always full, as far as each type allows")
    assert table.attrs["findings"][0].endswith("capacity of 12 parts.")


def test_validation_varies_the_fleet_of_a_plant_of_flows():
    table = validation_study(FLOWS, sizes=[5, 7], dispatch="sttf", **SHORT).set_index(["measure", "devices"])
    run = tbsmip.simulate(FLOWS, devices=7, dispatch="sttf", replications=2, loads=400)
    model = tbsmip.evaluate(FLOWS, devices=7, dispatch="sttf")
    assert table.loc[("pickup_wait", 7), ["simulated", "classic"]].tolist() == [run.pickup_wait, model.pickup_wait]


def test_validation_keeps_to_the_listed_sizes_and_whole_loads():
    plant = lot_shop()
    table = validation_study(plant, part="Shaft", batches=[4, 3], lots=[12, 7], **SHORT)
    wip = table[table["measure"] == "wip"].set_index("batch")["classic"]
    expected = {size: tbsmip.evaluate(plant, [size, 3], lots=[lot, 7]) for size, lot in {2: 12, 4: 12, 8: 16}.items()}
    assert wip.to_dict() == {size: found.wip.total for size, found in expected.items()}
    ranked = validation_study(plant, radius=1, batches=[8, 3], lots=[16, 7], **SHORT)
    assert sorted(ranked["batches"]) == [(4, 3), (4, 6), (8, 3), (8, 6)]
    assert set(ranked["lots"]) == {(16, 7)}


@pytest.mark.parametrize("study", [fleet_study, sensitivity_study, solver_study])
def test_the_dispatch_rule_is_part_of_the_cache_key(study, tmp_path):
    runner = Runner(1, cache=tmp_path)
    arguments = {fleet_study: [[5, 6]], sensitivity_study: ["speed", 1], solver_study: ["enumeration", 1]}[study]
    first, nearest = (study(FLOWS, *arguments, dispatch=rule, runner=runner) for rule in (None, "nearest"))
    assert nearest.attrs["cache"]["reused"] == 0
    assert (first.attrs["dispatch"], nearest.attrs["dispatch"]) == ("fcfs", "sttf")
    again = study(FLOWS.replace(fleet={"dispatch": "sttf"}), *arguments, runner=runner)
    assert again.attrs["cache"]["reused"] == again.attrs["cache"]["runs"]
    pd.testing.assert_frame_equal(again, nearest)


@pytest.mark.parametrize("study", ["fleet", "sensitivity --scales 1.5", "validation --sizes 6,7 --loads 300"])
def test_a_study_of_flows_is_shown_saved_and_drawn_without_parts(cli, tmp_path, study):
    outcome = cli("study", *study.split(), "flows", "-o", tmp_path / "t.json", "--plot", tmp_path / "t.svg")
    assert outcome.status == 0
    assert "batch" not in outcome.out.lower()
    assert json.loads((tmp_path / "t.json").read_text())["rows"]


def test_the_terminal_shows_money_by_the_year_and_the_data_by_the_time_unit(cli):
    command = ["study", "fleet", "lot-shop", "--devices", "2"]
    shown, (row,) = cli(*command).out, cli(*command, "--json").json["rows"]
    assert (" 18,000 " in shown, "Costs are EUR a year." in shown) == (True, True)
    assert row["device_cost"] == pytest.approx(18_000 / tbsmip.load("lot-shop").time_units_in("year"))


def test_flows_have_no_containers(cli):
    outcome = cli("study", "containers", "flows")
    assert (outcome.status, "try the fleet study" in outcome.err) == (2, True)
