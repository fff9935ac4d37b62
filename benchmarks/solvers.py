"""Each solver's cost is compared with the exact solver's proven lower bound, so a gap is never understated.

Times are for solving alone, after the imports. `mip, no polish` is the surrogate's rounds without the closing descent
on the true model. `genetic-alone` gets 50,000 evaluations.
A hit is a cost within 0.0001% of the optimum that enumeration proves. In the generated plants, P1
runs on the plain kind, P2 on one with setups, mixed times and up to three machines a station, and P3 on one with a
utilisation cap of 50%. The 40 Bilge-Ulusoy plants pair each of 10 job sets with each of 4 layouts (Bilge and Ulusoy,
1995); they have two vehicles, and equal demands that keep the busiest machine 80% busy. They need `TBSMIP_DATA`.
"""

import csv
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import mean

import tbsmip
from benchmarks.tables import markdown

SOLVERS = {
    "exact": ("exact", {}),
    "genetic-local-search": ("genetic-local-search", {}),
    "genetic-alone": ("genetic-alone", {}),
    "genetic, published": ("genetic", {"preset": "published"}),
    "mip": ("mip", {}),
    "mip, no polish": ("mip", {"polish": False, "patience": 0}),
    "local-search, no classic start": ("local-search", {"starts": 0}),
}
SHIPPED = [
    ("layout1-flow1", "p1", None),
    ("layout1-flow2", "p1", 1),
    ("layout1-flow2", "p1", 3),
    ("layout1-flow2", "p1", 5),
    ("layout1-flow2", "p2", 3),
    ("layout1-flow3", "p1", None),
    ("workshop", "p1", None),
    ("workshop", "p3", None),
]
TYPES = (6, 25, 100)
SEEDS = 30
EVALUATIONS_ALONE = 50_000
HIT = 1e-6
SECONDS_TO_PROVE = 10
COMPARED = ["Solver", "Answered (plants)", "Mean gap (%)", "Worst gap (%)", "Mean time (s)", "Longest time (s)"]


def run() -> str:
    tbsmip.solve(tbsmip.load("layout1-flow2"), solver="mip", devices=30)  # No import is timed; large fleets need SciPy.
    tables = [_by_size(), _hit_rates()]
    if folder := os.environ.get("TBSMIP_DATA"):
        tables.append(_on_bilge_ulusoy(Path(folder)))
    return "\n\n".join(tables)


def bilge_ulusoy_plants(data: Path) -> Iterator[tbsmip.Plant]:
    jobsets: dict[str, dict[str, list[tuple[str, float]]]] = defaultdict(lambda: defaultdict(list))
    for jobset, job, _, machine, time in _rows(data / "bilge_ulusoy" / "jobsets.csv")[1:]:
        jobsets[jobset][job].append((machine, float(time)))
    for jobset, jobs in jobsets.items():
        for layout in range(1, 5):
            (_, *names), *rows = _rows(data / "bilge_ulusoy" / f"layout{layout}.csv")
            yield tbsmip.Plant(
                name=f"Bilge-Ulusoy job set {jobset}, layout {layout}",
                fleet={"devices": 2, "speed": 1.0},
                costs={"wip": 1.0, "processor_wip": 1.0, "handling_wip": 2.0, "device": 3.0, "budget": 18.0},
                stations=[{"name": "LU", "kind": "io"}, *({"name": name} for name in names if name != "LU")],
                parts=_parts(jobs),
                distances={"stations": names, "matrix": [[float(cell) for cell in row[1:]] for row in rows]},
            )


def _parts(jobs: dict[str, list[tuple[str, float]]]) -> list[dict]:
    work: Counter[str] = Counter()
    for steps in jobs.values():
        for machine, time in steps:
            work[machine] += time
    return [
        {
            "name": f"J{job}",
            "demand": round(0.8 / max(work.values()), 6),
            "route": ["LU", *(machine for machine, _ in steps), "LU"],
            "times": [time for _, time in steps],
            "max_batch": 10,
        }
        for job, steps in jobs.items()
    ]


def _rows(path: Path) -> list[list[str]]:
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))


def generated_cases(types: int) -> list[tuple[tbsmip.Plant, str]]:
    return [
        (tbsmip.generate(types, seed=types), "p1"),
        (tbsmip.generate(types, setups=True, mixed=True, machines=3, seed=types + 1), "p2"),
        (tbsmip.generate(types, seed=types + 2).replace(fleet={"max_utilization": 0.5}), "p3"),
    ]


def _by_size() -> str:
    rows = [(types, *row) for types in TYPES for row in _compare(generated_cases(types))]
    return markdown(["Types", *COMPARED], rows)


def _on_bilge_ulusoy(data: Path) -> str:
    cases = [(plant, "p1") for plant in bilge_ulusoy_plants(data)]
    return markdown(["Plants", *COMPARED], [("Bilge-Ulusoy", *row) for row in _compare(cases)])


def _compare(cases: Iterable[tuple[tbsmip.Plant, str]]) -> Iterator[tuple[str, ...]]:
    results = defaultdict(list)
    for plant, problem in cases:
        for label in SOLVERS:
            results[label].append(_solve(label, plant, problem))
    for label, runs in results.items():
        gaps = [_gap(each, proof.bound) for each, proof in zip(runs, results["exact"], strict=True) if each.feasible]
        seconds = [each.seconds for each in runs]
        figures = f"{mean(gaps or [math.nan]):.4f}", f"{max(gaps or [math.nan]):.4f}"
        yield label, f"{len(gaps)} of {len(runs)}", *figures, f"{mean(seconds):.2f}", f"{max(seconds):.2f}"


def _hit_rates() -> str:
    rows = []
    for name, problem, devices in SHIPPED:
        plant = tbsmip.load(name)
        best = tbsmip.solve(plant, problem, solver="enumeration", devices=devices)
        row = [name, problem.upper(), best.devices, f"{best.seconds:.2f}"]
        for label in "genetic-local-search", "genetic, published":
            runs = [_solve(label, plant, problem, devices=devices, seed=seed) for seed in range(SEEDS)]
            gaps = [_gap(each, best.objective) for each in runs if each.feasible]
            row += [sum(gap <= 100 * HIT for gap in gaps), f"{mean(gaps):.2f}", f"{mean(r.seconds for r in runs):.2f}"]
        rows.append(row)
    measures = f"hits (of {SEEDS} seeds)", "mean gap (%)", "mean time (s)"
    presets = [f"{preset}: {measure}" for preset in ("With local search", "Published") for measure in measures]
    return markdown(["Plant", "Problem", "Devices", "Enumeration (s)", *presets], rows)


def _solve(label: str, plant: tbsmip.Plant, problem: str, **options: int | None) -> tbsmip.Result:
    solver, settings = SOLVERS[label]
    limit = SECONDS_TO_PROVE if solver == "exact" else None
    if solver == "genetic-alone":
        options["evaluations"] = EVALUATIONS_ALONE
    return tbsmip.solve(plant, problem, solver=solver, settings=settings, time_limit=limit, **options)


def _gap(result: tbsmip.Result, reference: float) -> float:
    return 100 * max(0.0, result.objective / reference - 1)


if __name__ == "__main__":
    print(run())
