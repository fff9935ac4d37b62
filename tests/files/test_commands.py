"""`convert` and `template`."""

import os

import pytest

import tbsmip


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["a.toml", "a.json", "a.xlsx", "a"])
def test_the_template_solves_to_one_answer_in_every_format(cli, tmp_path, name):
    (tmp_path / "printed.toml").write_text(cli("template").out)
    assert cli("template", tmp_path / name).status == 0
    answers = [cli("solve", tmp_path / each, "--json").json for each in (name, "printed.toml")]
    assert answers[0]["wip"] == answers[1]["wip"]


def test_the_template_keeps_its_comments_and_prints_json(cli, tmp_path):
    (tmp_path / "a.json").write_text(cli("template", "-o", tmp_path / "a.toml", "--json").out)
    assert tbsmip.load(tmp_path / "a.json") == tbsmip.load(tmp_path / "a.toml")
    assert (tmp_path / "a.toml").read_text().startswith("# A plant for tbsmip")
    assert cli("template", tmp_path / "b.toml", "-o", tmp_path / "c.toml").status == 2


@pytest.mark.parametrize("command", [["convert", "workshop"], ["template"]])
@pytest.mark.parametrize(("target", "existing"), [("a.xlsx", "a.xlsx"), ("a", "a/routes.csv")])
def test_nothing_is_overwritten_without_force(cli, tmp_path, command, target, existing):
    (tmp_path / "a").mkdir()
    (tmp_path / existing).write_text("mine")
    outcome = cli(*command, tmp_path / target)
    assert (outcome.status, contents(tmp_path)) == (2, {tmp_path / existing: b"mine"})
    assert "--force" in outcome.err
    assert cli(*command, tmp_path / target, "--force").status == 0
    assert tbsmip.load(tmp_path / target).fleet.devices == 2


@pytest.mark.parametrize(
    ("source", "target"),
    [("plant.toml", "plant.toml"), ("plant.toml", "link.toml"), ("plant", "plant/../plant"), ("plant.toml", "plant")],
)
def test_the_source_is_never_overwritten(cli, folder, document, tmp_path, source, target):
    folder()
    os.link(document(distances='file = "plant/distances.csv"'), tmp_path / "link.toml")
    before = contents(tmp_path)
    outcome = cli("convert", tmp_path / source, tmp_path / target, "--force")
    assert (outcome.status, contents(tmp_path)) == (2, before)
    assert "never overwritten" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.csv"], "or a folder's name for CSV files"),
        (["nowhere/a.toml"], "cannot write it"),
        (["a.toml", "--utilization", "0.5"], "only for an FJSPT file"),
    ],
)
def test_a_bad_request_writes_nothing(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("convert", "workshop", *arguments)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert message in outcome.err


def test_convert_lists_its_files_and_warnings(cli, folder, tmp_path):
    source = folder(distances="from,to,distance\nIn,Lathe,1\nLathe,Out,1\n")
    outcome = cli("convert", source, tmp_path / "a.json", "--json")
    assert outcome.json["files"] == [str(tmp_path / "a.json")]
    assert outcome.err == f"warning: {outcome.json['warnings'][0]}\n"
