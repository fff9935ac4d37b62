"""Solvers under equal budgets against the optimum, over many plants and seeds."""

import dataclasses
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import pandas as pd

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError
from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.instances.library import Instance
from tbsmip.network.choice import Devices
from tbsmip.plant.plant import Plant
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.research.grading import GradedRun, Scores, scores_by_solver
from tbsmip.studies.research.paired_tests import PairedTest, tests_across_plants, tests_across_seeds
from tbsmip.studies.research.reference_optima import Case, choose_cases, problem_names, reference_answers
from tbsmip.studies.research.solver_findings import (
    on_the_budget,
    on_the_errors,
    on_the_hits,
    on_the_infeasible,
    on_the_references,
    on_the_slips,
    on_the_tests,
)
from tbsmip.studies.research.solver_runs import SolverChoice, SolverRun, failed_run, run_solver, with_solver
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Finished, Runner, StudyRun
from tbsmip.studies.running.solve_jobs import Answer
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, by_label, several
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count
from tbsmip.wip.models import ModelChoice

# The default solvers under a budget of evaluations, and under a time limit alone.
HEURISTICS = ("genetic-local-search", "genetic-alone", "annealing", "random")
_TIMED_SOLVERS = ("exact", "genetic", "genetic:published", "mip")
# A larger number of seeds is taken for a typing mistake.
_MOST_SEEDS = 100_000
# With more plants than this, the title names their suites instead.
_MOST_PLANTS_NAMED = 3


class _RunKey(NamedTuple):
    plant: str
    solver: str
    seed: int


@dataclass(frozen=True)
class _SolverSummary:
    """The study's settings, each solver's figures over all plants, and the tests by names such as "a against b"."""

    problem: str
    seeds: list[int]
    time_limit: float | None
    evaluations: int | None
    target: float
    solvers: dict[str, Scores]
    paired_by: Literal["plant", "seed"]
    tests: dict[str, PairedTest]


class _UncopiedRuns(list[dict[str, object]]):
    """pandas copies a table's `attrs` deeply at every step, which for thousands of histories would take seconds."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


def solver_study(
    plants: Plant | Instance | Iterable[Plant | Instance],
    solvers: str | Solver | Iterable[SolverChoice] | None = None,
    seeds: int | Iterable[int] = 5,
    *,
    problem: ProblemChoice | None = None,
    devices: Devices | None = None,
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
        solvers: Each is a name, a name and preset as in "genetic:published", a pair of a name and its settings, or
            your own: a function of a `Search`, or "module:name". Under a budget of evaluations, the default is the
            built-in heuristics.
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
        every run, with its plan, its machine and its libraries. A run that raises has the status "error".

    Raises:
        InputError: If an argument is wrong, or a plant lacks a key that the problem needs.
    """
    if real_number("target", target, zero_allowed=True) >= 1:
        raise InputError(f"target: found {target:g}; give a share below 1, as in 0.001 for 0.1%")
    options = SolveOptions(problem, None, model, devices, common_batch, time_limit=time_limit, evaluations=evaluations)
    cases = choose_cases(plants, options, dispatch)
    options_by_solver = _choose_solvers(solvers, options)
    seeds = _choose_seeds(seeds)

    with StudyRun(runner) as study:
        references = reference_answers(cases, study)
        problems = problem_names(cases)
        jobs = _jobs(cases, options_by_solver, seeds)
        finished = study.run_on_record(list(jobs.values()))
    runs = dict(zip(jobs, finished, strict=True))

    by_plant = _graded_by_plant(runs, references, target)
    graded = []
    rows = []
    for plant, own_runs in by_plant.items():
        graded += own_runs
        rows += _rows_of_plant(plant, own_runs, references[plant])

    paired_by: Literal["plant", "seed"]
    if len(cases) > 1:
        paired_by = "plant"
        pairs = len(cases)
        tests = tests_across_plants(graded)
    else:
        paired_by = "seed"
        pairs = len(seeds)
        tests = tests_across_seeds(graded)

    summary = _SolverSummary(
        problem=problems,
        seeds=seeds,
        time_limit=options.time_limit,
        evaluations=options.evaluations,
        target=target,
        solvers=scores_by_solver(graded),
        paired_by=paired_by,
        tests={f"{test.better} against {test.worse}": test for test in tests},
    )
    findings = list(on_the_hits(summary.solvers, graded, references))
    findings += on_the_infeasible(references)
    findings += on_the_tests(tests, len(options_by_solver), paired_by, pairs)
    warnings = list(on_the_errors(graded, references))
    warnings += on_the_slips(graded)
    warnings += on_the_references(by_plant, references)
    warnings += on_the_budget(graded, options_by_solver, options.evaluations)
    return _finished_table(rows, cases, graded, Conclusion(summary, findings, warnings), study)


