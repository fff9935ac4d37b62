"""Recompute the published figures, and compare."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypedDict

from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.evaluate import evaluate
from tbsmip.files.load import load
from tbsmip.plant.plant import Plant
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.simulation.simulate import simulate
from tbsmip.solvers.solve import solve
from tbsmip.studies.planning.factors import with_pace
from tbsmip.studies.research import published_figures as published
from tbsmip.studies.running.runner import Runner
from tbsmip.text import count, listing

Kind: TypeAlias = Literal["sharp", "weak", "fitted"]

# How much a match shows, for each kind of figure.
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

# More runs give a surer hit rate, and take longer.
GENETIC_RUNS = 30
# The loads of each replication. More make a simulated figure less noisy, and take longer.
_SIMULATED_LOADS = 30_000
# The report gives no interval for its correlations, which came from short runs.
_RANK_MARGIN = 0.05


@dataclass(frozen=True)
class Figure:
    """A published figure beside the one that is computed here.

    `tolerance` is the greatest difference that counts as a match. It is None where `published` is text.
    """

    figure: str
    published: float | str
    computed: float | str | None
    tolerance: float | None
    matches: bool
    kind: Kind = "sharp"


class MatchCount(TypedDict):
    """How many figures there are of one kind, and how many of them match the published ones."""

    figures: int
    matching: int


@dataclass(frozen=True)
class HitRate:
    """How often the published genetic algorithm finds the optimum of flow set 2 with this fleet."""

    devices: int
    runs: int
    hits: int
    hit_rate: float
    mean_gap: float | None


def count_matches(figures: list[Figure]) -> dict[Kind, MatchCount]:
    """The matches of each kind. The kinds are not added up, because they are not equally good evidence."""
    counts = {}
    for kind in KINDS:
        matches = [figure.matches for figure in figures if figure.kind == kind]
        counts[kind] = MatchCount(figures=len(matches), matching=sum(matches))
    return counts


def model_figures() -> Iterator[Figure]:
    """Layout 1 by the classic model: its utilisations, its optima and the ten best batch vectors."""
    yield from _utilizations(published.UTILIZATIONS, published.UTILIZATION_DIGITS)
    for optimum in published.OPTIMA:
        yield from _optimum_figures(published.FLOW_2, optimum, published.OPTIMUM_DIGITS)
    yield from _ten_best()


def layout_3_figures() -> Iterator[Figure]:
    """Layout 3 by the classic model: its utilisations and its optima."""
    margin = published.LAYOUT_3_MARGIN
    yield from _utilizations(published.LAYOUT_3_UTILIZATIONS, margin)
    for optimum in published.LAYOUT_3_OPTIMA:
        tolerance = margin * (optimum.wip or 0.0)
        yield from _optimum_figures(published.LAYOUT_3, optimum, tolerance)


def _utilizations(rows: Iterable[published.Utilization], tolerance: float) -> Iterator[Figure]:
    for row in rows:
        evaluation = evaluate(load(row.plant), row.batches, row.devices)
        title = f"{_plan_title(row)}: utilisation"
        kind: Kind = "fitted" if row.fitted else "sharp"
        yield _near(title, row.model, evaluation.utilization, tolerance, kind)


def _optimum_figures(plant: str, optimum: published.Optimum, tolerance: float) -> Iterator[Figure]:
    devices, batches, wip = optimum
    result = solve(load(plant), devices=devices)
    title = _fleet_title(plant, devices)
    yield _same(f"{title}: best batches", batches, result.batches)
    if wip is not None:
        yield _near(f"{title}: least WIP", wip, result.wip.total, tolerance)


def _ten_best() -> Iterator[Figure]:
    plant = load(published.FLOW_2)
    result = solve(plant, top=len(published.TEN_BEST))
    pairs = zip(published.TEN_BEST, result.top, strict=True)
    for rank, (row, solution) in enumerate(pairs, start=1):
        title = _rank_title(rank)
        yield _same(f"{title}: batches", row.batches, solution.batches)
        yield _near(f"{title}: WIP", row.model, solution.objective, published.TEN_BEST_DIGITS)


def simulated_figures(callback: SimulationCallback | None = None) -> Iterator[Figure]:
    """Layout 1 by simulation: utilisations, the WIP of the ten best vectors, and the model's error in output waits."""
    yield from _simulated_utilizations(callback)
    yield from _simulated_wips(callback)
    for devices in published.OUTPUT_WAIT_FLEETS:
        yield _output_wait_figure(devices, callback)


