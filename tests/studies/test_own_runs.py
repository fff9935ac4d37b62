"""Runs of a user's own code: kept by their source, recorded, and survived when they raise."""

import functools
import importlib
import itertools
import linecache
import os
import platform
import subprocess
import sys
import threading

import numpy as np
import openpyxl
import pytest

import tbsmip
from tbsmip.studies import Runner, fleet_study, save_table, solver_study
from tbsmip.studies.running.own_source import own_source

WORKSHOP = tbsmip.load("workshop")
MODULE = """
import dataclasses, functools, re
from random import choice, random
import numpy as np
from tbsmip.formulations import Problem

BACK = 0
TABLE = {"rows": np.array([1, 2]), "names": {"a", "b", "c"}, "pattern": re.compile("x")}


@functools.cache
def helper():
    return 1 + BACK


def corner(search, extra=0):
    choice(sorted(TABLE["names"])), random()
    search.score(search.upper - helper() - extra)


@dataclasses.dataclass
class Corner:
    extra: int = 0

    @property
    def more(self):
        return 0 + self.extra

    def __call__(self, search):
        corner(search, self.more)


class Wip(Problem):
    def cost(self, estimate):
        return helper() * estimate.total
"""
EDITS = [
    ("1 + BACK", "2 + BACK"),
    ("BACK = 0", "BACK = 1"),
    ("[1, 2]", "[1, 3]"),
    ('"c"', '"d"'),
    ("extra=0", "extra=1"),
    ("extra: int = 0", "extra: int = 1"),
    ("0 + self", "1 + self"),
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with the user's module."""
    (tmp_path / "mine.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield tmp_path
    for name in ("mine", "other"):
        sys.modules.pop(name, None)


@pytest.fixture
def notebook(monkeypatch):
    """Runs a cell as IPython does, which keeps each cell's text in `linecache`."""
    numbers = itertools.count()

    def run(text):
        name = f"<cell {next(numbers)}>"
        monkeypatch.setitem(linecache.cache, name, (len(text), None, text.splitlines(True), name))
        namespace = {"__name__": "__main__"}
        exec(compile(text, name, "exec"), namespace)
        return namespace

    return run


def study(solver, cache=True, seeds=2):
    return solver_study(tbsmip.instances.suite("small")[0], [solver], seeds, runner=Runner(1, cache=cache))


def reused(table):
    return table.attrs["cache"]["reused"]


@pytest.mark.parametrize(("old", "new"), EDITS)
def test_any_edit_in_a_notebook_changes_the_key(notebook, old, new):
    first, again, edited = (
        own_source(notebook(text)["Corner"]()) for text in (MODULE, MODULE, MODULE.replace(old, new))
    )
    assert None is not first.digest == again.digest != edited.digest is not None


def test_other_cells_of_a_notebook_cost_no_runs(notebook):
    assert reused(study(notebook(MODULE)["corner"])) == 0
    assert reused(study(notebook(f"\n\nscore = upper = 3\n{MODULE}")["corner"], seeds=3)) == 2


def test_an_edited_helper_gives_new_rows(folder):
    first = study("mine:corner")
    assert reused(study("mine:corner")) == 2
    (folder / "mine.py").write_text(MODULE.replace(*EDITS[0]))
    # Until it is imported again, the old code runs. Its rows must not be taken for the new code's.
    assert study("mine:corner")["mean_gap"][0] == first["mean_gap"][0]
    del sys.modules["mine"]
    edited = study("mine:corner")
    assert reused(edited) == 0
    assert np.subtract(first.attrs["runs"][0]["batches"], edited.attrs["runs"][0]["batches"]).tolist() == [1] * 4
    assert first.attrs["runs"][0]["source"] != edited.attrs["runs"][0]["source"]


@pytest.mark.parametrize(
    "text",
    [
        "import mine\ndef solver(search): mine.corner(search)",
        "from mine import corner\ndef solver(search): corner(search)",
        "def solver(search):\n    from mine import corner\n    corner(search)",
    ],
)
def test_a_helper_in_another_module_counts(folder, text):
    (folder / "other.py").write_text(text)
    before = own_source(importlib.import_module("other").solver)
    sys.modules["mine"].BACK = 1
    assert None is not before.digest != own_source(sys.modules["other"].solver).digest
    assert before.modules == {"mine", "other"}
    assert "numpy" in before.libraries


def test_settings_are_part_of_the_key(folder):
    solvers = [("mine:corner", {"extra": 1}), ("mine:corner", {"extra": 2}), ("mine:Corner", {"extra": 2})]
    solvers.append(functools.partial(importlib.import_module("mine").corner, extra=3))
    assert [reused(study(solver)) for solver in solvers * 2] == [0] * 4 + [2] * 4


def test_a_problem_is_kept_by_its_source_also_on_the_command_line(folder, cli):
    command = ["study", "fleet", "workshop", "--devices", "3", "--problem", "mine:Wip", "--common-batch", "--json"]
    first = cli(*command).json
    assert cli(*command).json["cache"] == {"runs": 1, "reused": 1}
    (folder / "mine.py").write_text(MODULE.replace(*EDITS[0]))
    del sys.modules["mine"]
    assert cli(*command).json["rows"][0]["wip_cost"] == pytest.approx(2 * first["rows"][0]["wip_cost"])


def test_a_built_problem_is_kept_although_it_has_been_used(folder):
    problem = importlib.import_module("mine").Wip(WORKSHOP, common_batch=True)
    tables = [solver_study(WORKSHOP, "enumeration", 1, problem=problem, runner=Runner(1)) for _ in range(2)]
    assert [reused(table) for table in tables] == [0, 2]


LOCK = threading.Lock()


def with_a_lock(search):
    with LOCK:
        search.score(search.upper)


def by_text(search):
    globals()["with_a_lock"](search)


@pytest.mark.parametrize(
    ("solver", "why"),
    [
        (eval("lambda search: search.score(search.upper)"), "the source of <lambda> cannot be found"),
        (with_a_lock, "it uses a lock object"),
        (by_text, "through eval, exec or globals"),
    ],
)
def test_code_that_cannot_be_read_is_run_but_not_kept(solver, why, tmp_path):
    table = study(solver, tmp_path)
    assert table["answered"][0] == 2
    assert not list(tmp_path.rglob("*.json"))
    assert why in table.attrs["warnings"][-1]
    assert not study(solver, cache=False).attrs["warnings"]


def fragile(search):
    search.score(search.upper)
    if search.rng.random() < 0.55:  # Of the seeds 0 to 2, those are 1 and 2.
        search.score([[1, 2][5]])


def test_a_run_that_raises_is_a_row_and_is_not_kept():
    table = study(fragile, seeds=3)
    runs = [(run["plant"], run["seed"], run["status"]) for run in table.attrs["runs"]]
    assert runs == [("small-4a", 0, "feasible"), ("small-4a", 1, "error"), ("small-4a", 2, "error")]
    assert table.loc[0, ["runs", "answered", "errors"]].tolist() == [3, 1, 2]
    line = fragile.__code__.co_firstlineno + 3
    assert table.attrs["warnings"] == [
        'fragile failed on "small-4a" with seeds 1, 2: IndexError: list index out of range '
        f"(test_own_runs.py, line {line}, in fragile)"
    ]
    assert reused(study(fragile, seeds=3)) == 1


def test_a_run_records_its_plan_its_libraries_and_its_machine(tmp_path):
    for _ in ("fresh", "kept"):
        table = solver_study(WORKSHOP, "random", 1, problem="p3", evaluations=200, runner=Runner(1))
        (run,) = table.attrs["runs"]
        wip = tbsmip.evaluate(WORKSHOP, run["batches"], run["fleets"]).wip.total
        costs = WORKSHOP.costs
        assert run["objective"] == pytest.approx(costs.wip * wip + costs.device * run["fleets"][0])
        assert {f"numpy=={np.__version__}", f"python=={platform.python_version()}"} <= set(run["libraries"])
        assert run["machine"].startswith(platform.node())
    save_table(table, tmp_path / "runs.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "runs.xlsx")["runs"].values
    assert f"numpy=={np.__version__}" in row[header.index("libraries")]

    (environment,) = fleet_study(WORKSHOP, [3, 4], runner=Runner(1)).attrs["environments"]
    assert environment == {"machine": run["machine"], "libraries": list(run["libraries"]), "runs": 2}


@pytest.mark.slow
def test_a_script_resumes_in_a_new_process_until_its_helper_is_edited(tmp_path):
    ending = (
        "import tbsmip.studies as studies, tbsmip.instances as instances\n"
        "table = studies.solver_study(instances.suite('small')[0], [Corner()], 2)\n"
        "print(table.attrs['cache']['reused'])"
    )
    counts = []
    for hash_seed, text in enumerate([MODULE, MODULE, MODULE.replace(*EDITS[0])]):
        (tmp_path / "script.py").write_text(text + ending)
        environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
        counts.append(int(subprocess.check_output([sys.executable, tmp_path / "script.py"], env=environment)))
    assert counts == [0, 2, 0]


def returns_its_answer(search):
    return search.upper


def passes_the_wrong_shape(search):
    search.score(np.ones((3, 9)))


def declines(search):
    raise tbsmip.InputError("it takes only lines")


def claims_a_proof(search):
    search.score(search.upper)
    search.proven = True


@pytest.mark.parametrize(
    ("solver", "status", "warning"),
    [
        (returns_its_answer, "unknown", "pass them to search.score"),
        (passes_the_wrong_shape, "error", "in passes_the_wrong_shape)"),
        (declines, "refused", "it takes only lines"),
        (claims_a_proof, "optimal", "but a better plan is known"),
    ],
)
def test_a_slip_in_a_solver_is_named(solver, status, warning):
    table = study(solver, seeds=1)
    assert table.attrs["runs"][0]["status"] == status
    assert warning in table.attrs["warnings"][0]


def test_a_poor_run_is_no_hit_where_costs_are_negative():
    class Gain(tbsmip.formulations.Problem):
        def cost(self, estimate):
            return estimate.total - 100

    def largest(search):
        search.score(search.upper)

    table = solver_study(WORKSHOP, largest, 1, problem=Gain, common_batch=True, runner=Runner(1))
    least = tbsmip.solve(WORKSHOP, common_batch=True).wip.total
    found = tbsmip.evaluate(WORKSHOP, table.attrs["runs"][0]["batches"]).wip.total
    assert (table["hit_rate"][0], table["mean_gap"][0]) == (0, pytest.approx((found - least) / (100 - least)))


def test_solve_gives_the_place_of_an_error_in_ones_own_code(folder, cli):
    (folder / "other.py").write_text("def solver(search):\n    1 / 0\n")
    outcome = cli("solve", "workshop", "--solver", "other:solver")
    assert outcome.status == 2
    assert "ZeroDivisionError: division by zero (other.py, line 2, in solver)" in outcome.err


@pytest.mark.slow
def test_solve_verifies_ones_own_problem_at_its_own_cost(folder, cli):
    (folder / "mine.py").write_text(MODULE.replace("BACK = 0", "BACK = 9"))
    command = ["solve", "workshop", "--common-batch", "--verify", "--top", "1", "--loads", "300", "--json"]
    own, plain = (cli(*command, "--problem", problem).json["verification"] for problem in ("mine:Wip", "p1"))
    assert own["answers"][0]["simulated"] == pytest.approx(10 * plain["answers"][0]["simulated"])
