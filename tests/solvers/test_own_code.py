import sys

import pytest

import tbsmip
from tbsmip import InputError

MODULE = """
import numpy as np
import tbsmip
from tbsmip.formulations import Problem

by_wip = tbsmip.Objective(wip=2.0, name="twice")
number = 3


class Lead(Problem):
    def cost(self, estimate):
        return estimate.lead_time.max(axis=1)


def corner(search, back=0):
    search.score(search.upper - back)


class Corner:
    def __init__(self, back):
        self.back = back

    def __call__(self, search):
        corner(search, self.back)
"""


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """The workshop, with a user's modules in the working folder."""
    (tmp_path / "mine.py").write_text(MODULE)
    (tmp_path / "broken.py").write_text("x = 1\nimport not_installed\n")
    (tmp_path / "garbled.py").write_text("def (:\n")
    (tmp_path / "json.py").write_text("")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield tbsmip.load("workshop")
    sys.modules.pop("mine", None)


@pytest.mark.parametrize("solver", ["mine:corner", "mine:Corner", "mine.py:corner"])
def test_a_solver_in_the_working_folder_runs_with_its_settings(plant, solver):
    result = tbsmip.solve(plant, solver=solver, settings={"back": 1})
    assert result.batches == tuple(part.max_batch - 1 for part in plant.parts)
    assert result.solver == solver.partition(":")[2]


def test_a_problem_may_be_a_class_or_an_objective(plant):
    by_name = tbsmip.solve(plant, "mine:Lead", common_batch=True)
    longest = [max(part.lead_time for part in tbsmip.evaluate(plant, by_name.batches).parts)]
    assert [by_name.objective] == pytest.approx(longest)
    twice = tbsmip.solve(plant, "mine:by_wip")
    assert (twice.problem, twice.objective) == ("twice", pytest.approx(2 * twice.wip.total))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"solver": "nowhere:corner"}, 'no module "nowhere"'),
        ({"solver": "nowhere.py:corner"}, "there is no file"),
        ({"solver": "mine:cornr"}, 'did you mean "(c|C)orner"'),
        ({"solver": "mine:"}, "give a module and a name"),
        ({"solver": ".mine:corner"}, "give a module and a name"),
        ({"solver": "mine:number"}, "no solver"),
        ({"solver": "mine:Lead"}, "no solver"),
        ({"solver": "mine:Corner"}, '"back" is missing'),
        ({"solver": "mine:corner", "settings": {"bak": 1}}, 'did you mean "back"'),
        ({"solver": "broken:corner"}, "broken.py, line 2: ModuleNotFoundError"),
        ({"solver": "garbled:corner"}, "SyntaxError.*garbled.py, line 1"),
        ({"solver": "json:corner"}, "rename"),
        ({"solver": "genetic:published"}, "preset=published"),
        ({"problem": "mine:corner"}, "no problem"),
    ],
)
def test_a_wrong_name_is_explained(plant, arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        tbsmip.solve(plant, **arguments)
