"""The steps of the page: what a planner enters reaches the plant, and nothing that was entered is lost."""

import io

import openpyxl
import psutil
import pytest

import tbsmip
from support.advised import YEAR, erlang_c, numbers, shop, shuttle, words_of
from support.served import AS_A_RATE, EXPORT, RATE_SETTING, wait_until, workbook_bytes
from tbsmip.advice.advise import estimate_advice
from tbsmip.app.changes import Changes
from tbsmip.app.fields import field_groups
from tbsmip.files.save import plant_text
from tbsmip.instances.shipped import shipped_plants
from tbsmip.network.plan import plan_of

FLOWS = {"origin": ["A", "B"], "destination": ["B", "C"], "trips": ["6", "3"], "distance": ["60", "120"], "speed": "1"}


def advised(site, plant):
    site.upload({"plant.toml": plant_text(plant)})
    site.post("/plants/1/settings", {"advise": ""})


# Start and confirm


def test_typed_flows_become_a_plant(site):
    site.post("/flows", FLOWS | {"pickup_time": "30", "max_wait": "2,5"})
    plant = site.plant.plant
    assert [(flow.origin, flow.trips) for flow in plant.flows] == [("A", 0.1), ("B", 0.05)]
    assert plant.distances.matrix[2] == (180, 120, 0)
    assert (plant.fleet.speed, plant.fleet.pickup_time, plant.fleet.max_wait) == (60, 0.5, 2.5)
    assert not site.plant.reading.warnings


def test_a_way_back_may_have_its_own_distance(site):
    site.post("/flows", FLOWS | {"destination": ["B", "A"], "trips": ["6", ""]})
    assert site.plant.plant.distances.matrix == ((0, 60), (120, 0))


def test_a_fault_in_typed_flows_names_its_row_and_keeps_the_rest(site):
    blank_first = {name: ["", *FLOWS[name]] for name in ("origin", "destination", "distance")}
    answer = site.post("/flows", FLOWS | blank_first | {"trips": ["", "6", "many"]})
    assert "Row 3: " in words_of(answer.text)
    assert not site.workspace.plants
    assert 'value="many"' in site.get("/").text


@pytest.mark.parametrize("kind", ["plant", "flows"])
def test_the_template_comes_back_without_a_question(site, kind):
    site.upload({"filled.xlsx": site.get(f"/template/{kind}.xlsx").data})
    reading = site.plant.reading
    assert reading.problems + reading.guesses + reading.warnings + reading.unused == ()


def test_csv_files_are_one_plant(site, tmp_path):
    tbsmip.save(tbsmip.load("workshop"), tmp_path / "tables")
    site.upload({path.name: path.read_bytes() for path in (tmp_path / "tables").iterdir()})
    assert site.plant.plant == tbsmip.load("workshop")


def test_two_plants_at_once_are_refused(site):
    answer = site.upload({"a.xlsx": workbook_bytes(), "b.xlsx": workbook_bytes()})
    assert "each may be a plant" in answer.text


@pytest.mark.parametrize("name", ["plant.xlsx", "plant.toml", "plant.json", "parts.csv", "photo.png", "old.xls"])
@pytest.mark.parametrize("content", [b"", b"\x89PNG\x00\xff\xfe"])
def test_a_bad_file_gives_a_message_without_our_folders(site, tmp_path, name, content):
    text = site.upload({name: content}).text
    assert "The plant could not be read" in text
    assert str(tmp_path) not in text


def test_an_error_stands_at_its_sheet_and_cell_and_a_mended_file_keeps_the_settings(site):
    broken = EXPORT | {"Items": [*EXPORT["Items"][:2], ("Gear", "lots", 500, 20, 40, "AB")]}
    site.upload({"export.xlsx": workbook_bytes(broken)})
    answer = site.post("/plants/1/settings", {f"choice:{RATE_SETTING}": AS_A_RATE})
    assert "Items B3 " in words_of(answer.text)

    site.upload({"export.xlsx": workbook_bytes()}, "/plants/1/files")
    assert site.plant.plant.parts[1].times == pytest.approx([60 / 16, 60 / 8])


def test_a_change_is_shown_before_it_can_be_confirmed(site):
    site.upload({"export.xlsx": workbook_bytes()})
    site.post("/plants/1/settings", {f"choice:{RATE_SETTING}": AS_A_RATE, "advise": ""})
    assert not site.plant.is_advised


