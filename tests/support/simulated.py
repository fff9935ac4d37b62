"""Plants and checks that the simulator's tests share."""

import numpy as np
import pytest

import tbsmip
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.simulation.results.observed import observe
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario

# Two half-widths of 10 replications are 4.5 standard errors.
MARGIN = 2
NEVER = 1e9


def without_travel(stations, parts, **changes):
    """Trips take no time, so a station sees the stream that leaves the one before it. "Dock" is added."""
    names = ["Dock", *(station["name"] for station in stations)]
    data = {
        "fleet": {"devices": 1, "speed": 1.0},
        "stations": [{"name": "Dock", "kind": "io"}, *stations],
        "parts": parts,
        "distances": {"stations": names, "matrix": np.zeros((len(names), len(names)))},
    }
    return tbsmip.Plant(**data | changes)


def assert_near(measures, name, expected):
    """The figure is precise enough to mean something, and is within its sampling error of the expected value."""
    half_width = getattr(measures.half_width, name)
    assert half_width <= 0.06 * expected
    assert getattr(measures, name) == pytest.approx(expected, abs=MARGIN * half_width)


def played(plant, batch, devices, releases, seed=0):
    """Observe the first 100 time units. Each source releases once, at its time in `releases`."""
    scenario = Scenario(network_of(plant), choose_plan(plant, batch, devices))
    run = Run(scenario, seed, stream=0)
    times, subjects, status = run.state.calendar
    events = int(status["size"][0])
    trains = np.arange(len(releases), events)  # They start at time 0.
    first_events = np.append(releases, np.zeros(len(trains)))
    order = np.argsort(first_events, kind="stable")
    times[:events] = first_events[order]
    subjects[:events] = ~order
    run.start_counting(0.25)
    run.advance(100)
    return observe(scenario, run)
