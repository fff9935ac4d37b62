"""The surrogate as a Pyomo model that a researcher can extend, solve and write out."""

import dataclasses
import os
from pathlib import Path

import pyomo.core as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from tbsmip.arrays import Ints
from tbsmip.errors import InputError, quote
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.structure import structure_of
from tbsmip.network.caps import shop_caps
from tbsmip.network.choice import Batches, Devices, choose_batches
from tbsmip.output import written_whole
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import best_of, probes
from tbsmip.solvers.mip.good_plan import search_for_good_plan
from tbsmip.solvers.mip.mip_solver import Mip, prepare_search
from tbsmip.solvers.mip.models.form import form_of
from tbsmip.solvers.mip.models.grids import every_option, require_model
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.model_files import lp_text
from tbsmip.solvers.mip.models.surrogate_model import SurrogateModel
from tbsmip.solvers.mip.rounds import Rounds
from tbsmip.solvers.registry import make_solver
from tbsmip.solvers.result import Result
from tbsmip.solvers.search import Callback, Search
from tbsmip.solvers.solve import solve


class Surrogate:
    """The MIP solver's surrogate, open to constraints of your own.

    `model` is a Pyomo model. Add linear constraints on `batch[part]`, `pick[part, size]` and `devices`. With
    several fleets, `devices` is their sum, and each has its `fleet_size[name]`.

    Args:
        plant: The factory.
        problem: As in `solve`: a name or an `Objective`.
        devices: As in `solve`.
        common_batch: As in `solve`.
        around: The batches that it is first linearised about. The default is a good answer.
        **settings: The MIP solver's, such as `formulation`.

    Raises:
        InputError: If a setting is wrong, or the plant can never keep up or has too many options.
    """

    def __init__(
        self,
        plant: Plant,
        problem: str | Objective = "p1",
        *,
        devices: Devices | None = None,
        common_batch: bool = False,
        around: Batches | None = None,
        **settings: object,
    ) -> None:
        self._plant = plant
        self._settings = _checked_settings(settings)
        # A constraint may call for a fleet that would not pay without it, so none is ruled out.
        self._problem = formulate(plant, problem, devices=devices, common_batch=common_batch, top=MAX_DEVICES)
        self._structure = structure_of(self._problem, Mip.name)
        require_model(self._structure)
        options = every_option(self._structure)
        form = form_of(self._settings.formulation)
        self._model = SurrogateModel(self._structure, options, form)
        self._linearise_about(self._first_centre(around))

    @property
    def model(self) -> pyo.ConcreteModel:
        """The Pyomo model."""
        return self._model.pyomo

    def solve(self, *, top: int = 1, time_limit: float | None = None, callback: Callback | None = None) -> Result:
        """Re-linearise until it settles. Every answer keeps the model's constraints, and is scored by the true model.

        Afterwards the model is linearised about the best answer, and its variables hold that answer.

        Args:
            top: As in `tbsmip.solve`.
            time_limit: As in `tbsmip.solve`.
            callback: As in `tbsmip.solve`.

        Returns:
            The result.

        Raises:
            InputError: If the objective was changed, or an added constraint is not linear.
        """
        _check_objective(self.model)
        _check_added_constraints(self.model)

        def mip(search: Search) -> None:  # The result names its solver after this function.
            self._run_rounds(search)

        # An explanation of the plant's limits would not know the added constraints.
        result = solve(
            self._plant,
            self._problem,
            solver=mip,
            top=top,
            time_limit=time_limit,
            callback=callback,
            explain_limits=False,
        )
        if result.status != "unknown":
            return result
        hint = "the constraints added to the model may leave no feasible answer; relax them"
        return dataclasses.replace(result, reasons=(*result.reasons, hint))

    def write_lp(self, path: str | os.PathLike[str]) -> None:
        """Write the model as it stands in the LP format, with names that follow the parts'.

        Args:
            path: The file.

        Raises:
            InputError: If it cannot be written.
        """
        with written_whole(Path(path)) as draft:
            draft.write_text(lp_text(self.model), encoding="ascii")

    def _run_rounds(self, search: Search) -> None:
        prepare_search(search, self._settings)
        try:
            rounds = Rounds(search, self._structure, self._settings, self._model)
            rounds.run(self._centre)
        finally:
            best = self._centre if search.incumbent is None else search.incumbent
            self._linearise_about(best)
            self._model.restore_values()

    def _first_centre(self, around: Batches | None) -> Ints:
        """A local optimum of the true cost. If batches are given, only the lots and the fleet are searched."""
        search = Search(self._problem)
        if around is not None:
            self._fix_batches(search, around)
        elif shop_caps(self._problem.network):
            search = search_for_good_plan(self._problem)
        start = best_of(search, probes(search) if search.incumbent is None else search.incumbent)
        return descend(search, start).candidate

    def _fix_batches(self, search: Search, batches: Batches) -> None:
        candidate = self._problem.encode(choose_batches(self._plant, batches))
        sizes = self._problem.variables.sizes
        search.lower[sizes] = candidate[sizes]
        search.upper[sizes] = candidate[sizes]

    def _linearise_about(self, centre: Ints) -> None:
        self._centre = centre
        settings = self._settings
        linearisation = Linearisation(self._structure, centre, settings.breakpoints, settings.refine)
        self._model.minimise_cost(linearisation)


def _checked_settings(settings: dict[str, object]) -> Mip:
    if settings.get("polish") or "sizes" in settings:
        raise InputError("settings: a Surrogate has every size, and a polish would ignore its constraints; omit both")
    solver = make_solver(Mip.name, {"polish": False, **settings})
    assert isinstance(solver, Mip)
    return solver


def _check_objective(model: pyo.ConcreteModel) -> None:
    """Refuse an objective of the user's, which the next round would silently drop or ignore."""
    objectives = model.component_data_objects(pyo.Objective, active=True)
    names = [objective.name for objective in objectives]
    if names != ["surrogate.objective"]:
        raise InputError(
            "model: its objective was changed, but answers are ranked by the problem's own cost; solve the model "
            "with Pyomo itself, or write your own formulation"
        )


def _check_added_constraints(model: pyo.ConcreteModel) -> None:
    """Refuse a constraint that is not linear, or that uses a variable which the next round replaces."""
    variables = model.component_data_objects(pyo.Var)
    lasting = {id(variable) for variable in variables if not _is_replaced(variable)}
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if _is_replaced(constraint):
            continue
        is_linear = generate_standard_repn(constraint.body, quadratic=False).is_linear()
        used = {id(variable) for variable in identify_variables(constraint.body)}
        if not is_linear or not used <= lasting:
            raise InputError(
                f"model: constraint {quote(constraint.name)} must be linear in batch, pick, devices and variables "
                "of your own; write a function of one size as a sum over pick, and use nothing of model.surrogate"
            )


def _is_replaced(component: ComponentData) -> bool:
    """Whether the component lies within the block `surrogate`, which each round builds anew."""
    outermost, _, _ = component.parent_block().name.partition(".")
    return outermost == "surrogate"
