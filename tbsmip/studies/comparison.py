"""Solvers against the proven optimum, over many plants and seeds."""

import dataclasses
import statistics
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from tbsmip.errors import InputError, quote
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.plant.choice import MissingFromPlant, whole_number
from tbsmip.plant.plant import Plant
from tbsmip.solvers.enumeration import count_candidates
from tbsmip.solvers.options import SolveOptions
from tbsmip.studies.answers import SECONDS_A_SOLVE, Answer, answer, several, share_above
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign, Runner
from tbsmip.studies.runs import Run, SolverChoice, by_label, run_solver, with_solver
from tbsmip.studies.table import Conclusion, study_table
from tbsmip.text import count, percent
from tbsmip.wip.models import ModelChoice

_HIT = 1e-6
_SOLVERS = ("exact", "genetic", "genetic:published", "mip")
_MOST_SEEDS = 100_000
_MOST_ENUMERATED = 20_000_000


@dataclass(frozen=True)
class _Graded:
    """A run beside its plant's optimum. `hit` is None where there is no optimum, or the solver refused."""

    plant: str
    solver: str
    seed: int
    run: Run
    optimum: float | None

    @property
    def gap(self) -> float | None:
        return share_above(self.run.objective, self.optimum)

    @property
    def hit(self) -> bool | None:
        if self.optimum is None or self.run.status == "refused":
            return None
        return self.gap is not None and self.gap <= _HIT

    def to_dict(self) -> dict[str, object]:
        which = {"plant": self.plant, "solver": self.solver, "seed": self.seed}
        return {**which, **dataclasses.asdict(self.run), "gap": self.gap, "hit": self.hit}


@dataclass(frozen=True)
class _Row:
    plant: str
    solver: str
    optimum: float | None
    proven: bool
    runs: int
    answered: int
    hit_rate: float | None
    mean_gap: float | None
    worst_gap: float | None
    seconds: float | None
    evaluations: float | None


def solver_study(
    plants: Plant | Iterable[Plant],
    solvers: str | Iterable[SolverChoice] | None = None,
    seeds: int | Iterable[int] = 5,
    *,
    problem: str | Objective = "p1",
    devices: int | None = None,
    model: ModelChoice = "classic",
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """Run each solver on each plant from each seed.

    Args:
        plants: The factories.
        solvers: Each is a name, a name and preset as in "genetic:published", a pair of a name and its settings, or a
            function of a `Search`.
        seeds: A number of them, or a list.
        problem: A problem's name, or an `Objective`.
        devices: As in `solve`.
        model: As in `solve`.
        common_batch: As in `solve`.
        time_limit: In seconds, for each run.
        runner: Where the runs are made and kept.

    Returns:
        A row for each plant and solver. Gaps are shares above `optimum`; where that is not `proven`, it is the best
        that any run found. `attrs["runs"]` has every run.

    Raises:
        InputError: If an argument is wrong, or a plant lacks a key that the problem needs.
    """
    options = SolveOptions(problem, None, model, devices, common_batch, time_limit=time_limit)
    named = by_label((plant.name or "Plant", plant) for plant in several("plants", plants))
    chosen = several("solvers", _SOLVERS if solvers is None else solvers)
    by_solver = by_label(with_solver(options, solver) for solver in chosen)
    seeds = _seeds(seeds)
    cases = [(plant, solver, seed) for plant in named for solver in by_solver for seed in seeds]
    jobs = [
        Job(run_solver, named[plant], {"options": dataclasses.replace(by_solver[solver], seed=seed)})
        for plant, solver, seed in cases
    ]
    with Campaign(runner) as campaign:
        answers = campaign.run([Job(_reference, plant, {"options": options}) for plant in named.values()])
        runs = dict(zip(cases, campaign.run(jobs), strict=True))
    references = dict(zip(named, answers, strict=True))
    optima = {
        name: _optimum(reference, [run for (plant, _, _), run in runs.items() if plant == name])
        for name, reference in references.items()
    }
    graded = {case: _Graded(*case, run, optima[case[0]]) for case, run in runs.items()}
    rows = [
        _row([graded[plant, solver, seed] for seed in seeds], references[plant].is_proven)
        for plant in named
        for solver in by_solver
    ]
    conclusion = Conclusion(
        summary={"problem": objective_of(problem, next(iter(named.values()))).name, "seeds": seeds},
        findings=list(_findings(list(graded.values()), references)),
        warnings=list(_warnings(graded.values(), references)),
    )
    table = study_table("solvers", list(named.values()), pd.DataFrame(rows), conclusion, campaign)
    table.attrs["runs"] = [run.to_dict() for run in graded.values()]
    return table


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Iterable) and not isinstance(seeds, str):
        return list(dict.fromkeys(whole_number("seeds", seed, least=0) for seed in several("seeds", seeds)))
    return list(range(whole_number("seeds", seeds, most=_MOST_SEEDS)))


def _reference(plant: Plant, options: SolveOptions) -> Answer:
    """The default solver's answer; or enumeration's, where only that gives a proof."""
    try:
        default = answer(plant, options)
    except MissingFromPlant as error:
        raise InputError(*(f"plant {quote(plant.name)}: {problem}" for problem in error.problems)) from None
    if default.is_proven:
        return default
    formulation = options.formulation(plant)
    if count_candidates(formulation.lower, formulation.upper) > _MOST_ENUMERATED:
        return default
    enumerated = answer(plant, dataclasses.replace(options, solver="enumeration"))
    return enumerated if enumerated.is_proven else default


def _optimum(reference: Answer, runs: list[Run]) -> float | None:
    if reference.is_proven:
        return reference.cost
    return min(_known([reference.cost, *(run.objective for run in runs)]), default=None)


def _row(graded: list[_Graded], proven: bool) -> _Row:
    runs, gaps = [one.run for one in graded], _known(one.gap for one in graded)
    times = _known(run.seconds for run in runs)
    return _Row(
        plant=graded[0].plant,
        solver=graded[0].solver,
        optimum=graded[0].optimum,
        proven=proven,
        runs=len(runs),
        answered=sum(run.objective is not None for run in runs),
        hit_rate=_mean(one.hit for one in graded),
        mean_gap=_mean(gaps),
        worst_gap=max(gaps, default=None),
        # The first run in a process also pays for loading the solver's libraries.
        seconds=statistics.median(times) if times else None,
        evaluations=_mean(run.evaluations for run in runs),
    )


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def _mean(values: Iterable[float | None]) -> float | None:
    known = _known(values)
    return statistics.fmean(known) if known else None


def _findings(graded: list[_Graded], references: dict[str, Answer]) -> Iterator[str]:
    is_open = any(reference.status == "feasible" for reference in references.values())
    target = "the best known answer" if is_open else "the optimum"
    for solver in dict.fromkeys(one.solver for one in graded):
        if hits := _known(one.hit for one in graded if one.solver == solver):
            yield f"{solver} reached {target} in {percent(statistics.fmean(hits))} of {count(len(hits), 'run')}."
    for plant, reference in references.items():
        if reference.status == "infeasible":
            yield from (f"{plant} has no answer: {reason}." for reason in reference.reasons)


def _warnings(graded: Iterable[_Graded], references: dict[str, Answer]) -> Iterator[str]:
    for plant, reference in references.items():
        if not reference.is_proven:
            yield f"no optimum is proven for {quote(plant)}, so its gaps are to the best answer of any run"
    for one in graded:
        if one.run.status == "refused":
            yield f"{one.solver} refused {quote(one.plant)}: {one.run.reason}"