def _choose_solvers(
    solvers: str | Solver | Iterable[SolverChoice] | None, options: SolveOptions
) -> dict[str, SolveOptions]:
    """The options that run each solver, by its label."""
    if solvers is None:
        solvers = _TIMED_SOLVERS if options.evaluations is None else HEURISTICS
    listed: list[SolverChoice] = several("solvers", solvers)
    return by_label(with_solver(options, solver) for solver in listed)


def _choose_seeds(seeds: int | Iterable[int]) -> list[int]:
    """The seeds of a list, each once; or for a number, so many from 0 on."""
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        how_many = whole_number("seeds", seeds, most=_MOST_SEEDS)
        return list(range(how_many))
    listed: list[int] = several("seeds", seeds)
    checked = [whole_number("seeds", seed, least=0) for seed in listed]
    return list(dict.fromkeys(checked))


def _jobs(
    cases: dict[str, Case], options_by_solver: dict[str, SolveOptions], seeds: list[int]
) -> dict[_RunKey, Job[SolverRun]]:
    jobs = {}
    for plant, case in cases.items():
        for solver, solver_options in options_by_solver.items():
            for seed in seeds:
                options = dataclasses.replace(solver_options, problem=case.options.problem, seed=seed)
                job = Job(run_solver, case.plant, {"options": options}, failed_run, seed)
                jobs[_RunKey(plant, solver, seed)] = job
    return jobs


def _graded_by_plant(
    runs: dict[_RunKey, Finished[SolverRun]], references: dict[str, Answer], target: float
) -> dict[str, list[GradedRun]]:
    optima = _best_known_costs(runs, references)
    by_plant: dict[str, list[GradedRun]] = {plant: [] for plant in references}
    for (plant, solver, seed), run in runs.items():
        graded = GradedRun(plant, solver, seed, run.output, optima[plant], target, run.environment, run.key.source)
        by_plant[plant].append(graded)
    return by_plant


def _best_known_costs(
    runs: dict[_RunKey, Finished[SolverRun]], references: dict[str, Answer]
) -> dict[str, float | None]:
    """The cost of each plant's reference. Where that is not proven, a better run takes its place."""
    costs = {plant: reference.cost for plant, reference in references.items()}
    for key, finished in runs.items():
        run = finished.output
        if run.objective is None or references[key.plant].is_proven:
            continue
        best_so_far = costs[key.plant]
        if best_so_far is None or run.objective < best_so_far:
            costs[key.plant] = run.objective
    return costs


def _rows_of_plant(plant: str, graded: list[GradedRun], reference: Answer) -> list[dict[str, object]]:
    """A row for each solver, with a column for each of its `Scores`."""
    p_values = _p_values_against_leader(graded)
    rows = []
    for solver, scores in scores_by_solver(graded).items():
        row = {
            "plant": plant,
            "solver": solver,
            "optimum": graded[0].optimum,
            "proven": reference.is_proven,
            **dataclasses.asdict(scores),
            "p_value": p_values.get(solver),
        }
        rows.append(row)
    return rows


def _p_values_against_leader(graded: list[GradedRun]) -> dict[str, float]:
    """The p-value of each solver that lies behind the leader, which is the one that wins most of a plant's tests."""
    tests = tests_across_seeds(graded)
    tests_won = Counter(test.better for test in tests if test.wins)
    leader = max(tests_won, key=lambda solver: tests_won[solver], default=None)
    return {test.worse: test.p_value for test in tests if test.better == leader}


def _finished_table(
    rows: list[dict[str, object]],
    cases: dict[str, Case],
    graded: list[GradedRun],
    conclusion: Conclusion,
    study: StudyRun,
) -> pd.DataFrame:
    """The table with every run in its `attrs`, and with a short title if it has many instances."""
    plants = [case.plant for case in cases.values()]
    table = study_table("solvers", plants, pd.DataFrame(rows), conclusion, study)
    table.attrs["runs"] = _UncopiedRuns(result.to_dict() for result in graded)

    suites = [case.suite for case in cases.values() if case.suite]
    if suites and len(plants) > _MOST_PLANTS_NAMED:
        names = ", ".join(dict.fromkeys(suites))
        table.attrs["plant"] = f"{count(len(plants), 'plant')} ({names})"
    return table
