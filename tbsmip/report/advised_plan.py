"""The advised plan as a workbook or a table."""

from pathlib import Path

from tbsmip.advice.advice import Advice
from tbsmip.files.writing.plan_file import Cell, save_plan

_OF_FLEETS = ("dispatch", "devices", "utilization", "pickup_wait")


def save_advised_plan(advice: Advice, target: Path) -> None:
    """Write the plan of feasible advice as .xlsx, .csv or .json."""
    best = advice.best
    assert best
    assert best.figures
    plant = advice.plant
    summary: dict[str, Cell] = {
        "plant": plant.name,
        "figures": "simulated" if advice.is_simulated else "estimated",
        "dispatch": best.dispatch,
        "devices": best.plan.devices,
        "utilization": best.utilization,
        "pickup_wait": best.pickup_wait,
        "wip": best.wip,
        "room": advice.room,
        "time_unit": plant.time_unit,
        "currency": plant.currency,
    }
    if advice.is_priced:
        summary["cost"] = advice.cost
        summary["cost_half_width"] = advice.cost_half_width
        summary["saving"] = advice.saving
        summary["saving_half_width"] = advice.saving_half_width
    if not plant.all_fleets:
        summary = {key: value for key, value in summary.items() if key not in _OF_FLEETS}
    save_plan(plant, best.figures, summary, target)
