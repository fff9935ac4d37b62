"""Solvers under equal budgets against the optimum, over many plants and seeds."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, Self

import pandas as pd

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError, quote
from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.instances.library import Instance
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.research.grading import HIT, GradedRun, Scores, scores
from tbsmip.studies.research.paired_tests import (
    SIGNIFICANT,
    PairedTest,
    fewest_pairs,
    tests_across_plants,
    tests_across_seeds,
)
from tbsmip.studies.research.reference_optima import Case, case_of, references
from tbsmip.studies.research.solver_runs import SolverChoice, SolverRun, run_solver, with_solver
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Campaign, Runner
from tbsmip.studies.running.solve_jobs import Answer
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, by_label, several
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing, percent
from tbsmip.wip.models import ModelChoice

HEURISTICS = ("genetic-local-search", "genetic-alone", "annealing", "random")
_SOLVERS = ("exact", "genetic", "genetic:published", "mip")
_READ_THE_ALGEBRA = ("exact", "mip")
_MOST_SEEDS = 100_000


def solver_study(
    plants: Plant | Instance | Iterable[Plant | Instance],
    solvers: str | Iterable[SolverChoice] | None = None,
    seeds: int | Iterable[int] = 5,
    *,
    problem: ProblemChoice | None = None,
    devices: int | None = None,
    model: ModelChoice = "classic",
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
    dispatch: str | None = None,
    evaluations: int | None = None,
    target: float = 0.001,
) -> pd.DataFrame:
    """Run each solver on each plant from each seed, all with the same budget.

    Args:
        plants: Plants, or instances of the library, as `tbsmip.instances.suite` gives them.
        solvers: Each is a name, a name and preset as in "genetic:published", a pair of a name and its settings, or a
            function of a `Search`. Under a budget of evaluations, the default is the built-in heuristics.
        seeds: A number of them, or a list.
        problem: As in `solve`. An instance of the library brings its own as the default.
        devices: As in `solve`.
        model: As in `solve`.
        common_batch: As in `solve`.
        time_limit: Each run's budget in seconds.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plants'.
        evaluations: Each run's budget of scored candidates.
        target: The gap that a run is timed to, as in 0.001 for 0.1%.

    Returns:
        A row for each plant and solver. Gaps are shares above `optimum`; where that is not `proven`, it is the best
        cost known. The summary has each solver's figures over all plants and the paired tests, and `attrs["runs"]`
        every run.

    Raises:
        InputError: If an argument is wrong, or a plant lacks a key that the problem needs.
    """
    if real_number("target", target, zero_allowed=True) >= 1:
        raise InputError(f"target: found {target:g}; give a share below 1, as in 0.001 for 0.1%")
    options = SolveOptions(problem, None, model, devices, common_batch, time_limit=time_limit, evaluations=evaluations)
    listed = [case_of(source, options, dispatch) for source in several("plants", plants)]
    cases = by_label((case.plant.name or "Plant", case) for case in listed)
    if solvers is None:
        solvers = _SOLVERS if evaluations is None else HEURISTICS
    entries = by_label(with_solver(options, solver) for solver in several("solvers", solvers))
    seeds = _seeds(seeds)
    with Campaign(runner) as campaign:
        yardsticks = references(cases, campaign)
        problems = sorted({case.problem_name for case in listed})
        runs = _run_all(cases, entries, seeds, campaign)

    by_plant = {name: _graded(name, runs[name], yardsticks[name], target) for name in cases}
    graded = [result for own in by_plant.values() for result in own]
    rows = [row for name, own in by_plant.items() for row in _rows(own, yardsticks[name])]
    totals = {solver: scores([result for result in graded if result.solver == solver]) for solver in entries}
    paired_by, pairs = ("plant", len(cases)) if len(cases) > 1 else ("seed", len(seeds))
    tests = tests_across_plants(graded) if len(cases) > 1 else tests_across_seeds(graded)
    conclusion = Conclusion(
        summary={
            "problem": ", ".join(problems),
            "seeds": seeds,
            "time_limit": options.time_limit,
            "evaluations": options.evaluations,
            "target": target,
            "solvers": {solver: dataclasses.asdict(total) for solver, total in totals.items()},
            "paired_by": paired_by,
            "tests": {f"{test.better} against {test.worse}": dataclasses.asdict(test) for test in tests},
        },
        findings=[*_on_the_hits(totals, graded, yardsticks), *_on_the_tests(tests, len(entries), paired_by, pairs)],
        warnings=[*_on_the_yardsticks(by_plant, yardsticks), *_on_the_budget(graded, entries, options)],
    )
    table = study_table("solvers", [case.plant for case in listed], pd.DataFrame(rows), conclusion, campaign)
    table.attrs["runs"] = _Runs(result.to_dict() for result in graded)
    if suites := dict.fromkeys(case.suite for case in listed if case.suite and len(listed) > 3):
        table.attrs["plant"] = f"{count(len(listed), 'plant')} ({', '.join(suites)})"
    return table


class _Runs(list[dict[str, object]]):
    """pandas copies a table's `attrs` deeply at every step, which for thousands of histories takes seconds."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Iterable) and not isinstance(seeds, str):
        return list(dict.fromkeys(whole_number("seeds", seed, least=0) for seed in several("seeds", seeds)))
    return list(range(whole_number("seeds", seeds, most=_MOST_SEEDS)))


