"""In every study, a run that raises becomes a row that names the plant and the seed, and the others go on."""

import numpy as np
import pytest

import tbsmip
from tbsmip import studies
from tbsmip.formulations import Problem
from tbsmip.solvers.mip import form_trial
from tbsmip.studies.running.own_errors import error_in_words
from tbsmip.studies.validation.sampling import Sampling

WORKSHOP = tbsmip.load("workshop")
HERE = studies.Runner(workers=1, cache=False)


class FailsWithFour(Problem):
    def cost(self, estimate):
        if np.all(estimate.devices == 4):
            raise RuntimeError("four")
        return estimate.total


def test_the_row_of_a_solve_names_the_plant_and_the_seed():
    table = studies.fleet_study(WORKSHOP, [3, 4], problem=FailsWithFour, runner=HERE)
    assert table["status"].tolist() == ["optimal", "error"]
    assert table["reason"][1].startswith('the run on "Workshop" with seed 0 raised RuntimeError: four (')


def test_a_validation_study_says_where_it_is_centred_if_the_solve_raises():
    table = studies.validation_study(WORKSHOP, problem=FailsWithFour, devices=4, sizes=[5], loads=200, runner=HERE)
    (warning,) = [each for each in table.attrs["warnings"] if "RuntimeError" in each]
    assert warning.endswith("so the centre is the plan with the largest sizes")


@pytest.mark.parametrize("form", [{"part": "Shaft", "sizes": [4, 5]}, {"radius": 1, "sample": 4}])
def test_a_simulation_that_raises_is_a_row(form, monkeypatch):
    simulate = Sampling.simulate
    calls = []

    def fails_at_first(self, *arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise MemoryError
        return simulate(self, *arguments)

    monkeypatch.setattr(Sampling, "simulate", fails_at_first)
    table = studies.validation_study(WORKSHOP, batches=[5, 5, 3, 7], loads=300, seed=7, runner=HERE, **form)
    (reason,) = table["reason"].dropna()
    assert reason.startswith('the run on "Workshop" with seed 7 raised MemoryError')
    assert reason in table.attrs["warnings"]
    assert table["simulated"].notna().any()


def test_a_formulation_that_raises_is_a_row(monkeypatch):
    def fails(*_):
        raise OSError("disk full")

    monkeypatch.setattr(form_trial, "prepare_search", fails)
    table = studies.formulation_study(WORKSHOP, "convex", "cbc", runner=HERE)
    assert table["reason"][0].startswith('the run on "Workshop" with seed 0 raised OSError: disk full')
    assert table.attrs["runs"][0]["status"] == "error"
    assert table["reason"][0] in table.attrs["warnings"]


def test_code_that_was_sent_to_a_worker_is_named_by_its_module():
    sent = {"__name__": "mine"}
    exec(compile("def walk():\n    return 1 / 0", "<dynamic-code>", "exec"), sent)
    with pytest.raises(ZeroDivisionError) as caught:
        sent["walk"]()
    assert error_in_words(caught.value).endswith("(module mine, line 2, in walk)")
