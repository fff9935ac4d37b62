import json
import os
import signal
import subprocess
import sys

import pytest

import tbsmip
from support.plants import line

SHORT = "--loads", 2_000, "--replications", 3


def test_simulate_prints_what_the_api_gives(cli):
    outcome = cli("simulate", "workshop", "--batches", "5,4,3,6", "--dispatch", "STTF", "--seed", 3, *SHORT, "--json")
    found = tbsmip.simulate(tbsmip.load("workshop"), [5, 4, 3, 6], dispatch="sttf", seed=3, loads=2_000, replications=3)
    assert outcome.status == 0
    assert outcome.json | {"seconds": 0} == found.to_dict() | {"seconds": 0}


def test_the_table_keeps_names_as_text(cli, tmp_path):
    shaft = {"name": "[red]\x1b[2J", "demand": 0.2, "route": ["In", "Lathe", "Out"]}
    tbsmip.save(line(parts=[shaft], time_unit="\x1b[0m"), tmp_path / "plant.json")
    out = cli("simulate", tmp_path / "plant.json", "--batches", 2, *SHORT).out
    assert "[red]" in out
    assert "95% loads" in out
    assert "\x1b" not in out


def test_an_unstable_plant_exits_with_1(cli):
    outcome = cli("simulate", "layout1-flow2", "--batches", 1, "--devices", 1, "--json")
    assert (outcome.status, outcome.json["stable"], outcome.json["wip"]["total"]) == (1, False, None)
    assert "unstable: " in outcome.err


@pytest.mark.parametrize(
    "arguments",
    [
        "simulate workshop --batches 5 --precision 0",
        "simulate workshop --batches 5 --dispatch lifo",
        "solve workshop --verify --replications 1",
        "solve workshop --verify --dispatch lifo",
        "solve workshop --loads 100",
    ],
)
def test_bad_flags_exit_with_2_before_any_work(cli, arguments):
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")


def test_solve_verify_shows_model_and_simulation_side_by_side(cli):
    assert "Model cost  Simulated cost" in cli("solve", "workshop", "--verify", "--top", 2, *SHORT).out
    answer = cli("solve", "workshop", "--verify", *SHORT, "--json").json
    checked = answer["verification"]["answers"]
    assert len(checked) == 5
    for simulated, solution in zip(checked, answer["top"], strict=True):
        assert {key: simulated[key] for key in solution} == solution


def test_solve_verify_has_nothing_to_simulate_without_an_answer(cli):
    outcome = cli("solve", "workshop", "--devices", 1, "--common-batch", "--verify", "--json")
    assert (outcome.status, outcome.json["verification"]) == (1, None)


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)


@pytest.mark.slow
def test_compilation_is_announced_once_and_kept(tmp_path):
    pytest.importorskip("numba")
    command = "-m", "tbsmip", "simulate", "workshop", "--batches", 5, *SHORT, "--json"
    first, second = (python(*command, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stderr.count("compiling") == 1
    assert second.stderr == ""
    assert json.loads(first.stdout)["wip"] == json.loads(second.stdout)["wip"]


@pytest.mark.slow
@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_compiled_again(tmp_path, damaged):
    pytest.importorskip("numba")
    command = "-m", "tbsmip", "simulate", "workshop", "--batches", 5, *SHORT, "--json"
    first = python(*command, NUMBA_CACHE_DIR=str(tmp_path))
    files = list(tmp_path.rglob(damaged))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[: 100 if damaged == "*.nbc" else 0])
    second, third = (python(*command, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert "compiling" in second.stderr
    assert third.stderr == ""
    assert json.loads(first.stdout)["wip"] == json.loads(third.stdout)["wip"]


@pytest.mark.slow
def test_a_numba_that_does_not_load_is_told_of(tmp_path):
    (tmp_path / "numba.py").write_text("raise OSError('libllvmlite.so is missing')")
    command = "-m", "tbsmip", "simulate", "workshop", "--batches", 5, "--loads", 50, "--replications", 2
    told = python(*command, PYTHONPATH=str(tmp_path)).stderr
    assert told.count("hundreds of times more slowly, as numba cannot be imported (libllvmlite.so is missing)") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plant", "plan"),
    [
        ("workshop", "(5,) * 4, (10, 12, 5, 5), (2,)"),
        ("mixed-fleets", "(10, 12, 10), (35, 12, 30), (2, 2, 2)"),
    ],
)
def test_without_numba_the_same_code_gives_the_same_run(plant, plan):
    script = f"""
import tbsmip
from tbsmip.network.build import network_of
from tbsmip.network.plan import plan_of
from tbsmip.simulation.runs.run import Run, Scenario
plant = tbsmip.load("{plant}").with_dispatch("sttf")
if plant.fleets:
    plant = plant.replace(fleets={{"AMR": {{"loads_per_trip": 3}}}})
run = Run(Scenario(network_of(plant), plan_of({plan})), 0, 0)
run.start_counting(10.0)
while run.now < 2_000:
    run.advance(2_000)
print(run.trips, round(run.time_by_stage().sum(), 6), run.state.histograms.queues[:, :, 1].sum())
"""
    hidden = "import sys; sys.modules['numba'] = None"
    assert python("-W", "error", "-c", hidden + script).stdout == python("-c", script).stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_ctrl_c_ends_a_run_that_would_take_days():
    script = """
import signal, tbsmip
signal.signal(signal.SIGINT, signal.default_int_handler)
report = lambda progress: print(progress.stage, flush=True)
tbsmip.simulate(tbsmip.load("workshop"), 5, loads=10**12, workers=2, callback=report)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert b"replicating\n" in process.stdout
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
