"""One formulation on one backend, measured."""

from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo
from pyomo.repn import generate_standard_repn

from tbsmip.formulations.structure import structure_of
from tbsmip.plant.plant import Plant
from tbsmip.solvers.heuristics.scoring import best_of, probes
from tbsmip.solvers.mip.mip_solver import Mip, begin
from tbsmip.solvers.mip.models.form import Form
from tbsmip.solvers.mip.rounds import Rounds
from tbsmip.solvers.search import Search
from tbsmip.solvers.solve_options import SolveOptions


@dataclass(frozen=True)
class FormTrial:
    """The size and the two optima are those of the last round's model. `nodes` and `seconds` cover all rounds.

    `objective` is the true cost of the best answer that a round gave. What there is no answer for is None.
    """

    backend: str
    rounds: int
    nodes: int | None
    seconds: float
    variables: int | None = None
    integers: int | None = None
    constraints: int | None = None
    nonzeros: int | None = None
    lp_bound: float | None = None
    surrogate_objective: float | None = None
    objective: float | None = None


def run_trial(plant: Plant, options: SolveOptions, form: Form, backend: str) -> FormTrial:
    """The rounds alone, from the best plan whose batches are all alike: no local search before or after."""
    problem = options.formulation(plant)
    structure = structure_of(problem, Mip.name)
    settings = Mip(backend=backend, formulation=form, polish=False, patience=0)
    search = Search(problem, time_limit=options.time_limit)
    begin(search, settings)
    rounds = Rounds(search, structure, settings)
    if structure.constant < float("inf") and structure.most_devices > structure.limits.reserve:
        rounds.run(best_of(search, probes(search)).candidate)
    done, seconds, model = search.details["rounds"], search.seconds, rounds.latest
    nodes = [played["nodes"] for played in done]
    effort = search.details["backend"], len(done), None if None in nodes else sum(nodes), seconds
    if model is None or done[-1]["surrogate_objective"] is None:
        return FormTrial(*effort)

    size = _size(model.pyomo)
    with model.relaxed():
        is_solved = rounds.solve(model.pyomo, Search(problem, time_limit=options.time_limit))
    lp_bound = float(model.pyomo.surrogate.cost()) if is_solved else None
    best = min((played["objective"] for played in done if played["objective"] is not None), default=None)
    return FormTrial(*effort, *size, lp_bound, done[-1]["surrogate_objective"], best)


def _size(model: Any) -> tuple[int, int, int, int]:
    variables = list(model.component_data_objects(pyo.Var))
    rows = [len(generate_standard_repn(row.body).linear_vars) for row in model.component_data_objects(pyo.Constraint)]
    return len(variables), sum(variable.is_integer() for variable in variables), len(rows), sum(rows)
