"""What a scenario makes of a planner's slips, and what its column says."""

import contextlib

import pytest

import tbsmip
from support.advised import numbers, shop, shuttle, words_of
from support.served import wait_until
from tbsmip.advice.advise import estimate_advice
from tbsmip.advice.wording.side_by_side import Case, side_by_side
from tbsmip.app import runs as run_queue
from tbsmip.app.changes import Changes
from tbsmip.app.fields import field_groups
from tbsmip.app.job import Job
from tbsmip.app.scenario import Scenario
from tbsmip.errors import InputError
from tbsmip.files.save import plant_text
from tbsmip.network.plan import plan_of


def with_today(plant, batch):
    parts = [entry | {"today": batch} for entry in plant.to_dict()["parts"]]
    return plant.replace(parts=parts)


def estimated(plant, typed, advised=None):
    scenario = Scenario("", typed, plant, None, advised)
    scenario.estimate()
    return scenario


def column(scenario, **details):
    return side_by_side([Case(scenario.advice, scenario.changes.keeps_plan)], **details).advised[0]


@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [
        ("machine-shop", {"parts": "Bush", "parts.batch": "9000"}, "a load of 9,000 is more than a lot"),
        ("machine-shop", {"parts": "Bush", "parts.lot": "7"}, 'fill in both "Parts in a load" and'),
        ("machine-shop", {"stations": "Raw stock", "stations.machines": "2"}, "has no machines"),
        # 150 kg on a vehicle, and 2 kg a part.
        ("mixed-fleets", {"parts": "Dosing pump", "parts.batch": "76"}, "lifts at most 75"),
        ("mixed-fleets", {"devices.AMR": "0"}, 'AMR, number of vehicles: found "0"'),
        ("mixed-fleets", {"devices.AMR": "3"}, "or give the size of every fleet"),
        ("hub-cell", {"parts": "Bolt", "parts.demand": "20"}, 'no demand of its own; change that of "Mount"'),
    ],
)
def test_a_slip_is_told_in_the_forms_words(name, typed, words):
    with pytest.raises(InputError, match=words):
        Changes(tbsmip.load(name), typed, None).job()


def test_what_follows_from_a_change_is_said():
    one_fleet = Changes(tbsmip.load("mixed-fleets"), {"devices.AMR": "3"}, plan_of([9] * 3, [9] * 3, [1, 2, 4]))
    assert list(one_fleet.in_words()) == ["AMR, number of vehicles: 3", "The other fleets stay as advised"]
    assert one_fleet.job().devices == {"Tugger": 1, "AMR": 3, "Forklift": 4}
    assert "cannot be chosen by cost" in list(Changes(shop(), {"fleets.device.fleet": "0"}, None).in_words())[-1]


def test_no_budget_is_offered_where_vehicles_have_no_price():
    def names(plant):
        return [field.name for group in field_groups(plant) for field in group.fields]

    assert "costs.budget" in names(shop())
    assert "costs.budget" not in names(tbsmip.load("flows"))


def test_a_fixed_size_changes_nothing_of_today_and_is_not_held_against_it():
    scenario = estimated(with_today(shop((0.5,)), 6), {"parts": "P0", "parts.batch": "4", "parts.lot": "8"})
    today = scenario.advice.today
    assert (today.plan.batches, today.plan.lots, today.shortfalls) == ((6,), (6,), ())
    cells = column(scenario, parts=[0], stations=[1])
    assert "limit" not in cells["Decision"]
    assert cells["P0, load / lot"] == "4 / 8"
    assert {"P0, lead time", "Station Lathe busy"} <= cells.keys()


def test_a_kept_plan_is_not_taken_for_todays():
    plant = shop((0.5,))
    parts = [{key: value for key, value in entry.items() if key != "today"} for entry in plant.to_dict()["parts"]]
    scenario = estimated(plant.replace(parts=parts), {"keep_plan": "on", "demand": "1"}, plan_of([6], [6], [2]))
    assert (scenario.advice.today, column(scenario)["Decision"]) == (None, "The advised plan keeps up.")


