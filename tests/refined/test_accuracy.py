"""A sample of the accuracy benchmark, on yet other plants. None of these took part in the fit."""

import numpy as np
import pytest

import tbsmip


def error(plant, batches, truth):
    return abs(tbsmip.evaluate(plant, batches, model="refined").wip.total / truth - 1)


def test_the_published_example_is_within_1_percent_of_long_runs():
    assert error(tbsmip.load("layout1-flow2"), [2, 3, 3, 2, 2, 2], 40.3101) < 0.01


def test_the_bilge_ulusoy_plants_are_within_3_percent_of_long_runs(data):
    assert error(tbsmip.load(data / "plants/bilge-ulusoy-1-1.toml"), [3, 2, 3, 3, 3], 23.0734) < 0.03
    assert error(tbsmip.load(data / "plants/bilge-ulusoy-4-4.toml"), [5, 4, 4, 5, 4], 34.5588) < 0.03


@pytest.mark.parametrize(
    ("features", "median", "worst"), [({}, 0.015, 0.06), ({"machines": 4, "setups": True, "mixed": True}, 0.02, 0.08)]
)
@pytest.mark.slow
def test_generated_plants_meet_the_targets(features, median, worst):
    errors = []
    for seed, (parts, devices) in enumerate([(2, 1), (3, 10), (5, 2), (8, 5), (30, 3)]):
        plant = tbsmip.generate(parts, devices=devices, seed=seed, **features)
        batches = tbsmip.solve(plant).batches
        errors.append(error(plant, batches, tbsmip.simulate(plant, batches, replications=6).wip.total))
    assert np.median(errors) <= median
    assert max(errors) <= worst
