"""The refined wait of the second of two stations, worked out from docs/refined-model.md in plain numbers."""

import math

import numpy as np
import pytest

import tbsmip

# The one fitted constant that matters where trips take no time and all loads are alike. A new fit changes it.
UPSTREAM = 1.21
BATCH, LOAD_RATE = 4, 0.25


def tandem(first_time, first_machines, second_time, second_machines):
    names = ["In", "First", "Second", "Out"]
    return tbsmip.Plant(
        fleet={"devices": 1, "speed": 1.0},
        stations=[
            {"name": "In", "kind": "io"},
            {"name": "First", "time": first_time, "machines": first_machines},
            {"name": "Second", "time": second_time, "machines": second_machines},
            {"name": "Out", "kind": "io"},
        ],
        parts=[{"name": "Shaft", "demand": BATCH * LOAD_RATE, "route": names}],
        distances={"stations": names, "matrix": np.zeros((4, 4))},
    )


class Station:
    """The classic figures of a station whose loads are `BATCH` parts, each with an exponential time."""

    def __init__(self, time, machines):
        self.load_time = BATCH * time
        self.load = LOAD_RATE * self.load_time  # a
        self.moment = LOAD_RATE * (BATCH**2 + BATCH) * time**2  # b
        spare = machines - self.load
        some_free = sum(self.load**busy / math.factorial(busy) for busy in range(machines))
        none_free = self.load**machines / math.factorial(machines) * machines / spare
        self.all_busy = none_free / (some_free + none_free)  # C, by Erlang's formula
        self.root_relaxation = math.sqrt(self.moment) / spare  # u
        self.wait = self.all_busy * self.moment / (2 * self.load * spare)  # W


@pytest.mark.parametrize(("first_time", "first_machines"), [(0.8, 1), (2.5, 3)])
@pytest.mark.parametrize(("second_time", "second_machines"), [(0.4, 1), (0.9, 1), (1.0, 2), (3.0, 4)])
def test_the_second_wait_follows_the_manual(first_time, first_machines, second_time, second_machines):
    first, second = Station(first_time, first_machines), Station(second_time, second_machines)
    work_ratio = second.load / first.load  # k
    cross = LOAD_RATE * first.load_time * second.load_time
    reach = UPSTREAM * first.all_busy * first.root_relaxation  # h
    change = reach * work_ratio * (work_ratio * first.moment - 2 * cross) / second.moment

    # The model takes the root of a quadratic. Here the manual's equation for r is iterated instead.
    ratio = 1.0
    for _ in range(200):
        ratio = 1 + change / (reach + second.root_relaxation * ratio)
    ratio *= ratio ** ((1 - second.all_busy) / second_machines)

    plant = tandem(first_time, first_machines, second_time, second_machines)
    stations = tbsmip.evaluate(plant, BATCH, model="refined").stations
    assert stations[1].wait == pytest.approx(first.wait)
    assert stations[2].wait == pytest.approx(ratio * second.wait)
