"""Half-widths against Student's formula, applied to the WIP of each replication."""

import numpy as np
import pytest
from scipy import stats

import tbsmip
from support.plants import line

# So many loads settle this plant, and nothing is added to Student's interval.
LOADS = 20_000


def student_half_width(values, confidence):
    low, high = stats.t.interval(confidence, len(values) - 1, scale=stats.sem(values))
    return (high - low) / 2


@pytest.fixture(scope="module")
def plant():
    return line(fleet={"devices": 1, "speed": 60.0})


@pytest.mark.parametrize("replications", [3, 10])
def test_the_wip_has_a_two_sided_95_percent_interval(plant, replications):
    run = tbsmip.simulate(plant, 2, replications=replications, loads=LOADS, workers=1)
    assert len(run.replication_wip) == replications
    assert run.wip.total == pytest.approx(np.mean(run.replication_wip))
    assert run.half_width.total == pytest.approx(student_half_width(run.replication_wip, 0.95))


@pytest.mark.parametrize(("answers", "confidence"), [(2, 0.95), (3, 0.975), (5, 0.9875)])
def test_the_paired_differences_share_a_risk_of_5_percent(plant, answers, confidence):
    # Each answer but the lowest is one comparison, and Bonferroni's rule divides the 5% among them.
    result = tbsmip.solve(plant, top=answers)
    check = tbsmip.verify(plant, result, top=answers, replications=5, loads=LOADS, workers=1)
    assert len(check.answers) == answers
    lowest = check.answers[check.lowest].simulation.replication_wip
    for answer in check.answers:
        costs = answer.simulation.replication_wip  # A part in process costs 1, and nothing else is charged.
        assert answer.half_width == pytest.approx(student_half_width(costs, 0.95))
        if costs != lowest:
            differences = np.subtract(costs, lowest)
            assert answer.difference == pytest.approx(differences.mean())
            assert answer.difference_half_width == pytest.approx(student_half_width(differences, confidence))
