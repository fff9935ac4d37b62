"""Both WIP models against simulation, on plants that took no part in the refined model's fit.

The generated plants (`benchmarks/mixed_plants.py`) are job shops, flow shops and lines with 2 to 30 part types, 3 to 14
stations and 1 to 10 vehicles. *Simple* ones have single machines and exponential times; *general* ones mix several
machines, times by stop, other variabilities, setups, returning routes and steady travel. Batches are the classic
model's best, and nothing is over 90% busy, unless the row says otherwise. The *shops* (`benchmarks/machine_shops.py`)
have setups worth 4 to 16 parts at every stop, an scv of 0.05 to 1, and lots of 20 to 50.

An error is the model's figure over the simulated one, less 1; the worst keeps its sign. The last two columns are
medians over all stations and types. The total WIP's standard error is under 0.5%, but under 1% for the fab.

The *serial lines* (`benchmarks/serial_lines.py`) have 3 to 7 single machines that are 55% to 90% busy, with an scv of
0.125 to 4 for each and for the releases. The peer is Whitt's queueing network analyzer, from the package line-solver.
The *hard line* puts two erratic machines before two steady ones, of which the second is the bottleneck.

To judge their choices, both models' best batches are simulated on common random numbers. For the small plants, so is
every vector one step from either, and a loss is the excess WIP over the best of them all. Cost is the processor time to
score 10,000 candidates.
"""

import dataclasses
import itertools
import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tbsmip
from benchmarks.machine_shops import shops
from benchmarks.mixed_plants import REPORTING_SEEDS, cases, is_in_range, scattered, with_fleet_at
from benchmarks.qna_peer import qna_wip
from benchmarks.serial_lines import lines, serial_line
from benchmarks.tables import markdown, median_and_worst
from benchmarks.truths import Case, truth
from tbsmip.solvers.result import Solution

MODELS = "classic", "refined"
PLANTS, SHOPS, STRAINED, SMALL_PLANTS, FEW_TYPES = 30, 20, 4, 6, 5
LINES = 40
HARD_LINE = serial_line([0.79, 0.80, 0.77, 0.89, 0.67, 0.69], [4, 2, 0.5, 0.25, 0.25, 1], release_scv=0.125)
SHOP_KINDS = {
    "setups": "Shops",
    "schedule": "Shops, release_scv 0 to 0.5",
    "breakdowns": "Shops with breakdowns",
    "lots": "Shops with lots of up to 10 loads",
}
PUBLIC = "bilge-ulusoy-1-1.toml", "bilge-ulusoy-4-4.toml", "fab.json", "fab-setups.json"


def run() -> str:
    simple, general = (list(itertools.islice(cases(each, REPORTING_SEEDS), PLANTS)) for each in (False, True))
    named = list(_named_cases())
    errors = _groups(simple, general), _lines(), _named(named)
    return "\n\n".join([*errors, _choices(simple, general), _lots(), _costs(named)])


def _named_cases() -> Iterator[Case]:
    data = os.environ.get("TBSMIP_DATA")
    for source in ("layout1-flow2", "workshop", *(Path(data, "plants", name) for name in PUBLIC if data)):
        plant = tbsmip.load(source).replace(name=Path(source).stem)
        yield Case(plant, tbsmip.solve(plant).batches)


def _totals(case: Case) -> np.ndarray:
    return np.array([tbsmip.evaluate(case.plant, case.batches, model=model).wip.total for model in MODELS])


def _groups(simple: list[Case], general: list[Case]) -> str:
    some = simple[:STRAINED] + general[:STRAINED]
    away = [with_fleet_at(scattered(case), 0.8) for case in some]
    busy = np.linspace(0.9, 0.96, len(some))
    groups = {
        "Simple": simple,
        "General": general,
        "Batches far from the best": [each for each in away if is_in_range(tbsmip.evaluate(*each[:2]))],
        "Fleet 90% to 96% busy": [with_fleet_at(case, share) for case, share in zip(some, busy, strict=True)],
    }
    groups |= {name: list(itertools.islice(shops(kind, REPORTING_SEEDS), SHOPS)) for kind, name in SHOP_KINDS.items()}
    rows = []
    for name, group in groups.items():
        truths = [truth(case) for case in group]
        errors = 100 * np.array(
            [_totals(case) / found.wip.total - 1 for case, found in zip(group, truths, strict=True)]
        )
        cells = map(median_and_worst, errors.T)
        rows.append([name, len(group), *itertools.chain(*cells), *_details(group, truths)])
    columns = [f"{model.capitalize()}, {kind} (%)" for model in MODELS for kind in ("median", "worst")]
    return markdown(["Plants", "Number", *columns, "Refined, a station's wait (%)", "A type's lead time (%)"], rows)


def _details(group: list[Case], truths: list[tbsmip.Simulation]) -> list[str]:
    waits, lead_times = [], []
    for case, found in zip(group, truths, strict=True):
        model = tbsmip.evaluate(case.plant, case.batches, model="refined")
        waits += [ours.wait / true.wait for ours, true in zip(model.stations, found.stations, strict=True) if true.wait]
        parts = zip(model.parts, found.parts, strict=True)
        lead_times += [ours.lead_time / true.lead_time for ours, true in parts if true.lead_time]
    return [f"{100 * np.median(np.abs(np.array(ratios) - 1)):.1f}" for ratios in (waits, lead_times)]