def test_a_kept_plan_that_breaks_a_limit_has_its_figures(site):
    """1.6 trips a minute, of a minute each, keep 2 vehicles 80% busy."""
    plant = shuttle(trips=1.0, devices=2).replace(fleet={"max_utilization": 0.7})
    site.upload({"plant.toml": plant_text(plant)})
    site.post("/plants/1/settings", {"advise": ""})
    site.wait_for_runs()
    site.post("/plants/1/what-if/", {"keep_plan": "on", "demand": "60"})
    site.wait_for_runs()
    cells = column(site.plant.what_ifs[1])
    assert cells["Decision"].startswith("The advised plan breaks the limit on the utilisation of the fleet")
    assert numbers("#%", cells["Fleet busy"])[0] == pytest.approx(80, abs=1)
    assert "Simulated Breaks a limit" in words_of(site.get("/plants/1/what-if/").text)
    assert cells["Decision"] in words_of(site.get("/plants/1/advice/1/").text)


def test_a_kept_plan_costs_the_same_whether_or_not_it_breaks_a_limit():
    plant = tbsmip.load("machine-shop")
    plan = plan_of([40, 32, 12, 200], [160, 160, 48, 600], [2])
    kept, broken = [column(estimated(plant, {"keep_plan": "on", "top.max_wip": most}, plan)) for most in ("9000", "50")]
    assert "against 50 parts" in broken["Decision"]
    assert broken["Cost, EUR a year"] == kept["Cost, EUR a year"]


def test_each_of_several_fleets_has_its_own_row():
    advice = estimate_advice(tbsmip.load("mixed-fleets"), None, None, None)
    labels = side_by_side([Case(advice)]).labels
    assert [label for label in labels if label.endswith("busy")] == [
        f"Fleet {name} busy" for name in ("Tugger", "AMR", "Forklift")
    ]


def test_a_scenario_that_keeps_the_plan_can_run_again_on_newer_files(site):
    site.upload({"plant.toml": plant_text(shuttle(trips=1.0, devices=2))})
    site.post("/plants/1/settings", {"advise": ""})
    site.wait_for_runs()
    site.post("/plants/1/what-if/", {"keep_plan": "on", "demand": "10"})
    site.upload({"plant.toml": plant_text(shuttle(trips=2.5, devices=2))}, "/plants/1/files")
    site.post("/plants/1/settings", {"advise": ""})
    assert site.get("/plants/1/take-away/1/plant.toml").status_code == 422

    site.wait_for_runs()
    site.post("/plants/1/advice/1/run")
    assert site.plant.what_ifs[1].job.devices == {"fleet": 3}


# The runs


def test_a_page_shows_one_moment_even_if_a_run_ends_while_it_is_written(site, monkeypatch):
    site.upload({"plant.toml": plant_text(shuttle(trips=1.0, devices=2))})
    site.post("/plants/1/settings", {"advise": ""})
    site.wait_for_runs()
    run = site.plant.base.run
    advice, run.advice, run.state = run.advice, None, "running"

    def end_the_run_and_compare(*arguments):
        comparison = side_by_side(*arguments)
        run.advice, run.state = advice, "done"
        return comparison

    monkeypatch.setattr("tbsmip.advice.wording.side_by_side.side_by_side", end_the_run_and_compare)
    assert f'data-live="0={run.number}-running&amp;" data-busy' in site.get("/plants/1/what-if/").text
    assert site.get("/plants/1/advice/progress").json["0"]["version"] == f"{run.number}-done"


def test_a_worker_that_cannot_be_started_fails_its_run_and_not_the_queue(monkeypatch):
    def refuse():
        raise OSError(12, "Cannot allocate memory")

    monkeypatch.setattr(run_queue, "_start_worker", refuse)
    with contextlib.closing(run_queue.RunQueue()) as queue:
        runs = [queue.add(Job(shop())) for _ in range(2)]
        wait_until(lambda: not runs[1].is_busy)
    assert all("Cannot allocate memory" in run.problems[0] for run in runs)