def _run_all(
    cases: dict[str, Case], entries: dict[str, SolveOptions], seeds: list[int], campaign: Campaign
) -> dict[str, dict[tuple[str, int], SolverRun]]:
    """The runs by plant, and then by solver and seed."""
    jobs = {}
    for name, case in cases.items():
        for solver, entry in entries.items():
            for seed in seeds:
                options = dataclasses.replace(entry, problem=case.options.problem, seed=seed)
                jobs[name, solver, seed] = Job(run_solver, case.plant, {"options": options})
    runs: dict[str, dict[tuple[str, int], SolverRun]] = {name: {} for name in cases}
    for (name, solver, seed), run in zip(jobs, campaign.run(list(jobs.values())), strict=True):
        runs[name][solver, seed] = run
    return runs


def _graded(plant: str, runs: dict[tuple[str, int], SolverRun], reference: Answer, target: float) -> list[GradedRun]:
    optimum = reference.cost
    if not reference.is_proven:
        costs = [reference.cost, *(run.objective for run in runs.values())]
        optimum = min((cost for cost in costs if cost is not None), default=None)
    return [GradedRun(plant, solver, seed, run, optimum, target) for (solver, seed), run in runs.items()]


def _rows(graded: list[GradedRun], reference: Answer) -> Iterator[dict[str, Any]]:
    """One plant's rows. `p_value` is that of the solver against the one that wins most of this plant's tests."""
    tests = tests_across_seeds(graded)
    wins = Counter(test.better for test in tests if test.wins)
    leader = max(wins, key=wins.__getitem__, default=None)
    p_values = {test.worse: test.p_value for test in tests if test.better == leader}
    for solver in dict.fromkeys(run.solver for run in graded):
        yield {
            "plant": graded[0].plant,
            "solver": solver,
            "optimum": graded[0].optimum,
            "proven": reference.is_proven,
            **dataclasses.asdict(scores([run for run in graded if run.solver == solver])),
            "p_value": p_values.get(solver),
        }


def _on_the_hits(totals: dict[str, Scores], graded: list[GradedRun], yardsticks: dict[str, Answer]) -> Iterator[str]:
    is_open = any(reference.status == "feasible" for reference in yardsticks.values())
    aim = "the best known answer" if is_open else "the optimum"
    counted = Counter(run.solver for run in graded if run.counts)
    for solver, total in totals.items():
        if total.hit_rate is not None:
            yield f"{solver} reached {aim} in {percent(total.hit_rate)} of {count(counted[solver], 'run')}."
    for plant, reference in yardsticks.items():
        if reference.status == "infeasible":
            yield from (f"{plant} has no answer: {reason}." for reason in reference.reasons)


def _on_the_tests(tests: list[PairedTest], solvers: int, paired_by: str, pairs: int) -> Iterator[str]:
    if not tests:
        return
    if pairs < (needed := fewest_pairs(solvers)):
        yield f"A paired test of {solvers} solvers needs at least {needed} {paired_by}s to tell any two apart."
        return
    clear = [test for test in tests if test.p_value < SIGNIFICANT]
    for test in clear:
        record = f"{test.wins} of {count(test.wins + test.ties + test.losses, paired_by)} and loses on {test.losses}"
        yield f"{test.better} beats {test.worse} on {record} (p = {test.p_value:.2g})."
    if len(clear) < len(tests):
        yield f"No {'other ' if clear else ''}two solvers differ at the {SIGNIFICANT:.0%} level."


def _on_the_yardsticks(by_plant: dict[str, list[GradedRun]], yardsticks: dict[str, Answer]) -> Iterator[str]:
    if unproven := [quote(plant) for plant, reference in yardsticks.items() if not reference.is_proven]:
        yield f"no optimum is proven for {listing(unproven, 8, ', ')}, so the gaps there are to the best answer known"
    for plant, graded in by_plant.items():
        yield from (
            f"{result.solver} refused {quote(plant)}: {result.run.reason}"
            for result in graded
            if result.run.status == "refused"
        )
        if any(result.gap is not None and result.gap < -2 * HIT for result in graded):
            yield f"a run on {quote(plant)} beat the proven optimum; one of the two is wrong"


def _on_the_budget(graded: list[GradedRun], entries: dict[str, SolveOptions], options: SolveOptions) -> Iterator[str]:
    for solver, runs in Counter(result.solver for result in graded if result.run.overran).items():
        yield f"{solver} overran its time limit in {count(runs, 'run')}; what it found after that does not count"
    if options.evaluations is None:
        return
    for solver, runs in Counter(result.solver for result in graded if result.run.stopped == "time limit").items():
        yield f"{solver} ran out of time before evaluations in {count(runs, 'run')}; set a longer time limit"
    for solver, entry in entries.items():
        if entry.solver in _READ_THE_ALGEBRA:
            yield f"{solver} also reads the model's algebra, which a budget of evaluations does not count"
