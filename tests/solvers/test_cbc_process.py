"""However a run ends, the real CBC and its files are gone."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import time

import psutil
import pytest

import tbsmip
from tbsmip.solvers import Mip
from tbsmip.solvers.mip.backends.external_run import signals_held

# With no gap allowed and no limits of its own, CBC works on the knapsack of `hard_plant` for longer than any test.
ENDLESS = {"mip_gap": 0, "polish": False, "options": {"maxNodes": 2_000_000_000, "seconds": 600, "heuristics": "off"}}


def hard_plant():
    return tbsmip.generate(100, max_batch=1000, seed=3).replace(fleet={"max_utilization": 0.5})


def cbc_children(process):
    """Those that solve a model, and not the one that checks the options."""
    with contextlib.suppress(psutil.NoSuchProcess):
        return [each for each in process.children(recursive=True) if "model.lp" in each.cmdline()]
    return []


@pytest.fixture
def solving(tmp_path):
    """Start the command line, and wait until CBC runs. Afterwards, check that nothing is left."""
    plant, scratch = tmp_path / "plant.json", tmp_path / "scratch"
    tbsmip.save(hard_plant(), plant)
    scratch.mkdir()
    settings = [f"--set={key}={json.dumps(value)}" for key, value in ENDLESS.items()]
    command = [sys.executable, "-m", "tbsmip", "solve", plant, "--solver", "mip", *settings, "--json"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    process = psutil.Popen(command, env=environment, stdout=subprocess.PIPE, start_new_session=True)
    while not (solvers := cbc_children(process)):
        assert process.poll() is None
        time.sleep(0.02)
    yield process
    survivors = [each for each in (process, *solvers) if each.is_running()]
    for survivor in survivors:
        with contextlib.suppress(psutil.Error):
            survivor.kill()
    assert not survivors
    assert not list(scratch.iterdir())


def test_the_time_limit_ends_a_cbc_that_ignores_it(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    files = []

    def start_the_clock(progress):
        if not files and cbc_children(psutil.Process()):
            files.extend(tmp_path.rglob("*.lp"))
            searches[0].time_limit = progress.seconds + 0.2

    def mip(search):  # The clock starts once CBC runs, however slow the machine.
        searches.append(search)
        Mip(**ENDLESS)(search)

    searches = []
    result = tbsmip.solve(hard_plant(), solver=mip, callback=start_the_clock)
    assert result.status == "feasible"
    assert "time limit" in result.warnings[0]
    assert files
    assert not cbc_children(psutil.Process())
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_ctrl_c_returns_the_best_so_far(solving, send):
    getattr(os, send)(solving.pid, signal.SIGINT)
    result = json.loads(solving.communicate(timeout=60)[0])
    assert (solving.returncode, result["status"]) == (0, "feasible")
    assert "interrupted" in result["warnings"][0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_sigterm_still_ends_the_program(solving):
    solving.terminate()
    solving.communicate(timeout=60)
    assert solving.returncode == -signal.SIGTERM


def test_ctrl_c_is_passed_on_though_a_backend_swallows_it():
    def swallowed_as_by_highs():
        with signals_held(interrupting=True), contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
            pytest.fail("the backend was not interrupted")

    handler = signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        swallowed_as_by_highs()
    assert signal.getsignal(signal.SIGINT) is handler
