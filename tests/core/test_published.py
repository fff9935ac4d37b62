"""The model's figures in Bozer and Kim (1994), to the digits printed there."""

import pytest

import tbsmip
from tbsmip.studies import published


@pytest.mark.parametrize("row", published.UTILIZATIONS, ids=str)
def test_fleet_utilization(row):
    evaluation = tbsmip.evaluate(tbsmip.load(row.plant), row.batches, row.devices)
    assert evaluation.utilization == pytest.approx(row.model, abs=published.UTILIZATION_DIGITS)


@pytest.mark.parametrize("row", published.OPTIMA, ids=str)
def test_best_batches(row):
    result = tbsmip.solve(tbsmip.load("layout1-flow2"), devices=row.devices)
    assert result.batches == row.batches
    assert row.wip is None or result.wip.total == pytest.approx(row.wip, abs=published.OPTIMUM_DIGITS)


@pytest.mark.parametrize("solver", ["exact", "enumeration"])
def test_ten_best(solver):
    top = tbsmip.solve(tbsmip.load("layout1-flow2"), solver=solver, top=10).top
    assert [each.batches for each in top] == [row.batches for row in published.TEN_BEST]
    assert [each.objective for each in top] == pytest.approx([row.model for row in published.TEN_BEST], abs=0.001)
