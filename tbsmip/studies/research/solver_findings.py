"""The solver study's findings and warnings, in words."""

from collections import Counter
from collections.abc import Iterator

from tbsmip.errors import quote
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.research.grading import HIT, GradedRun, Scores
from tbsmip.studies.research.paired_tests import SIGNIFICANT, PairedTest, fewest_pairs
from tbsmip.studies.running.solve_jobs import Answer
from tbsmip.text import count, listing, percent

_SOLVERS_THAT_READ_THE_ALGEBRA = ("exact", "mip")
# An optimum is proven only to within `HIT`, so a run must lie clearly further below it to contradict the proof.
_IMPOSSIBLE_GAP = -2 * HIT
_MOST_PLANTS_LISTED = 8


def on_the_hits(totals: dict[str, Scores], graded: list[GradedRun], references: dict[str, Answer]) -> Iterator[str]:
    """How often each solver reached the optimum."""
    is_unproven = any(reference.status == "feasible" for reference in references.values())
    aim = "the best known answer" if is_unproven else "the optimum"
    counted = Counter(run.solver for run in graded if run.counts)
    for solver, total in totals.items():
        if total.hit_rate is None:
            continue
        share = percent(total.hit_rate)
        runs = count(counted[solver], "run")
        yield f"{solver} reached {aim} in {share} of {runs}."


def on_the_infeasible(references: dict[str, Answer]) -> Iterator[str]:
    """Why a plant has no answer, for each that has none."""
    for plant, reference in references.items():
        if reference.status == "infeasible":
            for reason in reference.reasons:
                yield f"{plant} has no answer: {reason}."


def on_the_tests(tests: list[PairedTest], solvers: int, paired_by: str, pairs: int) -> Iterator[str]:
    """Which solvers differ significantly.

    Args:
        tests: The test of each two solvers.
        solvers: The number of solvers.
        paired_by: "seed" or "plant".
        pairs: The number of seeds or plants.
    """
    if not tests:
        return
    needed = fewest_pairs(solvers)
    if pairs < needed:
        yield f"A paired test of {solvers} solvers needs at least {needed} {paired_by}s to tell any two apart."
        return

    significant = [test for test in tests if test.p_value < SIGNIFICANT]
    for test in significant:
        cases = count(test.wins + test.ties + test.losses, paired_by)
        record = f"{test.wins} of {cases} and loses on {test.losses}"
        yield f"{test.better} beats {test.worse} on {record} (p = {test.p_value:.2g})."
    if len(significant) < len(tests):
        other = "other " if significant else ""
        yield f"No {other}two solvers differ at the {SIGNIFICANT:.0%} level."


def on_the_errors(graded: list[GradedRun], references: dict[str, Answer]) -> Iterator[str]:
    """Warnings that name the solver, the plant and the seeds of the runs that raised."""
    for plant, reference in references.items():
        if reference.status == "error":
            yield f"in the search for the optimum of {quote(plant)}, {reference.reason}"

    failed: dict[tuple[str, str], list[GradedRun]] = {}
    for result in graded:
        if result.run.status == "error":
            failed.setdefault((result.solver, result.plant), []).append(result)
    for (solver, plant), results in list(failed.items())[:_MOST_PLANTS_LISTED]:
        seeds = listing([result.seed for result in results], _MOST_PLANTS_LISTED, ", ")
        noun = "seed" if len(results) == 1 else "seeds"
        reasons = {result.run.reason for result in results}
        others = ", and other errors" if len(reasons) > 1 else ""
        yield f"{solver} failed on {quote(plant)} with {noun} {seeds}: {results[0].run.reason}{others}"
    if len(failed) > _MOST_PLANTS_LISTED:
        runs = sum(len(results) for results in failed.values())
        yield f"{count(runs, 'run')} failed in all; the list of runs has each one's plant, seed and error"


def on_the_slips(graded: list[GradedRun]) -> Iterator[str]:
    """Warnings of solvers that scored nothing, and of proofs that the optimum contradicts."""
    for result in graded:
        run = result.run
        if run.status == "unknown" and run.evaluations == 0 and run.stopped is None:
            yield f"{result.solver} has no answer: {run.reason}"
        is_not_optimal = run.status == "optimal" and (result.gap or 0.0) > -_IMPOSSIBLE_GAP
        is_not_infeasible = run.status == "infeasible" and result.optimum is not None
        if is_not_optimal or is_not_infeasible:
            yield f"{result.solver} claims a proof on {quote(result.plant)}, but a better plan is known"


def on_the_references(by_plant: dict[str, list[GradedRun]], references: dict[str, Answer]) -> Iterator[str]:
    """Warnings of optima that are not proven or were beaten, and of solvers that refused a plant."""
    unproven = [quote(plant) for plant, reference in references.items() if not reference.is_proven]
    if unproven:
        plants = listing(unproven, _MOST_PLANTS_LISTED, ", ")
        yield f"no optimum is proven for {plants}, so the gaps there are to the best answer known"
    for plant, graded in by_plant.items():
        for result in graded:
            if result.run.status == "refused":
                yield f"{result.solver} refused {quote(plant)}: {result.run.reason}"
        if any(_beats_the_optimum(result) for result in graded):
            yield f"a run on {quote(plant)} beat the proven optimum; one of the two is wrong"


def _beats_the_optimum(result: GradedRun) -> bool:
    return result.gap is not None and result.gap < _IMPOSSIBLE_GAP


def on_the_budget(graded: list[GradedRun], solvers: dict[str, SolveOptions], evaluations: int | None) -> Iterator[str]:
    """Warnings of whatever made the solvers' budgets unequal. `evaluations` is each run's budget of them, if any."""
    overruns = Counter(result.solver for result in graded if result.run.overran)
    for solver, runs in overruns.items():
        yield f"{solver} overran its time limit in {count(runs, 'run')}; what it found after that does not count"
    if evaluations is None:
        return

    timeouts = Counter(result.solver for result in graded if result.run.stopped == "time limit")
    for solver, runs in timeouts.items():
        yield f"{solver} ran out of time before evaluations in {count(runs, 'run')}; set a longer time limit"
    for solver, options in solvers.items():
        if isinstance(options.solver, str) and options.solver in _SOLVERS_THAT_READ_THE_ALGEBRA:
            yield f"{solver} also reads the model's algebra, which a budget of evaluations does not count"
