import json
import queue
import shutil
import signal
import subprocess
import sys
from concurrent.futures import Future
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import tbsmip
from support.plants import line
from tbsmip.studies import Runner, fleet_study, solver_study
from tbsmip.studies.running import runner
from tbsmip.studies.running.job import Job, perform

WORKSHOP = tbsmip.load("workshop")


def study(cache, plant=WORKSHOP, callback=None, **options):
    return fleet_study(plant, [1, 2, 3, 4], runner=Runner(1, cache=cache, callback=callback), **options)


def reused(table):
    return table.attrs["cache"]["reused"]


def test_an_interrupted_study_resumes_and_finds_the_same(tmp_path):
    def stop(done, total):
        if (done, total) == (3, 4):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(tmp_path, callback=stop)
    resumed = study(tmp_path)
    assert reused(resumed) == 3
    assert_frame_equal(resumed, study(False), check_exact=True)


def test_a_solve_that_ctrl_c_cut_short_is_not_kept(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tbsmip.solvers.Search, "score", lambda *_: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            study(tmp_path, solver="enumeration")
    assert not list(tmp_path.rglob("*.json"))


@pytest.mark.parametrize(
    "change",
    [
        {"plant": WORKSHOP.replace(fleet={"speed": 45.00000000000001})},
        {"plant": WORKSHOP.replace(costs={"wip": 2.0})},
        {"problem": "p2"},
        {"problem": tbsmip.Objective(name="p1", wip=[1, 1, 1, 2])},
        {"model": "refined"},
        {"solver": "enumeration"},
        {"common_batch": True},
        {"time_limit": 30},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_changed_plant_or_setting_reuses_nothing(tmp_path, change):
    study(tmp_path)
    assert reused(study(tmp_path, **change)) == 0
    assert reused(study(tmp_path)) == 4


def test_a_users_wip_function_is_kept_with_its_defaults(tmp_path):
    for factor in (1.0, 2.0):
        table = study(tmp_path, line(), model=lambda plant, batches, devices, times=factor: times * batches[:, 0])
        assert table["wip"].tolist() == [factor] * 4


@pytest.mark.parametrize(
    "damage",
    [
        lambda text, other: text[: len(text) // 2],
        lambda text, other: "[]",
        lambda text, other: text.replace('"cost": ', '"cost": 1'),
        lambda text, other: other,
    ],
    ids=["half written", "another shape", "altered", "misplaced"],
)
def test_a_damaged_entry_is_run_again(tmp_path, damage):
    whole = study(tmp_path)
    first, second, *_ = tmp_path.rglob("*.json")
    first.write_text(damage(first.read_text(), second.read_text()))
    again = study(tmp_path)
    assert reused(again) == 3
    assert_frame_equal(again, whole, check_exact=True)
    assert reused(study(tmp_path)) == 4


def test_a_cache_that_cannot_be_written_costs_a_warning_and_no_more(tmp_path):
    (tmp_path / "file").touch()
    table = study(tmp_path / "file")
    assert table["cost"].notna().all()
    assert "cannot keep runs" in table.attrs["warnings"][-1]


@pytest.mark.slow
def test_changed_code_reuses_nothing(tmp_path):
    shutil.copytree(Path(tbsmip.__file__).parent, tmp_path / "tbsmip", ignore=shutil.ignore_patterns("*.nb?"))
    (tmp_path / "script.py").write_text(
        "import tbsmip, tbsmip.studies as studies\n"
        "table = studies.fleet_study(tbsmip.load('workshop'), 2, runner=studies.Runner(cache='runs'))\n"
        "print(table.attrs['cache']['reused'])"
    )

    def run():
        return subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, check=True).stdout

    assert [int(run()), int(run())] == [0, 1]
    with (tmp_path / "tbsmip" / "solvers" / "search.py").open("a") as source:
        source.write("# changed\n")
    assert int(run()) == 0


def test_a_worker_with_other_code_is_refused():
    with pytest.raises(tbsmip.InputError, match="other tbsmip code"):
        perform(Job(tbsmip.solve, WORKSHOP), "another fingerprint")


@pytest.mark.slow
def test_workers_serve_a_script_without_a_main_guard_and_find_the_same(tmp_path):
    def guess(search):
        search.score(search.rng.integers(search.lower, search.upper + 1, (50, len(search.lower))))

    (tmp_path / "script.py").write_text(
        "import os, tbsmip, tbsmip.studies as studies\n"
        "parent = os.getpid()\n"
        "def guess(search):\n"
        "    assert os.getpid() != parent\n"
        "    search.score(search.rng.integers(search.lower, search.upper + 1, (50, len(search.lower))))\n"
        "table = studies.solver_study(tbsmip.load('workshop'), [guess], 6, runner=studies.Runner(2, cache=False))\n"
        "print([run['objective'] for run in table.attrs['runs']])"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, timeout=120)
    alone = solver_study(WORKSHOP, [guess], 6, runner=Runner(1, cache=False))
    assert done.stderr == ""
    assert json.loads(done.stdout) == [run["objective"] for run in alone.attrs["runs"]]


def test_a_parallel_study_never_waits_without_a_time_limit(monkeypatch):
    """On Windows, Ctrl-C is only seen between waits."""
    slow, waits = Future(), []

    class Watched(queue.Queue):
        def get(self, timeout=None):
            waits.append(timeout)
            if len(waits) == 2:
                slow.set_result("done")
            return super().get(timeout=timeout)

    monkeypatch.setattr(queue, "SimpleQueue", Watched)
    assert list(runner._as_finished([slow])) == [slow]
    assert waits == [0.1, 0.1]
