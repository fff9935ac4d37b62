"""The surrogate as a Pyomo model that a researcher can extend, solve and write out."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from tbsmip.arrays import Ints
from tbsmip.errors import InputError, quote
from tbsmip.formulations.diagnosis import diagnose
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.structure import structure_of
from tbsmip.network.choice import Batches, choose_batches
from tbsmip.output import written_whole
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import best_of, probes
from tbsmip.solvers.mip.mip_solver import Mip, begin
from tbsmip.solvers.mip.models.form import form_of
from tbsmip.solvers.mip.models.grids import every_option
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.model_files import lp_text
from tbsmip.solvers.mip.models.surrogate_model import MipModel
from tbsmip.solvers.mip.rounds import Rounds
from tbsmip.solvers.registry import make_solver
from tbsmip.solvers.result import Result
from tbsmip.solvers.search import Callback, Search
from tbsmip.solvers.solve import solve


class Surrogate:
    """`model` is a Pyomo model. Add linear constraints on `batch[part]`, `pick[part, size]` and `devices`.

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
        devices: int | None = None,
        common_batch: bool = False,
        around: Batches | None = None,
        **settings: Any,
    ) -> None:
        if settings.setdefault("polish", False) or "sizes" in settings:
            raise InputError(
                "settings: a Surrogate has every size, and a polish would ignore its constraints; omit both"
            )
        self._settings: Mip = make_solver(Mip.name, settings)  # type: ignore[assignment]
        # A constraint may call for a fleet that would not pay without it, so none is ruled out.
        self._problem = formulate(plant, problem, devices=devices, common_batch=common_batch, top=MAX_DEVICES)
        self._structure = structure_of(self._problem, Mip.name)
        if self._structure.constant == np.inf or self._structure.most_devices <= self._structure.limits.reserve:
            raise InputError(*diagnose(self._problem))
        self._model = MipModel(self._structure, every_option(self._structure), form_of(self._settings.formulation))
        self._linearise(self._first_centre(around))

    @property
    def model(self) -> Any:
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
        self._check_additions()

        def mip(search: Search) -> None:
            begin(search, self._settings)
            try:
                Rounds(search, self._structure, self._settings, self._model).run(self._centre)
            finally:
                self._linearise(self._centre if search.incumbent is None else search.incumbent)
                self._model.restore_values()

        result = solve(
            self._problem.plant, self._problem, solver=mip, top=top, time_limit=time_limit, callback=callback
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
            draft.write_text(lp_text(self.model, readable=True)[0], encoding="ascii")

    def _first_centre(self, around: Batches | None) -> Ints:
        search = Search(self._problem)
        if around is not None:
            sizes = self._problem.encode(choose_batches(self._problem.plant, around))[self._problem.variables.sizes]
            search.lower, search.upper = search.lower.copy(), search.upper.copy()
            search.lower[: len(sizes)] = search.upper[: len(sizes)] = sizes
        return descend(search, best_of(search, probes(search))).candidate

    def _linearise(self, centre: Ints) -> None:
        self._centre, settings = centre, self._settings
        self._model.minimise_cost(Linearisation(self._structure, centre, settings.breakpoints, settings.refine))

    def _check_additions(self) -> None:
        """Refuse what the next round would silently drop or ignore."""
        model = self.model
        objectives = model.component_data_objects(pyo.Objective, active=True)
        if [objective.name for objective in objectives] != ["surrogate.objective"]:
            raise InputError(
                "model: its objective was changed, but answers are ranked by the problem's own cost; solve the model "
                "with Pyomo itself, or write your own formulation"
            )
        lasting = {id(variable) for variable in model.component_data_objects(pyo.Var) if not _is_replaced(variable)}
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            if _is_replaced(constraint):
                continue
            is_linear = generate_standard_repn(constraint.body, quadratic=False).is_linear()
            if not is_linear or any(id(variable) not in lasting for variable in identify_variables(constraint.body)):
                raise InputError(
                    f"model: constraint {quote(constraint.name)} must be linear in batch, pick, devices and variables "
                    "of your own; write a function of one size as a sum over pick, and use nothing of model.surrogate"
                )


def _is_replaced(component: Any) -> bool:
    return bool(component.parent_block().name.partition(".")[0] == "surrogate")