def _lines() -> str:
    group = [*itertools.islice(lines(REPORTING_SEEDS), LINES), HARD_LINE]
    simulated = np.array([truth(case).wip.total for case in group])
    classic, refined = np.transpose([_totals(case) for case in group])
    peer = np.array([qna_wip(case.plant) for case in group])
    rows = []
    for name, wips in ("Classic", classic), ("Whitt's QNA", peer), ("Refined", refined):
        *errors, of_hard_line = 100 * (wips / simulated - 1)
        rows.append([name, LINES, *median_and_worst(errors), f"{of_hard_line:+.1f}"])
    return markdown(["Model", "Serial lines", "WIP, median (%)", "Worst (%)", "The hard line (%)"], rows)


def _named(named: list[Case]) -> str:
    rows = []
    for case in named:
        found = truth(case, 0.019 if case.plant.name.startswith("fab") else 0.005)
        models = (f"{total:,.1f} ({total / found.wip.total - 1:+.1%})" for total in _totals(case))
        rows.append([case.plant.name, f"{found.wip.total:,.1f} ± {found.half_width.total:,.1f}", *models])
    return markdown(["Plant", "Simulated WIP (parts)", "Classic (parts)", "Refined (parts)"], rows)


def _choices(simple: list[Case], general: list[Case]) -> str:
    rows = []
    for name, group in (("Simple", simple), ("General", general)):
        wips = np.array([_simulate_choices(case, steps=False)[:2] for case in group])
        gains = 100 * (wips[:, 1] / wips[:, 0] - 1)
        small = [case for case in group if len(case.batches) <= FEW_TYPES][:SMALL_PLANTS]
        around = [_simulate_choices(case, steps=True) for case in small]
        losses = 100 * np.mean([each[:2] / each.min() - 1 for each in around], axis=0)
        change = f"{gains.mean():+.2f} ± {2 * gains.std(ddof=1) / len(gains) ** 0.5:.2f}"
        rows.append(
            [name, len(group), np.count_nonzero(gains), change, len(small), *(f"{each:.2f}" for each in losses)]
        )
    changes = ["Number", "Choices that differ", "Mean change in WIP by refined's choice (%)"]
    return markdown(["Plants", *changes, "Small plants", "Classic's mean loss (%)", "Refined's mean loss (%)"], rows)


def _simulate_choices(case: Case, steps: bool) -> np.ndarray:
    """The WIP of the classic choice, of the refined one, and with `steps` of their neighbours."""
    plant, result = case.plant, tbsmip.solve(case.plant, model="refined")
    vectors = [case.batches, result.batches]
    if steps:
        moves = np.vstack([np.eye(len(plant.parts), dtype=int), -np.eye(len(plant.parts), dtype=int)])
        near = np.unique(np.clip(np.vstack([moves + each for each in vectors]), 1, plant.parts[0].max_batch), axis=0)
        estimate = tbsmip.wip_model(plant)(near, result.devices)
        # Those at the edge of overload cannot be the best, and take very long to simulate.
        vectors += map(tuple, near[estimate.total < 1.25 * estimate.total.min()].tolist())
    distinct = list(dict.fromkeys(vectors))
    if len(distinct) == 1:
        return np.ones(len(vectors))
    answers = dataclasses.replace(result, top=tuple(Solution(each, result.devices, 0.0) for each in distinct))
    check = tbsmip.verify(plant, answers, top=len(distinct), replications=4, seed=case.seed)
    return np.array([check.answers[distinct.index(each)].simulated for each in vectors])


def _lots() -> str:
    """What it gains, in simulation, to choose lots and loads apart. That takes a fleet with trips to spare."""
    rows = []
    for busy in 0.15, 0.6:
        group = itertools.islice(shops("setups", REPORTING_SEEDS), SMALL_PLANTS)
        changes = [_change_by_lots(with_fleet_at(case, busy)) for case in group]
        rows.append([f"{busy:.0%}", len(changes), f"{np.median(changes):+.1f}", f"{max(changes):+.1f}"])
    header = ["Fleet busy with whole lots", "Shops", "Lots and loads chosen apart: median change in WIP (%)"]
    return markdown([*header, "Worst (%)"], rows)


def _change_by_lots(case: Case) -> float:
    apart, wips = case.plant.replace(parts=[part | {"max_lot": 100} for part in case.plant.to_dict()["parts"]]), []
    for plant in case.plant, apart:
        best = tbsmip.solve(plant, model="refined")
        wips.append(tbsmip.simulate(plant, best.batches, lots=best.lots, replications=4, seed=case.seed).wip.total)
    return 100 * (wips[1] / wips[0] - 1)


def _costs(named: list[Case]) -> str:
    large = tbsmip.generate(300, stations=40, machines=3, setups=True, mixed=True).replace(name="Generated, 300 types")
    rows = []
    for plant in (*(case.plant for case in named), large):
        candidates = np.random.default_rng(0).integers(2, 11, (10_000, len(plant.parts)))
        classic, refined = (min(_seconds(plant, model, candidates) for _ in range(5)) for model in MODELS)
        rows.append([plant.name, f"{1000 * classic:.1f}", f"{1000 * refined:.1f}", f"{refined / classic:.1f}"])
    return markdown(["Plant", "Classic (ms)", "Refined (ms)", "Ratio"], rows)


def _seconds(plant: tbsmip.Plant, name: str, candidates: np.ndarray) -> float:
    model = tbsmip.wip_model(plant, name)
    began = time.process_time()
    _ = model(candidates, plant.fleet.devices).total
    return time.process_time() - began


if __name__ == "__main__":
    print(run())
