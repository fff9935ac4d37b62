"""What the solvers of a study are held against: the library's best known plan, or a solve of its own."""

import dataclasses
from dataclasses import dataclass

from tbsmip.errors import InputError, quote
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import default_problem, objective_of
from tbsmip.instances.library import Instance
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.solvers.grid import count_plans
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Campaign
from tbsmip.studies.running.solve_jobs import Answer, answer
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE

_MOST_ENUMERATED = 20_000_000
# A short budget for the solvers must not make their yardstick a poor one.
_LONGER_THAN_A_RUN = 10


@dataclass(frozen=True)
class Case:
    """A plant with its problem. `known` is the library's answer, if the case is still the library's own."""

    plant: Plant
    options: SolveOptions
    suite: str | None = None
    known: Answer | None = None

    @property
    def problem_name(self) -> str:
        problem = self.options.problem or default_problem(self.plant, self.options.devices)
        if isinstance(problem, str | Objective):
            return objective_of(problem, self.plant).name
        return getattr(problem, "__name__", type(problem).__name__).lower()


def case_of(source: Plant | Instance, options: SolveOptions, dispatch: str | None) -> Case:
    if isinstance(source, Plant):
        return Case(source.with_dispatch(dispatch), options)
    if not isinstance(source, Instance):
        raise InputError(f"plants: found {quote(source)}; give plants, or instances as in tbsmip.instances.suite(NAME)")
    plant, best = source.plant, source.best_known
    options = dataclasses.replace(options, problem=options.problem or source.problem)
    changed = plant.with_dispatch(dispatch)
    is_unchanged = (options.problem, options.model, options.devices) == (source.problem, "classic", None)
    if not is_unchanged or options.common_batch or changed.fleet.dispatch != plant.fleet.dispatch:
        return Case(changed, options, source.suite)
    known = Answer("optimal" if best.proven else "feasible", cost=best.cost, bound=best.bound)
    return Case(plant, options, source.suite, known)


def references(cases: dict[str, Case], campaign: Campaign) -> dict[str, Answer]:
    jobs = {name: _reference_job(case) for name, case in cases.items() if case.known is None}
    solved = dict(zip(jobs, campaign.run(list(jobs.values())), strict=True))
    return {name: case.known or solved[name] for name, case in cases.items()}


def _reference_job(case: Case) -> Job[Answer]:
    limit = case.options.time_limit
    if limit is not None:
        limit = max(limit, min(_LONGER_THAN_A_RUN * limit, SECONDS_A_SOLVE))
    options = dataclasses.replace(case.options, time_limit=limit, evaluations=None)
    return Job(_reference, case.plant, {"options": options})


def _reference(plant: Plant, options: SolveOptions) -> Answer:
    """The default solver's answer; or enumeration's, where only that gives a proof."""
    try:
        default = answer(plant, options)
    except MissingFromPlant as error:
        raise InputError(*(f"plant {quote(plant.name)}: {problem}" for problem in error.problems)) from None
    if default.is_proven:
        return default
    formulation = options.formulation(plant)
    if count_plans(formulation) > _MOST_ENUMERATED:
        return default
    enumerated = answer(plant, dataclasses.replace(options, solver="enumeration"))
    return enumerated if enumerated.is_proven else default
