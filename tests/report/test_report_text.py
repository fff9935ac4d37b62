import html
import re

import pytest

import tbsmip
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


def test_the_saving_counts_wip_and_devices(opening):
    saved = tbsmip.evaluate(WORKSHOP, 6, 3).wip.total + 3 * 2.5 - tbsmip.solve(WORKSHOP, "p3").objective
    words = opening(WORKSHOP, problem="p3", today=6, today_devices=3)
    assert "Run 4 vehicles instead of 3, and move 2 to 3 parts a trip." in words
    assert f"saves {saved:.1f} per min" in words
    assert "Proven best" in words


def test_p2_prices_today_at_its_own_rates(opening):
    wip = tbsmip.evaluate(WORKSHOP, 6).wip
    saved = wip.total + 2 * (wip.output_queues + wip.in_transit) - tbsmip.solve(WORKSHOP, "p2").objective
    assert f"saves {saved:#.3g} per min" in opening(WORKSHOP, problem="p2", today=6)


def test_an_objective_of_ones_own_is_priced_at_its_rates(opening):
    rates = [0.5, 0.2, 0.3, 0.1]
    objective = tbsmip.Objective(wip=rates, device=0.5, name="p2")
    parts = tbsmip.evaluate(WORKSHOP, 6).parts
    today = sum(rate * part.wip for rate, part in zip(rates, parts, strict=True)) + 2 * 0.5
    words = opening(WORKSHOP, problem=objective, today=6)
    assert f"saves {today - tbsmip.solve(WORKSHOP, objective).objective:#.3g} per min" in words
    assert "No other plan costs less" in words
    assumptions = opening(WORKSHOP, -1, problem=objective)
    assert "0.1 to 0.5 per min for a part in process; 0.5 per min for a vehicle" in assumptions


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "A fleet of 4 vehicles, with its own best batches, would cost 9.81 per min less"),
        ({"today": [5, 4, 3, 6]}, "nothing needs to change"),
        ({"today": 1}, "cannot keep up with demand"),
        ({"today": [2, 2, 2, 3], "today_devices": 4}, "costs 9.81 per min more"),
        ({"solver": "local-search"}, "That is no proof"),
        ({"common_batch": True}, "with one size for all part types"),
    ],
)
def test_the_opening_fits_the_case(opening, options, words):
    assert words in opening(WORKSHOP, **options)


def test_a_plant_without_a_fleet_size_gets_one(opening):
    assert "Run 2 vehicles" in opening(line(fleet={"speed": 20.0}, costs={"device": 0.5}))


def test_the_assumptions_give_short_figures_with_their_units(opening):
    plant = WORKSHOP.replace(fleet={"deposit_time": 40 / 60}, costs={"budget": 1_234_567.0})
    words = opening(plant, section_number=-1)
    assert "take 30 s to pick up and 40 s to put down" in words
    assert "budget for vehicles is 1,234,567." in words


def test_with_no_answer_the_page_says_why_and_the_command_exits_1(cli, tmp_path):
    tbsmip.save(WORKSHOP.replace(fleet={"speed": 8.0, "empty_speed": 8.0}), tmp_path / "slow.json")
    outcome = cli("report", tmp_path / "slow.json", "-o", tmp_path / "r.html", "--json", "--workers", "1")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (outcome.status, outcome.json["status"]) == (1, "infeasible")
    assert "No plan can work" in page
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
