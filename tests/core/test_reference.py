"""Optima and WIP from an independent implementation."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

import tbsmip

REFERENCE = json.loads((Path(__file__).parents[1] / "support" / "reference.json").read_text())
OPTIMA = [(entry["plant"], key, entry[key]) for entry in REFERENCE for key in ("p1", "p2", "p3") if key in entry]


def source(path, request):
    return request.getfixturevalue("data") / path.removeprefix("data/") if path.startswith("data/") else Path(path).stem


@pytest.mark.parametrize("solver", ["exact", "enumeration"])
@pytest.mark.parametrize(("path", "problem", "expected"), OPTIMA, ids=[f"{Path(p).stem}-{k}" for p, k, _ in OPTIMA])
def test_solve_gives_the_reference_optimum(cli, request, path, problem, expected, solver):
    answer = cli("solve", source(path, request), "--problem", problem, "--solver", solver, "--json").json
    assert answer["status"] == "optimal"
    assert (answer["batches"], answer["devices"]) == (expected["batches"], expected["devices"])
    assert answer["objective"] == pytest.approx(expected["objective"], abs=5e-7)


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda entry: Path(entry["plant"]).stem)
def test_evaluate_gives_the_reference_wip(request, entry):
    evaluation = tbsmip.evaluate(tbsmip.load(source(entry["plant"], request)), entry["p1"]["batches"])
    assert evaluation.utilization == pytest.approx(entry["classic_at_p1"]["utilization"], rel=1e-10)
    assert asdict(evaluation.wip) == pytest.approx(entry["classic_at_p1"]["wip"], rel=1e-10)
