"""`tbsmip advise`: its flags, its files and its exit status."""

import csv
import dataclasses
import json

import pytest

import tbsmip
from support.advised import shop, words_of

QUICK = ("advise", "machine-shop", "--no-simulation")


@pytest.fixture(scope="module")
def estimated():
    return tbsmip.advise(tbsmip.load("machine-shop"), simulate=False)


def test_it_is_the_first_command(cli):
    assert cli("--help").out.split("Commands:")[1].split()[0] == "advise"


def test_it_prints_the_advice_or_its_json(cli, estimated):
    assert cli(*QUICK).out == f"{estimated}\n"
    assert cli(*QUICK, "--json").json | {"seconds": 0} == estimated.to_dict() | {"seconds": 0}


@pytest.mark.parametrize("margin", ["0.25", "25%", "25 %"])
def test_a_margin_is_a_share_or_a_percentage(cli, margin):
    assert cli("advise", "flows", "--no-simulation", "--json", "--margin", margin).json["margin"] == 0.25


def test_the_flags_constrain_the_advice(cli):
    flags = "--devices 3 --common-batch --dispatch sttf --today 5 --today-devices 4 --seed 7 --no-simulation --json"
    data = cli("advise", "workshop", *flags.split()).json
    assert (data["plan"]["devices"], data["dispatch"], data["seed"]) == (3, "sttf", 7)
    assert len(set(data["plan"]["batches"])) == 1
    assert (data["today"]["batches"], data["today"]["devices"]) == ([5] * 4, 4)


def test_the_plan_is_written_by_part_with_the_advices_figures(cli, tmp_path, estimated):
    for name in ("plan.csv", "plan.json", "plan.xlsx"):
        assert cli(*QUICK, "-o", tmp_path / name).status == 0
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert tuple(int(row["lot"]) for row in rows) == estimated.plan.lots
    assert sum(float(row["wip"]) for row in rows) == pytest.approx(estimated.best.wip, rel=1e-5)
    data = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert (data["cost"], data["saving"], data["figures"]) == (estimated.cost, estimated.saving, "estimated")


def test_the_page_has_the_terminals_words(cli, tmp_path):
    _, paragraphs, *_ = cli(*QUICK, "-o", tmp_path / "page.html").out.split("\n\n")
    assert " ".join(paragraphs.split()) in words_of((tmp_path / "page.html").read_text(encoding="utf-8"))


def test_without_a_plan_the_status_is_1_and_no_plan_is_written(cli, tmp_path):
    tbsmip.save(shop(times=[2.5]), tmp_path / "plant.toml")  # The lathe would be busy for 125% of the time.
    outcome = cli("advise", tmp_path / "plant.toml", "-o", tmp_path / "plan.csv")
    assert outcome.status == 1
    assert "Lathe" in outcome.out
    assert not (tmp_path / "plan.csv").exists()


def test_an_answer_after_ctrl_c_has_the_status_0(cli, monkeypatch, estimated):
    stopped = dataclasses.replace(estimated, stopped="interrupted", warnings=("interrupted",))
    monkeypatch.setattr(tbsmip, "advise", lambda *arguments, **options: stopped)
    outcome = cli(*QUICK, "--json")
    assert (outcome.status, outcome.json["stopped"], outcome.err) == (0, "interrupted", "warning: interrupted\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-o plan.pdf", "end it in .xlsx, .csv, .json, .html"),
        ("--margin ten", "as in 0.1 or 10%"),
        ("--margin 10", "as in 0.1 for 10%"),
        ("--margin nan", "margin"),
        ("--today 1,2", "4 part types"),
        ("--time-limit 0", "time limit"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*QUICK, *arguments.split())
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert words in outcome.err
