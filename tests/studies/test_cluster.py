import importlib.util
import json
import subprocess
import sys
import time

import pytest
from pandas.testing import assert_frame_equal

import tbsmip
from tbsmip.studies import Runner, sensitivity_study
from tbsmip.studies.running.environment import Environment, on_mixed_versions

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start_cluster(tmp_path):
    """Starts a real scheduler with some workers, and gives its address and their processes. They run in `tmp_path`."""
    if importlib.util.find_spec("distributed") is None:
        pytest.skip("the dask extra is not installed")
    started, contact = [], tmp_path / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", contact]
        started.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    def start_all(workers):
        start("scheduler", "--port", "0")
        for name in range(workers):
            start("worker", "--no-nanny", "--nthreads", "1", "--name", f"worker {name}", "--local-directory", tmp_path)
        for _ in range(1200):
            if contact.exists() and contact.read_text().rstrip().endswith("}"):
                break
            time.sleep(0.1)
        return json.loads(contact.read_text())["address"], started[1:]

    yield start_all
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_study_that_loses_a_worker_midway_finds_the_same(start_cluster, cli):
    from distributed import Client

    (address, workers), plant, lost = start_cluster(2), tbsmip.load("workshop"), []
    with Client(address, set_as_default=False) as watcher:
        watcher.wait_for_workers(2, timeout=120)
        names = {where: worker["name"] for where, worker in watcher.scheduler_info()["workers"].items()}

        def stop_a_busy_worker(done, total):
            busy = [where for where, runs in watcher.processing().items() if runs]
            if done >= 8 and busy and not lost:
                lost.append(workers[int(names[busy[0]][-1])])
                lost[0].kill()

        remote = sensitivity_study(
            plant, devices=3, runner=Runner(scheduler=address, cache=False, callback=stop_a_busy_worker)
        )
        assert len(lost) == len(watcher.scheduler_info()["workers"]) == 1
    local = sensitivity_study(plant, devices=3, runner=Runner(1, cache=False))
    assert_frame_equal(remote, local, check_exact=True)
    assert remote.attrs == local.attrs

    command = ["study", "validation", "workshop", "--sizes", "4,5", "--loads", "500", "--no-cache", "--json"]
    assert cli(*command, "--scheduler", address).json == cli(*command, "--workers", "1").json
    refused = cli("study", "fleet", "workshop", "--solver", "exatc", "--scheduler", address)
    assert (refused.status, 'did you mean "exact"' in refused.err) == (2, True)


OWN_MODULE = """
import functools, threading
import helper
from tbsmip.formulations import Problem

LOCK = threading.Lock()

@functools.cache
def back():
    return helper.back()

def corner(search):
    search.score(search.upper - back())

def locked(search):
    with LOCK:
        corner(search)

def late(search):
    import helper

class Wip(Problem):
    def cost(self, estimate):
        return estimate.total
"""


@pytest.mark.slow
def test_own_code_runs_on_a_worker_that_lacks_its_files_and_has_other_libraries(
    start_cluster, cli, tmp_path, tmp_path_factory, monkeypatch
):
    # The worker finds this in its working folder, and so reports a DEAP that is not the caller's.
    (tmp_path / "deap-99.dist-info").mkdir()
    (tmp_path / "deap-99.dist-info" / "METADATA").write_text("Name: deap\nVersion: 99\n")
    address, _ = start_cluster(1)
    home = tmp_path_factory.mktemp("home")
    (home / "on_dask.py").write_text(OWN_MODULE)
    (home / "helper.py").write_text("def back():\n    return 1\n")
    monkeypatch.chdir(home)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def study(solver, *where):
        options = ["--problem", "on_dask:Wip", "--common-batch", "--seeds", "1", "--json"]
        return cli("study", "solvers", "workshop", "--solvers", f"on_dask:{solver}", *options, *where)

    places = [("--scheduler", address), ("--workers", "1")]
    remote, local, *again = (study("corner", *where).json for where in places * 2)
    assert [each["cache"]["reused"] for each in (remote, local, *again)] == [0, 0, 2, 2]
    assert ["deap==99" in each["runs"][0]["libraries"] for each in (remote, local, *again)] == [True, False] * 2
    assert remote["runs"][0]["objective"] == local["runs"][0]["objective"] is not None

    assert "No module named 'helper'" in study("late", *places[0]).json["runs"][0]["reason"]
    unsendable = study("locked", *places[0])
    assert (unsendable.status, "cannot load your code" in unsendable.err) == (2, True)
    del sys.modules["on_dask"], sys.modules["helper"]


def test_a_warning_names_the_libraries_in_which_workers_differ():
    environments = [Environment("a", ("numpy==2.0", "scipy==1")), Environment("b", ("numpy==2.1", "scipy==1"))]
    assert "(numpy 2.0 and 2.1)" in on_mixed_versions(environments)[0]
    assert on_mixed_versions(environments[:1]) == []


def test_without_the_extra_the_message_names_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = cli("study", "fleet", "workshop", "--scheduler", "tcp://127.0.0.1:8786", "--no-cache")
    assert outcome.status == 2
    assert 'pip install ".[dask]"' in outcome.err


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "mail://127.0.0.1:8786"])
def test_a_malformed_address_is_refused(cli, address):
    pytest.importorskip("distributed")
    outcome = cli("study", "fleet", "workshop", "--scheduler", address, "--no-cache")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert "give the address" in outcome.err
