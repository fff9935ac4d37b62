"""A study's columns and sheets, against direct calls of `solve` and `evaluate`."""

import openpyxl
import pytest

import tbsmip
from tbsmip import studies

HERE = studies.Runner(workers=1, cache=False)


@pytest.mark.parametrize("scale", [0.25, 1.0, 4.0])
def test_a_row_of_the_sensitivity_study_compares_the_new_optimum_with_the_old(scale):
    # Cheap vehicles make the batches shrink, and dear ones make them grow.
    plant = tbsmip.load("workshop").replace(fleet={"speed": 20.0, "empty_speed": 20.0}, costs={"budget": None})
    device_cost = scale * plant.costs.device
    old = tbsmip.solve(plant, "p3")
    new = tbsmip.solve(plant.replace(costs={"device": device_cost}), "p3")
    unmoved = [size for size, old_size in zip(new.batches, old.batches, strict=True) if size == old_size]
    assert (new.batches == old.batches) == (scale == 1)

    def cost_of_old_batches(devices):
        evaluation = tbsmip.evaluate(plant, old.batches, devices)
        return evaluation.wip.total + device_cost * devices if evaluation.feasible else float("inf")

    kept_cost = cost_of_old_batches(old.devices)
    row = studies.sensitivity_study(plant, "device_cost", scale, runner=HERE).iloc[0]
    assert (row["batches"], row["devices"]) == (new.batches, new.devices)
    assert row["types_moved"] == len(plant.parts) - len(unmoved)
    assert row["wip"] == pytest.approx(new.evaluation.wip.total)
    assert row["utilization"] == pytest.approx(new.evaluation.utilization)
    assert row["cost"] == pytest.approx(new.objective)
    assert row["kept_cost"] == pytest.approx(kept_cost)
    assert row["resized_cost"] == pytest.approx(min(cost_of_old_batches(devices) for devices in range(1, 20)))
    assert row["extra_cost"] == pytest.approx(kept_cost - new.objective, abs=1e-9)
    assert row["loss"] == pytest.approx(kept_cost / new.objective - 1, abs=1e-9)


def test_each_sheet_of_a_workbook_holds_its_own_figures(tmp_path):
    plant = tbsmip.load("lot-shop")
    fleets = [plant.fleet.devices, plant.fleet.devices + 1]
    studies.save_table(studies.fleet_study(plant, fleets, runner=HERE), tmp_path / "study.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "study.xlsx")}

    header = ("devices", *(part.name for part in plant.parts))
    assert sheets["batches"][0] == sheets["lots"][0] == header
    for line, devices in enumerate(fleets, start=1):
        best = tbsmip.solve(plant, devices=devices)
        assert best.lots != best.batches
        assert sheets["batches"][line] == (devices, *best.batches)
        assert sheets["lots"][line] == (devices, *best.lots)
        row = dict(zip(sheets["fleet"][0], sheets["fleet"][line], strict=True))
        assert row["batches"].split() == [str(size) for size in best.batches]
        assert row["lots"].split() == [str(size) for size in best.lots]
        assert row["wip"] == pytest.approx(best.evaluation.wip.total)
