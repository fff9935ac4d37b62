import html
import re

import pytest

import tbsmip
from support.advised import numbers
from support.plants import line
from tbsmip.studies import Runner

WORKSHOP = tbsmip.load("workshop")


@pytest.fixture
def opening(tmp_path):
    """The words of a report's first section, or of another."""

    def write(plant, section_number=1, **options):
        tbsmip.write_report(plant, tmp_path / "r.html", simulate=False, runner=Runner(1, cache=False), **options)
        section = (tmp_path / "r.html").read_text(encoding="utf-8").split("<section")[section_number]
        return " ".join(html.unescape(re.sub("<.*?>", " ", section)).split())

    return write


def estimated(batches, devices):
    return tbsmip.evaluate(WORKSHOP, batches, devices, model="refined")


def test_the_saving_counts_wip_and_devices(opening):
    best = tbsmip.solve(WORKSHOP, "p3", model="refined")
    saved = estimated(6, 3).wip.total + 3 * 2.5 - best.objective
    words = opening(WORKSHOP, today=6, today_devices=3)
    assert "run 4 vehicles instead of 3, and move 2 to 3 parts a trip." in words
    assert f"saves {saved:.1f} cost units per min" in words
    assert "best plan found" in words
    assert "all figures are a model's estimates" in words


def test_p2_prices_today_at_its_own_rates(opening):
    wip = estimated(6, 2).wip
    best = tbsmip.solve(WORKSHOP, "p2", model="refined")
    saved = wip.total + 2 * (wip.output_queues + wip.in_transit) - best.objective
    # The advice may keep a size of today's where a change would save next to nothing.
    shown = numbers("saves # cost units per min", opening(WORKSHOP, problem="p2", today=6))
    assert shown == [pytest.approx(saved, abs=0.03)]


def test_an_objective_of_ones_own_is_priced_at_its_rates(opening):
    rates = [0.5, 0.2, 0.3, 0.1]
    objective = tbsmip.Objective(wip=rates, device=0.5, name="p2")
    today = sum(rate * part.wip for rate, part in zip(rates, estimated(6, 2).parts, strict=True)) + 2 * 0.5
    saved = today - tbsmip.solve(WORKSHOP, objective, model="refined").objective
    assert f"saves {saved:.3g} cost units per min" in opening(WORKSHOP, problem=objective, today=6)
    assumptions = opening(WORKSHOP, -1, problem=objective)
    assert "0.1 to 0.5 per min for a part in process; 0.5 per min for a vehicle" in assumptions


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"problem": "p1"}, "and the fleet size held fixed, keep 2 vehicles"),
        ({"devices": 3}, "run 3 vehicles instead of 2"),
        ({"problem": "p1", "today": [5, 4, 3, 6]}, "keep today's plan."),
        ({"today": 1}, "cannot keep up with demand"),
        ({"common_batch": True}, "and move 2 parts a trip"),
        ({"dispatch": "sttf"}, "if vehicles take the nearest load first"),
    ],
)
def test_the_opening_fits_the_case(opening, options, words):
    assert words in opening(WORKSHOP, **options)


def test_the_result_is_the_models_solve_and_the_page_is_the_advice(tmp_path):
    steps, stages = [], []
    runner = Runner(1, callback=lambda done, total: steps.append(done / total))
    result = tbsmip.write_report(WORKSHOP, tmp_path / "r.html", runner=runner, callback=stages.append)
    solved = tbsmip.solve(WORKSHOP, "p1")
    assert isinstance(result, tbsmip.Result)
    assert (result.plan, result.objective, result.status) == (solved.plan, solved.objective, "optimal")
    assert result.to_dict().keys() == {*solved.to_dict(), "advice"}
    assert result.to_dict()["advice"] == result.advice.to_dict()
    assert (result.devices, result.advice.plan.devices) == (2, 4)

    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "run 4 vehicles instead of 2" in page
    assert not re.search("proven|classic|refined|p[123]", page, flags=re.IGNORECASE)
    assert steps == sorted(steps)
    assert steps[-1] == 1
    assert stages[-1].stage == "replicating"


def test_the_model_and_the_solver_do_not_change_the_page(opening):
    assert opening(WORKSHOP, model="refined", solver="local-search") == opening(WORKSHOP)


def test_no_money_is_shown_without_prices(opening):
    unpriced = tbsmip.Plant(**{**WORKSHOP.to_dict(), "costs": {}, "currency": "EUR"})
    for section_number in (1, 2, -1):
        assert not re.search("EUR|a year|cost units", opening(unpriced, section_number, today=6))


def test_a_plant_without_a_fleet_size_gets_one(opening):
    assert "run 2 vehicles" in opening(line(fleet={"speed": 20.0}, costs={"device": 0.5})).lower()


def test_the_assumptions_give_short_figures_with_their_units(opening):
    plant = WORKSHOP.replace(fleet={"deposit_time": 40 / 60}, costs={"budget": 1_234_567.0})
    words = opening(plant, section_number=-1)
    assert "take 30 s to pick up and 40 s to put down" in words
    assert "budget for vehicles is 1,234,567." in words


def test_with_no_answer_the_page_says_why_and_the_command_exits_1(cli, tmp_path):
    tbsmip.save(WORKSHOP.replace(fleet={"speed": 8.0, "empty_speed": 8.0}), tmp_path / "slow.json")
    outcome = cli("report", tmp_path / "slow.json", "-o", tmp_path / "r.html", "--json", "--problem", "p1")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (outcome.status, outcome.json["status"]) == (1, "infeasible")
    assert "No plan was found" in page
    assert "it needs 4 vehicles" in page


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-o r.pdf", "end it in .html"),
        ("--today 1,2", "4 part types"),
        ("--today-devices 2", "give those too"),
        ("--problem p3 --devices 2", "p3 chooses the fleet"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli("report", "workshop", "--no-cache", *arguments.split())
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert words in outcome.err
