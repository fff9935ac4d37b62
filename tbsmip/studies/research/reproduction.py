"""Recompute the published figures, and compare."""

import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.evaluate import evaluate
from tbsmip.files.load import load
from tbsmip.plant.plant import Plant
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.simulation.simulate import simulate
from tbsmip.solvers.solve import solve
from tbsmip.studies.planning.factors import with_pace
from tbsmip.studies.research import published_figures
from tbsmip.studies.running.runner import Runner
from tbsmip.text import count, listing

Kind: TypeAlias = Literal["sharp", "weak", "fitted"]

KINDS: dict[Kind, str] = {
    "sharp": "a wrong model would fail them",
    "weak": "the report's runs were so short that a constant 40 would pass",
    "fitted": "the inputs were fitted to them, so they are no evidence",
}
NOTES = (
    "Layout 1's printed speeds and handling times do not give the report's results. These were recovered by fitting "
    "seven utilisations: speed 200 / devices and 0.0025 x devices each for pick-up and deposit on flow set 1; speed 8 "
    "and 0.8 each on flow sets 2 and 3. Nothing was fitted for layout 3.",
    "Layout 2 cannot be reproduced: its distances are only drawn, and our copy of the drawing is unreadable.",
)

GENETIC_RUNS = 30
# The report gives no interval for its correlations, which came from short runs.
_RANK_MARGIN = 0.05


@dataclass(frozen=True)
class Figure:
    """`tolerance` is the greatest difference that counts as a match. It is None where `published` is text."""

    figure: str
    published: float | str
    computed: float | str | None
    tolerance: float | None
    matches: bool
    kind: Kind = "sharp"


@dataclass(frozen=True)
class HitRate:
    """How often the published genetic algorithm finds the optimum of flow set 2 with this fleet."""

    devices: int
    runs: int
    hits: int
    hit_rate: float
    mean_gap: float | None


def _near(figure: str, expected: float, computed: float | None, tolerance: float, kind: Kind = "sharp") -> Figure:
    matches = computed is not None and abs(computed - expected) <= tolerance
    return Figure(figure, expected, computed, tolerance, matches, kind)


def _same(figure: str, expected: tuple[int, ...], computed: tuple[int, ...] | None) -> Figure:
    return Figure(figure, listing(expected), listing(computed or ()), None, computed == expected)


def model_figures() -> Iterator[Figure]:
    yield from _utilizations(published_figures.UTILIZATIONS, published_figures.UTILIZATION_DIGITS)
    yield from _optima(published_figures.FLOW_2, published_figures.OPTIMA, lambda wip: published_figures.OPTIMUM_DIGITS)
    ten_best = solve(load(published_figures.FLOW_2), top=len(published_figures.TEN_BEST)).top
    for rank, (ranked, solution) in enumerate(zip(published_figures.TEN_BEST, ten_best, strict=True), start=1):
        title = f"{published_figures.FLOW_2}, rank {rank}"
        yield _same(f"{title}: batches", ranked.batches, solution.batches)
        yield _near(f"{title}: WIP", ranked.model, solution.objective, published_figures.TEN_BEST_DIGITS)


def layout_3_figures() -> Iterator[Figure]:
    yield from _utilizations(published_figures.LAYOUT_3_UTILIZATIONS, published_figures.LAYOUT_3_MARGIN)
    yield from _optima(
        published_figures.LAYOUT_3,
        published_figures.LAYOUT_3_OPTIMA,
        lambda wip: published_figures.LAYOUT_3_MARGIN * wip,
    )


def _utilizations(rows: Iterable[published_figures.Utilization], tolerance: float) -> Iterator[Figure]:
    for row in rows:
        computed = evaluate(load(row.plant), row.batches, row.devices).utilization
        yield _near(f"{_choice(row)}: utilisation", row.model, computed, tolerance, "fitted" if row.fitted else "sharp")


def _optima(
    plant: str, rows: Iterable[published_figures.Optimum], tolerance: Callable[[float], float]
) -> Iterator[Figure]:
    for devices, batches, wip in rows:
        result, title = solve(load(plant), devices=devices), f"{plant}, {count(devices, 'vehicle')}"
        yield _same(f"{title}: best batches", batches, result.batches)
        if wip is not None:
            yield _near(f"{title}: least WIP", wip, result.wip.total, tolerance(wip))


def genetic_hit_rates(runner: Runner | None = None) -> Iterator[HitRate]:
    """The report says that its algorithm found these optima, but not in how many runs. So this is no pass or fail."""
    from tbsmip.studies.research.solver_study import solver_study

    plants = [
        load(published_figures.FLOW_2).replace(fleet={"devices": devices})
        for devices in published_figures.GENETIC_FLEETS
    ]
    table = solver_study(plants, "genetic:published", GENETIC_RUNS, time_limit=None, runner=runner)
    for devices, row in zip(published_figures.GENETIC_FLEETS, table.to_dict("records"), strict=True):
        hits = round(row["hit_rate"] * GENETIC_RUNS)
        yield HitRate(devices, GENETIC_RUNS, hits, row["hit_rate"], finite_or_none(row["mean_gap"]))


def simulated_figures(callback: SimulationCallback | None = None) -> Iterator[Figure]:
    run = functools.partial(simulate, loads=30_000, callback=callback)
    for row in published_figures.UTILIZATIONS:
        if row.simulated is not None:
            computed = run(load(row.plant), row.batches, row.devices).utilization
            title = f"{_choice(row)}: simulated utilisation"
            yield _near(title, row.simulated, computed, published_figures.SIMULATED_UTILIZATION_MARGIN)
    for rank, ranked in enumerate(published_figures.TEN_BEST, start=1):
        computed, title = (
            run(load(published_figures.FLOW_2), ranked.batches).wip.total,
            f"{published_figures.FLOW_2}, rank {rank}",
        )
        yield _near(
            f"{title}: simulated WIP", ranked.simulated, computed, published_figures.SIMULATED_WIP_MARGIN, "weak"
        )
    for devices in published_figures.OUTPUT_WAIT_FLEETS:
        plant = flow_1_with(devices)
        pairs = zip(evaluate(plant, 1).stations, run(plant, 1).stations, strict=True)
        worst = max(
            abs(ours.output_wait / true.output_wait - 1)
            for ours, true in pairs
            if ours.output_wait and true.output_wait
        )
        title = f"{published_figures.FLOW_1}, {count(devices, 'vehicle')}: worst error in an output wait"
        limit = published_figures.OUTPUT_WAIT_SHARE
        yield Figure(title, f"at most {limit}", worst, None, worst <= limit)


def rank_figures(runner: Runner) -> Iterator[Figure]:
    from tbsmip.studies.validation.validation_study import validation_study

    for plant, correlation in published_figures.RANK_CORRELATIONS.items():
        summary = validation_study(load(plant), radius=published_figures.RANK_RADIUS, runner=runner).attrs["summary"]
        title = f"{plant}: rank correlation over {count(summary['vectors'], 'vector')}"
        yield _near(title, correlation, summary["rank_correlation"]["classic"], _RANK_MARGIN)


def flow_1_with(devices: int) -> Plant:
    """The report slows its vehicles as it adds more, which keeps the fleet's utilisation."""
    return with_pace(load(published_figures.FLOW_1), 1 / devices).replace(fleet={"devices": devices})


def _choice(row: published_figures.Utilization) -> str:
    return f"{row.plant}, {count(row.devices, 'vehicle')}, {listing(row.batches)}"