def _simulated_utilizations(callback: SimulationCallback | None) -> Iterator[Figure]:
    for row in published.UTILIZATIONS:
        if row.simulated is None:
            continue
        plant = load(row.plant)
        simulation = simulate(plant, row.batches, row.devices, loads=_SIMULATED_LOADS, callback=callback)
        title = f"{_plan_title(row)}: simulated utilisation"
        yield _near(title, row.simulated, simulation.utilization, published.SIMULATED_UTILIZATION_MARGIN)


def _simulated_wips(callback: SimulationCallback | None) -> Iterator[Figure]:
    plant = load(published.FLOW_2)
    for rank, row in enumerate(published.TEN_BEST, start=1):
        simulation = simulate(plant, row.batches, loads=_SIMULATED_LOADS, callback=callback)
        title = f"{_rank_title(rank)}: simulated WIP"
        yield _near(title, row.simulated, simulation.wip.total, published.SIMULATED_WIP_MARGIN, "weak")


def _output_wait_figure(devices: int, callback: SimulationCallback | None) -> Figure:
    """The model's largest relative error in any station's output wait, on flow set 1 with batches of 1."""
    plant = _flow_1_with(devices)
    evaluation = evaluate(plant, 1)
    simulation = simulate(plant, 1, loads=_SIMULATED_LOADS, callback=callback)
    errors = []
    for modelled, simulated in zip(evaluation.stations, simulation.stations, strict=True):
        if modelled.output_wait and simulated.output_wait:
            ratio = modelled.output_wait / simulated.output_wait
            errors.append(abs(ratio - 1))

    worst = max(errors)
    limit = published.OUTPUT_WAIT_SHARE
    title = f"{_fleet_title(published.FLOW_1, devices)}: worst error in an output wait"
    return Figure(title, f"at most {limit}", worst, tolerance=None, matches=worst <= limit)


def _flow_1_with(devices: int) -> Plant:
    """Flow set 1 with this fleet. The report slows its vehicles as it adds more, which keeps their utilisation."""
    slowed = with_pace(load(published.FLOW_1), 1 / devices)
    return slowed.replace(fleet={"devices": devices})


def genetic_hit_rates(runner: Runner | None = None) -> Iterator[HitRate]:
    """Run the published genetic algorithm from many seeds, for each fleet of which the report gives its optimum.

    The report does not say how many runs it took to find them, so a hit rate can neither match nor fail.
    """
    from tbsmip.studies.research.solver_study import solver_study

    fleets = published.GENETIC_FLEETS
    flow_2 = load(published.FLOW_2)
    plants = [flow_2.replace(fleet={"devices": devices}) for devices in fleets]
    table = solver_study(plants, "genetic:published", GENETIC_RUNS, time_limit=None, runner=runner)
    for devices, row in zip(fleets, table.to_dict("records"), strict=True):
        hit_rate = row["hit_rate"]
        hits = round(hit_rate * GENETIC_RUNS)
        yield HitRate(devices, GENETIC_RUNS, hits, hit_rate, finite_or_none(row["mean_gap"]))


def rank_figures(runner: Runner) -> Iterator[Figure]:
    """The rank correlations between the classic model and simulation. They take thousands of simulations."""
    from tbsmip.studies.validation.validation_study import validation_study

    for plant, correlation in published.RANK_CORRELATIONS.items():
        table = validation_study(load(plant), radius=published.RANK_RADIUS, runner=runner)
        summary = table.attrs["summary"]
        vectors = count(summary["vectors"], "vector")
        computed = summary["rank_correlation"]["classic"]
        yield _near(f"{plant}: rank correlation over {vectors}", correlation, computed, _RANK_MARGIN)


def _near(title: str, expected: float, computed: float | None, tolerance: float, kind: Kind = "sharp") -> Figure:
    """A number, which matches within a tolerance."""
    matches = computed is not None and abs(computed - expected) <= tolerance
    return Figure(title, expected, computed, tolerance, matches, kind)


def _same(title: str, expected: tuple[int, ...], computed: tuple[int, ...] | None) -> Figure:
    """A batch vector, which must match exactly."""
    return Figure(title, listing(expected), listing(computed or ()), tolerance=None, matches=computed == expected)


def _fleet_title(plant: str, devices: int) -> str:
    return f"{plant}, {count(devices, 'vehicle')}"


def _plan_title(row: published.Utilization) -> str:
    return f"{_fleet_title(row.plant, row.devices)}, {listing(row.batches)}"


def _rank_title(rank: int) -> str:
    return f"{published.FLOW_2}, rank {rank}"
