import pandas as pd
import pytest

import tbsmip
from tbsmip.studies import Runner, sensitivity_study

HERE = Runner(workers=1, cache=False)
WORKSHOP = tbsmip.load("workshop")


def one_row(plant, factor, scale, **options):
    return sensitivity_study(plant, factor, scale, runner=HERE, **options).iloc[0]


@pytest.mark.parametrize(
    ("factor", "changes"),
    [
        ("speed", {"fleet": {"speed": 90.0, "empty_speed": 120.0}}),
        ("handling_time", {"fleet": {"pickup_time": 1.0, "deposit_time": 0.8}}),
        ("wip_cost", {"costs": {"wip": 2.0}}),
        ("device_cost", {"costs": {"device": 5.0, "budget": 30.0}}),
    ],
)
def test_a_row_is_the_optimum_of_the_changed_plant(factor, changes):
    row, truth = one_row(WORKSHOP, factor, 2), tbsmip.solve(WORKSHOP.replace(**changes), "p3")
    assert (row["batches"], row["devices"], row["cost"]) == (truth.batches, truth.devices, truth.objective)


def test_a_cheaper_device_does_not_stretch_the_budget():
    assert one_row(WORKSHOP, "device_cost", 0.01)["devices"] == 6


def test_more_demand_loads_the_stations_that_were_given_by_utilization():
    table = sensitivity_study(tbsmip.load("layout1-flow2"), "demand", [1.4, 1.45], runner=HERE)
    assert table["status"].tolist() == ["optimal", "infeasible"]  # They start at 70%.


def test_keeping_the_old_plan_is_priced_in_the_changed_plant():
    row, old = one_row(WORKSHOP, "speed", 2), tbsmip.solve(WORKSHOP, "p3")
    faster = WORKSHOP.replace(fleet={"speed": 90.0, "empty_speed": 120.0})
    kept = tbsmip.evaluate(faster, old.batches, old.devices).wip.total + 2.5 * old.devices
    assert row["kept_cost"] == pytest.approx(kept)
    assert row["loss"] == pytest.approx(kept / row["cost"] - 1)
    assert row["cost"] <= row["resized_cost"] < row["kept_cost"]


def test_an_old_plan_that_no_longer_works_has_no_cost():
    row = one_row(WORKSHOP, "speed", 0.7, devices=2)
    assert row["status"] == "optimal"
    assert row["types_moved"] > 0
    assert pd.isna(row["kept_cost"])


def test_p2_varies_its_own_two_rates():
    table = sensitivity_study(WORKSHOP, scales=1, problem="p2", runner=HERE)
    assert table["factor"].tolist()[-2:] == ["processor_wip_cost", "handling_wip_cost"]
    assert table["loss"].tolist() == pytest.approx([0] * 5)


@pytest.mark.parametrize(
    ("factor", "changes"),
    [
        ("processor_wip_cost", {"input_queues": [2, 4, 6, 8], "processors": [2, 4, 6, 8]}),
        ("handling_wip_cost", {"output_queues": [2, 4, 6, 8], "in_transit": 10}),
        ("trip_cost", {"trip": 6}),
    ],
)
def test_the_rates_of_an_objective_are_multiplied(factor, changes):
    rates = {"wip": [1, 2, 3, 4], "in_transit": 5, "trip": 3}
    row = one_row(WORKSHOP, factor, 2, problem=tbsmip.Objective(**rates))
    truth = tbsmip.solve(WORKSHOP, tbsmip.Objective(**rates | changes))
    assert (row["batches"], row["cost"]) == (truth.batches, truth.objective)
