"""Measure one form of the surrogate on one backend, for the study of formulations."""

from dataclasses import dataclass, replace

import pyomo.core as pyo
from pyomo.repn import generate_standard_repn

from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import structure_of
from tbsmip.plant.plant import Plant
from tbsmip.solvers.heuristics.scoring import best_of, probes
from tbsmip.solvers.mip.backends.backend import Backend
from tbsmip.solvers.mip.mip_solver import Mip, prepare_search
from tbsmip.solvers.mip.models.form import Form
from tbsmip.solvers.mip.models.grids import can_be_modelled
from tbsmip.solvers.mip.models.surrogate_model import SurrogateModel
from tbsmip.solvers.mip.rounds import RoundRecord, Rounds
from tbsmip.solvers.search import Search
from tbsmip.solvers.solve_options import SolveOptions


@dataclass(frozen=True)
class FormTrial:
    """What one run took and found. The figures from `variables` on are None unless the last round had a cost.

    Attributes:
        backend: The backend that ran, which may have stood in for the one that was asked for.
        rounds: The rounds that gave an answer.
        nodes: The nodes of all rounds, or None if the backend does not tell.
        seconds: The time of all rounds.
        variables: The variables of the last round's model.
        integers: Those of them that are integer or binary.
        constraints: That model's constraints.
        nonzeros: The coefficients in them.
        lp_bound: The optimum of that model's LP relaxation.
        surrogate_objective: That model's value for its answer.
        objective: The true cost of the best answer that a round gave.
        batches: That answer's batch sizes.
        lots: Its lots.
        fleets: Its number of vehicles in each fleet.
        reason: The error that the run raised, if it did.
    """

    backend: str
    rounds: int
    nodes: int | None
    seconds: float | None
    variables: int | None = None
    integers: int | None = None
    constraints: int | None = None
    nonzeros: int | None = None
    lp_bound: float | None = None
    surrogate_objective: float | None = None
    objective: float | None = None
    batches: tuple[int, ...] | None = None
    lots: tuple[int, ...] | None = None
    fleets: tuple[int, ...] | None = None
    reason: str | None = None


def run_trial(plant: Plant, options: SolveOptions, form: Form, backend: str) -> FormTrial:
    """Run the rounds from the best plan whose batches are all alike, with no local search before or after."""
    problem = options.formulation(plant)
    structure = structure_of(problem, Mip.name)
    settings = Mip(backend=backend, formulation=form, polish=False, patience=0)
    search = Search(problem, time_limit=options.time_limit)
    prepare_search(search, settings)
    rounds = Rounds(search, structure, settings)
    if can_be_modelled(structure):
        start = best_of(search, probes(search))
        rounds.run(start.candidate)

    records = rounds.records
    trial = FormTrial(rounds.backend.name, len(records), _all_nodes(records), search.seconds)
    model = rounds.last_model
    if model is None or records[-1]["surrogate_objective"] is None:
        return trial

    trial = _with_size(trial, model)
    if rounds.best_answer is not None and isinstance(problem, Problem):
        plan = problem.plan(rounds.best_answer)
        trial = replace(trial, batches=plan.batches, lots=plan.lots, fleets=plan.fleets)
    fresh_clock = Search(problem, time_limit=options.time_limit)
    lp_bound = _lp_bound(model, rounds.backend, fresh_clock)
    surrogate_objective = records[-1]["surrogate_objective"]
    return replace(trial, lp_bound=lp_bound, surrogate_objective=surrogate_objective, objective=_least_cost(records))


def _all_nodes(records: list[RoundRecord]) -> int | None:
    nodes = 0
    for record in records:
        if record["nodes"] is None:
            return None
        nodes += record["nodes"]
    return nodes


def _least_cost(records: list[RoundRecord]) -> float | None:
    costs = [record["objective"] for record in records if record["objective"] is not None]
    return min(costs, default=None)


def _with_size(trial: FormTrial, model: SurrogateModel) -> FormTrial:
    variables = model.variables()
    integers = sum(variable.is_integer() for variable in variables)
    rows = list(model.pyomo.component_data_objects(pyo.Constraint))
    nonzeros = 0
    for row in rows:
        linear_form = generate_standard_repn(row.body)
        nonzeros += len(linear_form.linear_vars)
    return replace(trial, variables=len(variables), integers=integers, constraints=len(rows), nonzeros=nonzeros)


def _lp_bound(model: SurrogateModel, backend: Backend, search: Search) -> float | None:
    with model.relaxed():
        reply = backend.solve(model.pyomo, search)
    if reply is None:
        return None
    return float(model.pyomo.surrogate.cost())
