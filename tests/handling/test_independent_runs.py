"""The refined model against six plants that another program simulated. They took no part in any fit."""

import json
from pathlib import Path

import pytest

import tbsmip

RUNS = json.loads((Path(__file__).parents[1] / "simulation" / "independent_runs.json").read_text())
MOST_ERROR = {"fleets": 0.02, "tours": 0.04, "shared_trips": 0.03}


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run["plant"]["name"])
def test_the_figures_are_near_those_of_the_simulation(run):
    found = tbsmip.evaluate(tbsmip.Plant(**run["plant"]), run["batches"], model="refined")
    assert found.wip.total == pytest.approx(run["wip"], rel=MOST_ERROR[run["kind"]])
    for fleet, played in zip(found.fleets, run["fleets"], strict=True):
        assert fleet.utilization == pytest.approx(played["utilization"], abs=0.02)
        assert fleet.trips == pytest.approx(played["trips"], rel=0.02)
        assert fleet.pickup_wait == pytest.approx(played["pickup_wait"], rel=0.1)


def test_small_batches_that_rely_on_full_trips_are_bad_under_sttf():
    """In simulation this plan is overloaded under sttf, whose near stations never fill a trip, and sound under fcfs."""
    (run,) = [run for run in RUNS if run["plant"]["name"] == "shared_trips 101"]
    plant = tbsmip.Plant(**run["plant"])
    oldest, nearest = (tbsmip.wip_model(plant.with_dispatch(rule))([6, 6, 11, 5, 5], 3) for rule in ("fcfs", "sttf"))
    assert nearest.total[0] > 3 * oldest.total[0]