def test_a_missing_setting_can_be_added_on_the_page(site):
    settings = [row for row in EXPORT["settings"] if row[0] != "speed"]
    assert "speed" in site.upload({"export.xlsx": workbook_bytes(EXPORT | {"settings": settings})}).text
    assert site.plant.plant is None
    site.post("/plants/1/settings", {"key": "speed", "value": "1.5 m/s"})
    assert site.plant.plant.fleet.speed == 90


# What if


def changed(plant, typed, advised_plan=None):
    return Changes(plant, typed, advised_plan).job()


def test_each_field_is_typed_in_its_own_unit():
    typed = {
        "demand": "+20%",
        "margin": "15",
        "costs.wip": "500",
        "costs.setup": "60",
        "fleets.device.fleet": "20 000",
        "fleets.max_utilization.fleet": "80",
        "devices.fleet": "3",
        "parts": "P1",
        "parts.batch": "4",
        "parts.demand": "-50",
        "parts.max_lead_time": "1,5",
        "stations": "Lathe",
        "stations.machines": "2",
    }
    job = changed(shop((0.5, 0.2), times=(0.5, 0.5)), typed)
    plant = job.plant
    assert (job.margin, job.devices) == (0.15, {"fleet": 3})
    assert [part.demand for part in plant.parts] == pytest.approx([0.6, 0.12])
    assert (plant.costs.wip, plant.costs.device, plant.costs.setup) == pytest.approx((500 / YEAR, 20000 / YEAR, 1))
    assert (plant.fleet.max_utilization, plant.fleet.devices, plant.stations[1].machines) == (0.8, 2, 2)
    assert (list(plant.allowed_batches(plant.parts[1])), plant.parts[1].max_lead_time) == ([4], 90)
    assert len(plant.allowed_batches(plant.parts[0])) == 12


def numbers_of(entry):
    return {key: value for key, value in entry if isinstance(value, float | int)}


@pytest.mark.parametrize("name", shipped_plants())
def test_typing_the_values_that_are_shown_changes_nothing(name):
    plant = tbsmip.load(name)
    typed = {field.name: field.placeholder for group in field_groups(plant) for field in group.fields}
    after = changed(plant, typed).plant
    for entry, before in zip([after.costs, *after.all_fleets], [plant.costs, *plant.all_fleets], strict=True):
        assert numbers_of(entry) == pytest.approx(numbers_of(before), rel=1e-3)
    assert (after.parts, after.crews) == (plant.parts, plant.crews)


def test_the_advised_plan_can_be_kept():
    plant = tbsmip.load("machine-shop")
    plan = plan_of([40, 32, 12, 200], [160, 160, 48, 600], [2])
    job = changed(plant, {"keep_plan": "on", "demand": "5"}, plan)
    estimate = estimate_advice(job.plant, job.margin, job.devices, plan)
    assert estimate.plan == plan
    assert estimate.today.plan == tbsmip.advise(plant, simulate=False).today.plan


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"demand": "more"}, 'Change in all demand: found "more"'),
        ({"demand": "-100"}, "leave no demand"),
        ({"costs.wip": "1,500"}, "as in 1500 or 1.5"),
        ({"margin": "-1"}, "a percentage from 0 to 300"),
        ({"devices.fleet": "2.5"}, 'Number of vehicles: found "2.5"; type a whole number'),
        ({"parts.batch": "3"}, "say which one"),
        ({"parts": "P00", "parts.batch": "3"}, 'did you mean "P0"'),
        ({"fleets.max_utilization.fleet": "120"}, 'Busy at most: found "120"'),
        ({"fleets.max_utilization.fleet": "0.85"}, "as in 85"),
        ({"demand": "x", "margin": "400"}, "Room to keep for growth"),
    ],
)
def test_a_wrong_change_gives_its_message_and_stays_in_the_form(site, typed, words):
    advised(site, shop())
    answer = site.post("/plants/1/what-if/", typed)
    assert (answer.status_code, site.plant.what_ifs) == (422, {})
    assert words in words_of(answer.text.split('class="problems"')[1].split("</div>")[0])
    assert all(f'value="{text}"' in answer.text for text in typed.values())


