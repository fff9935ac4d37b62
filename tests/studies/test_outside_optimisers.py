from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "outside_optimisers.py"


@pytest.mark.parametrize(("library", "solver"), [("pymoo", "pymoo_ga:population=30"), ("cma", "cma_es")])
def test_the_example_spends_its_budget_and_beats_random_search(cli, library, solver):
    pytest.importorskip(library)
    command = ["study", "solvers", "jobshop-20d", "--solvers", f"{EXAMPLE}:{solver},random", "--seeds", "1"]
    command += ["--evaluations", "1500", "--workers", "1", "--json"]
    outside, random = cli(*command).json["runs"]
    assert outside["evaluations"] == 1500
    assert 0 <= outside["gap"] < random["gap"] / 3
    assert any(version.startswith(f"{library}==") for version in outside["libraries"])
    assert cli(*command).json["cache"] == {"runs": 2, "reused": 2}
