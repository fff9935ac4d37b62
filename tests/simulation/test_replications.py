import dataclasses
import json
import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import tbsmip
from support.plants import line
from tbsmip.simulation.runs import run as runs
from tbsmip.simulation.simulate import Interrupted

BATCHES = [5, 4, 3, 6]


@pytest.fixture(scope="module")
def workshop():
    return tbsmip.load("workshop")


def short(plant, batches=BATCHES, **options):
    return tbsmip.simulate(plant, batches, **{"replications": 5, "loads": 2_000} | options)


def test_the_result_does_not_depend_on_who_runs_it(workshop):
    alone = short(workshop, workers=1)
    assert short(workshop) == short(workshop, workers=3) == alone
    with ThreadPoolExecutor(2) as threads:
        assert short(workshop, executor=threads) == alone
        assert threads.submit(int).result() == 0  # It is still the caller's to use.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert short(workshop, executor=processes) == alone


def test_it_runs_on_a_dask_cluster(workshop):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, threads_per_worker=2, dashboard_address=None, host="127.0.0.1") as client:
        assert short(workshop, executor=client.get_executor(pure=False)) == short(workshop)


def test_the_length_of_a_slice_changes_nothing(workshop, monkeypatch):
    whole = short(workshop)
    monkeypatch.setattr(runs, "_EVENTS_A_SLICE", 997)
    assert short(workshop) == whole


def test_one_worker_is_the_calling_thread(workshop):
    before, seen = threading.active_count(), set()
    short(workshop, workers=1, callback=lambda _: seen.add(threading.active_count()))
    assert max(seen) <= before


def test_seeds_and_replications_share_no_stream(workshop):
    totals = [total for seed in (0, 1, 2, 2**80) for total in short(workshop, seed=seed).replication_wip]
    assert len(set(totals)) == 20


def test_more_replications_extend_the_same_ones(workshop):
    assert short(workshop, replications=8).replication_wip[:5] == short(workshop).replication_wip


@pytest.mark.parametrize("change", [{"batches": [5, 5, 3, 6]}, {"devices": 3}, {"dispatch": "sttf"}])
def test_candidates_are_compared_on_common_random_numbers(workshop, change):
    base, other = (short(workshop, replications=20, loads=10_000, **each).replication_wip for each in ({}, change))
    assert np.corrcoef(base, other)[0, 1] > 0.7


def test_precision_adds_replications_until_it_is_met(workshop):
    found = short(workshop, precision=0.01)
    assert found.replications > 5
    assert found.half_width.total <= 0.01 * found.wip.total
    assert found == short(workshop, precision=0.01, workers=1)


def test_loads_counts_all_types_in_one_replication(workshop):
    few, many = (short(workshop, loads=loads) for loads in (1_000, 21_000))
    loads, trips = (
        sum(p.demand / q for p, q in zip(workshop.parts, BATCHES, strict=True)),
        sum(p.trips for p in many.parts),
    )
    assert many.trips - few.trips == pytest.approx(5 * 20_000 * trips / loads, rel=0.02)


def test_progress_only_moves_forward(workshop):
    seen = []
    short(workshop, callback=seen.append)
    done = [each.done for each in seen if each.stage == "replicating"]
    assert done == sorted(done)
    assert done[-1] == pytest.approx(1)


def test_ctrl_c_keeps_the_finished_replications_and_leaves_no_thread(workshop):
    def interrupt(progress):
        if (progress.done or 0) > 0.1:
            raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(Interrupted) as stop:
        short(workshop, replications=100, workers=2, callback=interrupt)
    assert threading.active_count() <= before
    assert 2 <= stop.value.simulation.replications < 100
    assert stop.value.simulation.replication_wip[:2] == short(workshop, replications=2).replication_wip


def test_it_has_the_shape_of_an_evaluation(workshop):
    found, model = short(workshop).to_dict(), tbsmip.evaluate(workshop, BATCHES).to_dict()
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    assert found.keys() > model.keys()
    assert found["half_width"].keys() == model["wip"].keys()
    for table in ("stations", "parts"):
        for ours, theirs in zip(found[table], model[table], strict=True):
            assert {key for key in theirs if ours[key] is None} == {key for key in theirs if theirs[key] is None}
            given = {"name", "kind", "machines", "batch", "lot", "demand", "half_width"}
            assert ours["half_width"].keys() == ours.keys() - given
    with pytest.raises(dataclasses.FrozenInstanceError):
        short(workshop).stable = False


def test_what_was_never_seen_is_none():
    rare = {"name": "Rare", "demand": 1e-9, "route": ["In", "Lathe", "Out"]}
    found = short(line(parts=[*line().parts, rare]), 1, devices=2, replications=1, loads=1)
    assert found.parts[1].lead_time is found.parts[1].lead_time_p95 is found.half_width.total is None
    assert "no interval" in found.warnings[0]
    json.dumps(found.to_dict(), allow_nan=False)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_changes_no_count_of_parts(unit):
    def in_unit(scale):
        stations = [{"name": "In", "kind": "io"}, {"name": "Lathe", "time": scale}, {"name": "Out", "kind": "io"}]
        parts = [{"name": "Shaft", "demand": 0.5 / scale, "route": ["In", "Lathe", "Out"]}]
        return short(line(fleet={"devices": 2, "speed": 20 / scale}, stations=stations, parts=parts), 2)

    assert in_unit(unit).wip.total == pytest.approx(in_unit(1.0).wip.total)
    assert in_unit(unit).parts[0].lead_time_p95 == pytest.approx(unit * in_unit(1.0).parts[0].lead_time_p95)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dispatch": "stf"}, 'did you mean "sttf"'),
        ({"replications": 0}, "replications: found 0"),
        ({"loads": 2.5}, "loads: found 2.5"),
        ({"precision": 5}, "0.01 for 1%"),
        ({"precision": float("nan")}, "precision: found nan"),
        ({"seed": -1}, "seed: found -1"),
        ({"workers": 0}, "workers: found 0"),
        ({"executor": 4}, "executor: found 4"),
        ({"batches": [1, 2]}, "2 sizes"),
    ],
)
def test_bad_options_are_refused(workshop, options, words):
    with pytest.raises(tbsmip.InputError, match=words):
        short(workshop, **options)


def test_times_too_short_for_the_clock_are_refused_rather_than_lost():
    with pytest.raises(tbsmip.InputError, match="check the units"):
        short(line(parts=[{"name": "Shaft", "demand": 1e-20, "route": ["In", "Lathe", "Out"]}]), 1)