def test_the_estimate_comes_first_and_the_simulated_figures_follow(site):
    """Half as much again of 1 trip a minute, on 3 vehicles, is an M/M/3 queue."""
    advised(site, shuttle(trips=1.0, devices=2))
    site.wait_for_runs()
    wait = 60 * erlang_c(3, 1.5) / (3 - 1.5)

    def shown(answer):
        words = words_of(answer.text)
        return words, numbers("# s Room", words)[0]

    site.workspace.runs.add(site.plant.base.job)  # It keeps the worker busy while the estimate is shown.
    words, estimated = shown(site.post("/plants/1/what-if/", {"demand": "50", "devices.fleet": "3"}))
    assert ("Estimate Waiting" in words, estimated) == (True, pytest.approx(wait, abs=0.1))
    site.wait_for_runs()
    words, simulated = shown(site.get("/plants/1/what-if/"))
    assert ("Estimate" in words, simulated) == (False, pytest.approx(wait, rel=0.05))
    assert "Change in all demand: 50% Number of vehicles: 3" in words


def test_the_estimate_is_the_models_best_plan():
    plant = shop((0.5, 0.3), times=(0.5, 0.6))
    best = tbsmip.solve(plant, "p3", model="refined", solver="enumeration")
    estimate = estimate_advice(plant, 0.0, None, plan_of([12, 12], [12, 12], [4]))
    assert (estimate.is_simulated, estimate.cost) == (False, pytest.approx(best.objective))


def test_a_scenario_that_has_no_plan_says_why(site):
    advised(site, shop())
    words = words_of(site.post("/plants/1/what-if/", {"demand": "400"}).text)
    assert "No plan was found" in words
    assert "Lathe" in words.split("No plan was found")[1].split("Vary")[0]


def test_scenarios_outlast_a_bad_file_and_follow_a_new_one(site):
    advised(site, shop((0.5,)))
    site.post("/plants/1/what-if/", {"name": "Growth", "demand": "10"})
    site.post("/plants/1/what-if/", {"name": "Gone", "parts": "P0", "parts.batch": "2"})
    site.upload({"plant.toml": "nonsense"}, "/plants/1/files")
    assert "could not be read" in site.get("/plants/1/what-if/").text

    site.upload({"plant.toml": plant_text(shop((0.3,))).replace("P0", "New")}, "/plants/1/files")
    site.post("/plants/1/settings", {"advise": ""})
    growth, gone = site.plant.what_ifs.values()
    assert (growth.name, growth.job.plant.parts[0].demand) == ("Growth", pytest.approx(0.33))
    assert 'No part type "P0"' in words_of(site.get("/plants/1/what-if/").text)
    assert gone.advice is None


# The runs


def test_the_advice_is_that_of_the_library_and_so_are_the_files(site, tmp_path):
    plant = shop((0.5, 0.3), times=(0.5, 0.6))
    advised(site, plant)
    site.wait_for_runs()
    advice = tbsmip.advise(plant)
    assert (site.plant.base.plan, site.plant.base.advice.cost) == (advice.plan, advice.cost)

    sheet = openpyxl.load_workbook(io.BytesIO(site.get("/plants/1/take-away/0/plan.xlsx").data))["plan"]
    assert tuple(row[1] for row in sheet.iter_rows(min_row=2, values_only=True)) == advice.plan.batches
    report = site.get("/plants/1/take-away/0/report.html").text
    assert report.split("<main>")[1].split("</main>")[0].strip() in site.get("/plants/1/advice/0/").text


def test_a_stopped_run_gives_the_best_so_far_and_can_be_repeated(site):
    advised(site, tbsmip.load("lot-shop"))
    run = site.plant.base.run
    wait_until(lambda: run.progress and run.progress.stage == "searching" and run.progress.done > 0)
    site.post("/plants/1/advice/0/stop")
    site.wait_for_runs()
    assert (run.advice.stopped, run.advice.feasible) == ("interrupted", True)
    assert "The run was cut short. Run again" in words_of(site.get("/plants/1/advice/0/").text)

    site.post("/plants/1/advice/0/run")
    assert site.plant.base.is_busy
    assert site.plant.base.advice is run.advice


def test_a_run_that_dies_gives_a_message_and_the_next_one_works(site):
    advised(site, tbsmip.load("lot-shop"))
    wait_until(lambda: site.plant.base.run.progress)
    for child in psutil.Process().children():
        if "tbsmip.app.worker" in child.cmdline():
            child.kill()
    site.wait_for_runs()
    assert "the run ended without an answer" in site.get("/plants/1/advice/0/").text

    site.post("/plants/1/what-if/", {"parts": "", "margin": "0"})
    wait_until(lambda: site.plant.what_ifs[1].run.progress)
