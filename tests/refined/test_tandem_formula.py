"""The refined waits of stations in a line, worked out from docs/refined-model.md in plain numbers."""

import math

import numpy as np
import pytest

import tbsmip
from tbsmip.wip.refined.refined_constants import RefinedConstants

# The two fitted constants that matter where trips take no time and all loads are alike.
UPSTREAM = RefinedConstants().upstream
LIGHT_TRAFFIC = RefinedConstants().light_traffic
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
    weight = reach / (second.root_relaxation + reach)  # w
    ratio = 1 + weight * work_ratio * (work_ratio * first.moment - 2 * cross) / second.moment
    ratio *= ratio ** (LIGHT_TRAFFIC * (1 - second.all_busy) / second_machines)

    plant = tandem(first_time, first_machines, second_time, second_machines)
    stations = tbsmip.evaluate(plant, BATCH, model="refined").stations
    assert stations[1].wait == pytest.approx(first.wait)
    assert stations[2].wait == pytest.approx(ratio * second.wait)


def serial_line(times, scvs, **keys):
    names = [f"M{index}" for index in range(len(times))]
    machines = [{"name": name, "time": time, "scv": scv} for name, time, scv in zip(names, times, scvs, strict=True)]
    doors = [{"name": "In", "kind": "io"}, {"name": "Out", "kind": "io"}]
    part = {"name": "Shaft", "demand": 1.0, "route": ["In", *names, "Out"]}
    return tbsmip.Plant(stations=machines + doors, parts=[part], **keys)


def test_a_station_hides_the_one_before_it_as_the_manual_says():
    times, scvs = np.array([0.8, 0.7, 0.9]), np.array([4.0, 2.0, 0.5])
    # For single machines and parts at the rate 1, C is the time, and d / b is (the source's scv - 1) / (1 + own scv).
    scale = times * np.sqrt(1 + scvs) / (1 - times)
    first_guess = 1 + (scvs[0] - 1) / (1 + scvs[1]) / 2
    far = UPSTREAM * times[0] * scale[0]
    near = UPSTREAM * times[1] * scale[1] * math.sqrt(first_guess)
    of_near = near / (scale[2] + near)
    of_both = (near + far) / (scale[2] + near + far)
    arrival_scv = 1 + of_near * (scvs[1] - 1) + (of_both - of_near) * (scvs[0] - 1)

    kingman = (arrival_scv + scvs[2]) / 2 * times[2] ** 2 / (1 - times[2])
    assert tbsmip.evaluate(serial_line(times, scvs), 1, model="refined").stations[2].wait == pytest.approx(kingman)


def test_a_constant_machine_behind_an_erratic_one_on_a_strict_schedule_waits_less_than_at_random():
    """Nothing but the first machine's noise makes the second wait, and it is less than a Poisson stream's."""
    plant = serial_line([0.5, 0.5], [1.0, 0.0], release_scv=0.0)
    refined, classic = (tbsmip.evaluate(plant, 1, model=model).stations[1].wait for model in ("refined", "classic"))
    assert 0 < refined < classic / 2


def test_erratic_machines_before_a_steady_bottleneck_are_within_5_percent_of_long_runs():
    plant = serial_line([0.79, 0.80, 0.77, 0.89, 0.67, 0.69], [4, 2, 0.5, 0.25, 0.25, 1], release_scv=0.125)
    assert tbsmip.evaluate(plant, 1, model="refined").wip.total == pytest.approx(26.1, rel=0.05)
