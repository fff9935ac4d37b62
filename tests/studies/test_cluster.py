import importlib.util
import json
import subprocess
import sys
import time

import pytest
from pandas.testing import assert_frame_equal

import tbsmip
from tbsmip.studies import Runner, sensitivity_study

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The address of a real scheduler, and its two workers' processes."""
    if importlib.util.find_spec("distributed") is None:
        pytest.skip("the dask extra is not installed")
    started, contact = [], tmp_path / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", contact]
        started.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for name in ("0", "1"):
            start("worker", "--no-nanny", "--nthreads", "1", "--name", f"worker {name}", "--local-directory", tmp_path)
        for _ in range(1200):
            if contact.exists() and contact.read_text().rstrip().endswith("}"):
                break
            time.sleep(0.1)
        yield json.loads(contact.read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_study_that_loses_a_worker_midway_finds_the_same(cluster, cli):
    from distributed import Client

    (address, workers), plant, lost = cluster, tbsmip.load("workshop"), []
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
