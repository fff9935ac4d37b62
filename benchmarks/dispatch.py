"""[The queue of the nearest-first rules](dispatch.md) against simulation, on plants that took no part in any fit.

They are job shops, flow shops, warehouses and charts of flows (`benchmarks/fleet_plants.py`), with 5 to 40 stations and
2 to 40 vehicles that are up to 96% busy. The WIP is the refined model's. A worst error keeps its sign. The second
table has all the plants, the busier ones too, and counts those on whose stability the model and the simulator differ.

P3 is then solved under the refined model, with a vehicle that costs as much as 5% of the WIP spread over the fleet, and
ten times that on every other plant. A loss is the simulated cost of its plan over that of the best fleet that `verify`
finds. The times are those of P3 under `sttf` with the default solver.
"""

import os
from pathlib import Path

import numpy as np

import tbsmip
from benchmarks.fleet_plants import RULES, all_fleets, in_range
from benchmarks.tables import markdown, median_and_worst
from benchmarks.truths import Case

# Nothing has been tuned on these. Whoever tunes on them should move on to others.
SEEDS = range(400_000, 400_060)
CHOICES = 10


def run() -> str:
    errors, verdicts, losses = [], [], []
    for rule in RULES:
        tried = list(all_fleets(rule, SEEDS))
        verdicts.append([f"`{rule}`", len(tried), *_verdicts(tried)])
        simulated = [(case, found) for case, found in tried if in_range(found)]
        errors.append([f"`{rule}`", len(simulated), *_errors(simulated)])
        with_parts = [(case, found) for case, found in simulated if case.batches][:CHOICES]
        each = [_loss(case.plant.replace(costs={"device": _device_cost(case, found)})) for case, found in with_parts]
        losses.append([f"`{rule}`", len(each), f"{np.mean(each):.2f}", f"{max(each):.2f}"])
    measures = "Utilisation", "Pick-up wait (%)", "WIP (%)"
    header = ["Rule", "Plants", *(f"{measure}, {kind}" for measure in measures for kind in ("median", "worst"))]
    stability = ["Rule", "Plants", "Unstable in simulation", "Of those, called stable", "Stable, but called unstable"]
    choices = markdown(["Rule", "Plants", "P3's mean loss (%)", "Worst (%)"], losses)
    return "\n\n".join([markdown(header, errors), markdown(stability, verdicts), choices, _speed()])


def _verdicts(tried: list[tuple[Case, tbsmip.Simulation]]) -> list[int]:
    is_stable = np.array([found.stable for _, found in tried])
    called_stable = np.array(
        [tbsmip.wip_model(case.plant)(case.batches, found.devices).stable[0] for case, found in tried]
    )
    return [np.sum(~is_stable), np.sum(~is_stable & called_stable), np.sum(is_stable & ~called_stable)]


def _errors(simulated: list[tuple[Case, tbsmip.Simulation]]) -> list[str]:
    busy, waits, wips = [], [], []
    for case, found in simulated:
        model = tbsmip.wip_model(case.plant, "refined")(case.batches, found.devices)
        busy.append(model.utilization[0] - found.utilization)
        waits.append(100 * (model.pickup_wait[0] / found.pickup_wait - 1))
        if case.batches:
            wips.append(100 * (model.total[0] / found.wip.total - 1))
    return [*median_and_worst(busy, decimals=3), *median_and_worst(waits), *median_and_worst(wips)]


def _device_cost(case: Case, found: tbsmip.Simulation) -> float:
    return [0.05, 0.5][case.seed % 2] * found.wip.total / found.devices


def _loss(plant: tbsmip.Plant) -> float:
    check = tbsmip.verify(plant, tbsmip.solve(plant, "p3", model="refined"), replications=4)
    costs = [np.inf if answer.simulated is None else answer.simulated for answer in check.answers]
    return 100 * (costs[0] / min(costs) - 1)


def _speed() -> str:
    plants = {name: tbsmip.load(name) for name in ("egbelu", "jobshop-100c", "warehouse-100c")}
    if data := os.environ.get("TBSMIP_DATA"):
        plants["Wafer fab"] = tbsmip.load(Path(data, "plants", "fab.json"))
    rows = []
    for name, plant in plants.items():
        oldest, nearest = (tbsmip.solve(plant, "p3", dispatch=rule) for rule in ("fcfs", "sttf"))
        rows.append([name, oldest.devices, nearest.devices, f"{nearest.seconds:.1f}"])
    return markdown(["Plant", "Vehicles under `fcfs`", "Under `sttf`", "Time (s)"], rows)
