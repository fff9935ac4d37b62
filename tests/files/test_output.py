"""Locked files, and what reaches a terminal or a pipe."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import tbsmip
from support.plants import line_data
from tbsmip.output import check_writable

needs_a_terminal = pytest.mark.skipif(not hasattr(os, "openpty"), reason="this system has no pseudo-terminals")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("call", ["open", "replace"])
@pytest.mark.parametrize("name", ["settings.csv", "parts.csv", "distances.csv"])
def test_a_folder_with_a_locked_file_stays_as_it_was(tmp_path, monkeypatch, call, name):
    """Windows refuses to open such a file; and one that is locked just after the check, to replace it."""
    tbsmip.save(tbsmip.Plant(**line_data()), tmp_path)
    (tmp_path / "routes.csv").unlink()
    before = contents(tmp_path)
    owner = Path if call == "open" else os
    real = getattr(owner, call)

    def refuse(*arguments, **options):
        if tmp_path / name in arguments and "rb" not in (*arguments, *options.values()):
            raise PermissionError(13, "Permission denied")
        return real(*arguments, **options)

    monkeypatch.setattr(owner, call, refuse)
    with pytest.raises(tbsmip.InputError, match=f"{name}: cannot write it.*close it"):
        tbsmip.save(tbsmip.load("workshop"), tmp_path)
    assert contents(tmp_path) == before


def test_the_check_changes_nothing(tmp_path):
    (tmp_path / "old.csv").write_text("mine")
    check_writable(tmp_path / "old.csv")
    check_writable(tmp_path / "new.csv")
    assert contents(tmp_path) == {"old.csv": b"mine"}
    for target in (tmp_path / "nowhere" / "new.csv", tmp_path):
        with pytest.raises(tbsmip.InputError, match="cannot write it"):
            check_writable(target)


def test_saving_over_a_folder_leaves_no_table_of_the_plant_before(tmp_path):
    plant = tbsmip.load("workshop")
    first, last = plant.parts[0].route[:2]
    tbsmip.save(plant.replace(flows=[{"from": first, "to": last, "trips": 0.01}]), tmp_path)
    assert "flows.csv" in contents(tmp_path)
    tbsmip.save(plant, tmp_path)
    assert tbsmip.load(tmp_path) == plant


def test_redirected_output_is_utf_8_in_any_code_page(tmp_path):
    tbsmip.save(tbsmip.Plant(**line_data(name="工場")), tmp_path / "plant.toml")
    command = [sys.executable, "-m", "tbsmip", "evaluate", tmp_path / "plant.toml", "--batches", "5"]
    run = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "工場" in run.stdout.decode("utf-8")


def in_a_terminal(script):
    leader, follower = os.openpty()
    subprocess.run([sys.executable, "-c", script], stdout=follower, stderr=follower, check=True)
    os.set_blocking(leader, False)
    try:
        return os.read(leader, 10_000).decode()
    finally:
        os.close(leader)
        os.close(follower)


@needs_a_terminal
def test_a_silence_shows_a_sign_of_life_that_makes_way_for_the_answer():
    shown = in_a_terminal(
        "import time; from tbsmip.cli.shared import elapsed_time; elapsed_time._SILENT_SECONDS = 0.1\n"
        "with elapsed_time.showing_elapsed_time(): time.sleep(1); print('answer')"
    )
    assert shown.startswith("\rWorking, ")
    assert f"\r{' ' * len('Working, 1 s')}\ranswer" in shown


@needs_a_terminal
def test_a_reason_is_repeated_only_for_another_reader(capsys):
    from tbsmip.cli.shared.terminal import tell_again

    script = "from tbsmip.cli.shared.terminal import tell_again; print('full'); tell_again('no answer', ['full'])"
    assert in_a_terminal(script).count("full") == 1
    tell_again("no answer", ["full"])
    assert capsys.readouterr().err == "no answer: full\n"
