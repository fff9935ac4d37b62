"""The main commands, as a planner runs them."""

import subprocess
import sys

import pytest

import tbsmip
from support.plants import line, line_data


@pytest.fixture
def saved(tmp_path):
    def save(plant):
        tbsmip.save(plant, tmp_path / "plant.json")
        return tmp_path / "plant.json"

    return save


def test_solve_prints_the_batches_the_fleet_and_where_the_wip_sits(cli):
    outcome = cli("solve", "layout1-flow2", "--top", 2)
    assert (outcome.status, outcome.err) == (0, "")
    for text in ("optimal", "exact solver", "2,3,3,2,2,2", "3 vehicles, 77.2% busy", "Input queues", "2,3,3,2,3,2"):
        assert text in outcome.out


def test_one_size_stands_for_all_and_the_chart_is_listed(cli):
    assert cli("evaluate", "workshop", "--batches", 5, "--json").json["batches"] == [5, 5, 5, 5]
    assert "Goods in  Saw              0.1000" in cli("evaluate", "workshop", "--batches", 5, "--from-to").out


def test_an_overloaded_choice_has_no_wip_and_exits_1(cli):
    outcome = cli("evaluate", "layout1-flow2", "--batches", 1, "--json")
    assert (outcome.status, outcome.json["feasible"]) == (1, False)
    assert set(outcome.json["wip"].values()) == {None}
    assert "it needs 6 vehicles" in outcome.err


def test_no_answer_exits_1_with_the_same_keys(cli, saved):
    outcome = cli("solve", saved(line(fleet={"devices": 1, "speed": 0.8})), "--json")
    assert (outcome.status, outcome.json["status"]) == (1, "infeasible")
    assert outcome.json.keys() == cli("solve", "workshop", "--json").json.keys()
    assert "it needs 3 vehicles" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evaluate workshop --batches 2,3", "found 2 sizes (2,3) for 4 part types"),
        ("evaluate workshop --batches 0", 'part "Shaft": found 0'),
        ("evaluate workshop --batches 2.5", 'found "2.5"'),
        ("evaluate workshop --batches 4 --model clasic", 'did you mean "classic"?'),
        ("solve worksop", 'did you mean "workshop"?'),
        ("solve workshop --devices 0", "devices: found 0"),
        ("solve workshop --problem p4", 'no problem "p4"'),
        ("solve workshop --problem p3 --devices 2", "p3 chooses the fleet"),
        ("solve workshop --solver exat", 'did you mean "exact"?'),
        ("solve workshop --top 0", "top: found 0"),
        ("solve workshop --gap nan", "gap: found nan"),
        ("solve workshop --time-limit -1", "time limit: found -1"),
        ("solve workshop --solver enumeration --set limt=5", 'did you mean "limit"?'),
        ("solve workshop --solver exact --model refined", "use enumeration or genetic"),
        ("generate --parts 10001", "parts: found 10001"),
    ],
)
def test_bad_input_exits_2_and_says_why(cli, arguments, message):
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("problem", "keys"), [("p1", ["devices"]), ("p2", ["processor_wip", "handling_wip"]), ("p3", ["device"])]
)
def test_a_key_that_the_problem_needs_is_named_with_the_file(cli, saved, problem, keys):
    outcome = cli("solve", saved(line(fleet={"speed": 20})), "--problem", problem)
    assert outcome.status == 2
    for key, said in zip(keys, outcome.err.splitlines(), strict=True):
        assert "plant.json" in said
        assert f'"{key}" is missing' in said


def test_names_stay_text_in_the_terminal(cli, saved):
    out = cli("solve", saved(line(name="\x1b[2J", parts=[line_data()["parts"][0] | {"name": "[red]a\nb"}]))).out
    assert "\x1b" not in out
    assert "[red]a\\nb" in out


def test_the_shipped_plants_are_listed(cli):
    names = [each["name"] for each in cli("instances", "--json").json["instances"]]
    layouts = ["layout1-flow1", "layout1-flow2", "layout1-flow3", "layout3"]
    shops = ["lot-shop", "machine-shop", "milk-run", "mixed-fleets", "workshop"]
    assert names == ["egbelu", "flows", "hub-cell", *layouts, *shops]
    assert all(name in cli("instances").out for name in names)


@pytest.mark.parametrize(("command", "problems"), [("template", ["p1", "p3"]), ("generate", ["p1", "p2", "p3"])])
def test_a_written_plant_solves_and_is_not_overwritten(cli, tmp_path, command, problems):
    path = tmp_path / "plant.toml"
    assert cli(command, "-o", path).status == 0
    assert path.read_text() == cli(command).out
    assert {cli("solve", path, "--problem", problem).status for problem in problems} == {0}
    assert cli(command, "-o", path).status == 2


def test_help_loads_no_numerical_library():
    run = subprocess.run([sys.executable, "-X", "importtime", "-m", "tbsmip", "--help"], capture_output=True, text=True)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "solve" in run.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "numba", "pyomo", "matplotlib", "pydantic"}
