"""The cases of a study, and what their runs are held against: the library's best known cost, or a solve of its own."""

import dataclasses
import functools
from collections.abc import Iterable
from dataclasses import dataclass

from tbsmip.errors import InputError, quote
from tbsmip.formulations.linear_problems import resolved
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import default_problem, objective_of
from tbsmip.instances.library import Instance
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.solvers.grid import count_plans
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import StudyRun
from tbsmip.studies.running.solve_jobs import Answer, answer, answer_job
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, by_label, several

# Enumeration is tried for a proof up to this many plans. A higher limit proves more optima, and takes longer.
_MOST_ENUMERATED = 20_000_000
# The reference solve has this many times a run's time, so that a short budget does not make it a poor one.
_REFERENCE_TIME_MULTIPLE = 10


@dataclass(frozen=True)
class Case:
    """A plant with its problem.

    Attributes:
        plant: The factory, with the study's dispatch rule.
        options: The problem, the model and the budget.
        suite: The library's suite that it comes from, if any.
        known: The library's answer, if the study has changed nothing that it depends on.
    """

    plant: Plant
    options: SolveOptions
    suite: str | None = None
    known: Answer | None = None

    @property
    def problem_name(self) -> str:
        """The name of its objective, or else of its problem's class."""
        problem = self.options.problem or default_problem(self.plant, self.options.devices)
        if isinstance(problem, str | Objective):
            return objective_of(problem, self.plant).name
        if isinstance(problem, functools.partial):
            problem = problem.func
        name = getattr(problem, "__name__", type(problem).__name__)
        return name.lower()


def choose_cases(
    plants: Plant | Instance | Iterable[Plant | Instance], options: SolveOptions, dispatch: str | None = None
) -> dict[str, Case]:
    """A case for each plant or instance, by the name that the table gives it."""
    sources: list[object] = several("plants", plants)
    if options.problem is not None:  # It is the code by which a run is kept, and not its name.
        options = dataclasses.replace(options, problem=resolved(options.problem))
    named_cases = []
    for source in sources:
        case = _case_of(source, options, dispatch)
        name = case.plant.name or "Plant"
        named_cases.append((name, case))
    return by_label(named_cases)


def problem_names(cases: dict[str, Case]) -> str:
    """The cases' problems for a summary, as in "p1, p3"."""
    names = {case.problem_name for case in cases.values()}
    return ", ".join(sorted(names))


def _case_of(source: object, options: SolveOptions, dispatch: str | None) -> Case:
    if isinstance(source, Plant):
        return Case(source.with_dispatch(dispatch), options)
    if not isinstance(source, Instance):
        raise InputError(f"plants: found {quote(source)}; give plants, or instances as in tbsmip.instances.suite(NAME)")

    own_plant = source.plant
    plant = own_plant.with_dispatch(dispatch)
    options = dataclasses.replace(options, problem=options.problem or source.problem)
    has_own_rule = plant is own_plant
    if not has_own_rule or not _asks_own_problem(options, source):
        return Case(plant, options, source.suite)

    best = source.best_known
    known = Answer("optimal" if best.proven else "feasible", cost=best.cost, bound=best.bound)
    return Case(own_plant, options, source.suite, known)


def _asks_own_problem(options: SolveOptions, instance: Instance) -> bool:
    """Whether the options ask what the library's best known plan answers."""
    if options.problem != instance.problem or options.model != "classic":
        return False
    return options.devices is None and not options.common_batch


def reference_answers(cases: dict[str, Case], study: StudyRun) -> dict[str, Answer]:
    """The best answer for each case. Those that the library does not know are solved."""
    jobs = {name: _reference_job(case) for name, case in cases.items() if case.known is None}
    solved = study.run_by_key(jobs)
    return {name: case.known or solved[name] for name, case in cases.items()}


def _reference_job(case: Case) -> Job[Answer]:
    time_limit = case.options.time_limit
    if time_limit is not None:
        longer = min(_REFERENCE_TIME_MULTIPLE * time_limit, SECONDS_A_SOLVE)
        time_limit = max(time_limit, longer)
    options = dataclasses.replace(case.options, time_limit=time_limit, evaluations=None)
    return answer_job(_solve_for_reference, case.plant, options=options)


def _solve_for_reference(plant: Plant, options: SolveOptions) -> Answer:
    """The default solver's answer; or enumeration's, where only that gives a proof."""
    try:
        default = answer(plant, options)
    except MissingFromPlant as error:
        problems = [f"plant {quote(plant.name)}: {problem}" for problem in error.problems]
        raise InputError(*problems) from None
    if default.is_proven:
        return default

    formulation = options.formulation(plant)
    if count_plans(formulation) > _MOST_ENUMERATED:
        return default
    enumerated = answer(plant, dataclasses.replace(options, solver="enumeration"))
    return enumerated if enumerated.is_proven else default
