"""Recompute the published figures, and compare."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from tbsmip.files.load import load
from tbsmip.plant.plant import Plant
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.simulation.simulate import simulate
from tbsmip.solvers.solve import solve
from tbsmip.studies import published
from tbsmip.studies.runner import Runner
from tbsmip.text import count, listing
from tbsmip.wip.evaluate import evaluate

NOTES = (
    "The report's printed speeds and handling times do not give its results. These were recovered by fitting its "
    "utilisations: speed 200 / devices and 0.0025 x devices each for pick-up and deposit on flow set 1; speed 8 and "
    "0.8 each on flow sets 2 and 3.",
    "Layouts 2 and 3 cannot be reproduced: the report gives no distances for them.",
)

_MOST_GENETIC_RUNS = 100
# The report gives no interval for its correlation, which came from short runs.
_RANK_MARGIN = 0.05


@dataclass(frozen=True)
class Figure:
    """`tolerance` is the greatest difference that counts as a match. It is None where `published` is text."""

    figure: str
    published: float | str
    computed: float | str | None
    tolerance: float | None
    matches: bool


def _near(figure: str, expected: float, computed: float | None, tolerance: float) -> Figure:
    return Figure(figure, expected, computed, tolerance, computed is not None and abs(computed - expected) <= tolerance)


def _same(figure: str, expected: tuple[int, ...], computed: tuple[int, ...] | None) -> Figure:
    return Figure(figure, listing(expected), listing(computed or ()), None, computed == expected)


def model_figures() -> Iterator[Figure]:
    for row in published.UTILIZATIONS:
        found = evaluate(load(row.plant), row.batches, row.devices).utilization
        yield _near(f"{_choice(row)}: utilisation", row.model, found, published.UTILIZATION_DIGITS)
    plant = load(published.FLOW_2)
    for devices, batches, wip in published.OPTIMA:
        result, title = solve(plant, devices=devices), f"{published.FLOW_2}, {count(devices, 'device')}"
        yield _same(f"{title}: best batches", batches, result.batches)
        if wip is not None:
            yield _near(f"{title}: least WIP", wip, result.wip.total, published.OPTIMUM_DIGITS)
    ten_best = solve(plant, top=len(published.TEN_BEST)).top
    for rank, (ranked, solution) in enumerate(zip(published.TEN_BEST, ten_best, strict=True), start=1):
        yield _same(f"{published.FLOW_2}, rank {rank}: batches", ranked.batches, solution.batches)
        yield _near(
            f"{published.FLOW_2}, rank {rank}: WIP", ranked.model, solution.objective, published.TEN_BEST_DIGITS
        )


def genetic_figures() -> Iterator[Figure]:
    """The report does not say how many runs it made, so any seed will do."""
    plant, seeds = load(published.FLOW_2), range(_MOST_GENETIC_RUNS)
    for devices in published.GENETIC_FLEETS:
        best = solve(plant, devices=devices).batches
        runs = (
            solve(plant, solver="genetic", settings={"preset": "published"}, devices=devices, seed=s) for s in seeds
        )
        hit = next((number for number, run in enumerate(runs, start=1) if run.batches == best), None)
        title = f"{published.FLOW_2}, {count(devices, 'device')}: the GA's optimum"
        yield Figure(title, "found", f"in run {hit}" if hit else f"not in {len(seeds)} runs", None, hit is not None)


def simulated_figures(callback: SimulationCallback | None = None) -> Iterator[Figure]:
    run = functools.partial(simulate, loads=30_000, callback=callback)
    for row in published.UTILIZATIONS:
        if row.simulated is not None:
            found = run(load(row.plant), row.batches, row.devices).utilization
            title = f"{_choice(row)}: simulated utilisation"
            yield _near(title, row.simulated, found, published.SIMULATED_UTILIZATION_MARGIN)
    for rank, ranked in enumerate(published.TEN_BEST, start=1):
        found, title = run(load(published.FLOW_2), ranked.batches).wip.total, f"{published.FLOW_2}, rank {rank}"
        yield _near(f"{title}: simulated WIP", ranked.simulated, found, published.SIMULATED_WIP_MARGIN)
    for devices in published.OUTPUT_WAIT_FLEETS:
        plant = flow_1_with(devices)
        pairs = zip(evaluate(plant, 1).stations, run(plant, 1).stations, strict=True)
        worst = max(
            abs(ours.output_wait / true.output_wait - 1)
            for ours, true in pairs
            if ours.output_wait and true.output_wait
        )
        title = f"{published.FLOW_1}, {count(devices, 'device')}: worst error in an output wait"
        limit = published.OUTPUT_WAIT_SHARE
        yield Figure(title, f"at most {limit}", worst, None, worst <= limit)


def rank_figure(runner: Runner) -> Figure:
    from tbsmip.studies.validation import validation_study

    summary = validation_study(load(published.FLOW_2), radius=published.RANK_RADIUS, runner=runner).attrs["summary"]
    title = f"{published.FLOW_2}: rank correlation over {count(summary['vectors'], 'vector')}"
    return _near(title, published.RANK_CORRELATION, summary["rank_correlation"]["classic"], _RANK_MARGIN)


def flow_1_with(devices: int) -> Plant:
    """The report slows its devices as it adds more, which keeps the fleet's utilisation."""
    plant = load(published.FLOW_1)
    times = {"pickup_time": plant.fleet.pickup_time * devices, "deposit_time": plant.fleet.deposit_time * devices}
    return plant.replace(fleet={"devices": devices, "speed": plant.fleet.speed / devices, **times})


def _choice(row: published.Utilization) -> str:
    return f"{row.plant}, {count(row.devices, 'device')}, {listing(row.batches)}"
