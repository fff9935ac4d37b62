"""`write_report`: the advice as a page, and the model's own optimum for the caller."""

import dataclasses
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from tbsmip.advice.advice import Advice
from tbsmip.advice.advise import DEFAULT_TIME_LIMIT, advise
from tbsmip.advice.progress import AdviceProgress
from tbsmip.errors import InputError
from tbsmip.files.writing.result_tables import choose_format
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import ProblemName, default_problem
from tbsmip.network.choice import Batches, Devices
from tbsmip.network.today import Today
from tbsmip.plant.plant import Plant
from tbsmip.report.page.render import PAGE_SUFFIXES, write_page
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.solvers.result import Result
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.runner import Runner
from tbsmip.wip.models import ModelChoice

# The page does not show the model's optimum, so by default it must not wait long for a proof.
_SECONDS_TO_SOLVE = 10.0
# The runner's callback counts whole steps, so it is given the work in hundredths.
_STEP_COUNT = 100


@dataclass(frozen=True)
class ResultWithAdvice(Result):
    """The optimum of a model, and beside it the `advice` that the page shows. Their plans may differ."""

    advice: Advice = field(kw_only=True, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The keys of `solve`, and those of `advise` under "advice"."""
        return super().to_dict() | {"advice": self.advice.to_dict()}


def write_report(
    plant: Plant,
    target: str | os.PathLike[str],
    *,
    today: Batches | None = None,
    today_devices: Devices | None = None,
    problem: str | Objective | None = None,
    devices: Devices | None = None,
    model: ModelChoice = "classic",
    solver: str | None = None,
    common_batch: bool = False,
    time_limit: float | Literal["default"] | None = "default",
    simulate: bool = True,
    seed: int = 0,
    runner: Runner | None = None,
    callback: SimulationCallback | None = None,
    dispatch: str | None = None,
    today_lots: Batches | None = None,
    margin: float | None = None,
) -> ResultWithAdvice:
    """Write the plant's advice and its grounds as one page. With no plan to advise, the page says why.

    Args:
        plant: The factory.
        target: The page's path, which ends in .html.
        today: The batch sizes to compare with. The default is each part's own `today`.
        today_devices: Today's number of vehicles, given like `devices`. The default is the plant's.
        problem: A problem's name, or an `Objective`. Without one, the advice chooses as `advise` does. The result is
            then that of "p1"; or "p3" where no fleet size is known; or "fleet" for a plant of flows alone, or one that
            has no cost for a vehicle either.
        devices: The number of vehicles, which is then not chosen. Several fleets go by name, as in {"AMR": 3}.
        model: The result's model: "classic", "refined", or your own WIP function. It does not affect the page.
        solver: The result's solver. The default is the best one that applies. It does not affect the page.
        common_batch: Whether all part types share one batch size.
        time_limit: The seconds for the solve, and again for the advice, or None for no limit. By default the solve
            gets 10, and the advice as many as in `advise`.
        simulate: Whether to simulate. Without that, the page's figures are a model's estimates.
        seed: Fixes every random choice.
        runner: Gives the number of workers. Its callback is told how many hundredths of the work are done.
        callback: Gets the simulation's progress.
        dispatch: "fcfs", "mod-fcfs" or "sttf", in place of the plant's rule.
        today_lots: The lots to compare with. The default is each part's `today_lot`, its `lot`, or today's batch.
        margin: The growth in demand that the advice must stand, as in `advise`.

    Returns:
        The `Result` of the model's solve. Its attribute `advice` is the `Advice` that the page shows.

    Raises:
        InputError: If an argument is wrong, or the target cannot be written.
    """
    path = Path(target)
    choose_format(path, dict.fromkeys(PAGE_SUFFIXES))
    if not isinstance(problem, str | Objective | None):
        raise InputError("problem: a report must know what each cost is; give a problem's name, or an Objective")
    plant = plant.with_dispatch(dispatch)
    Today(today, today_lots, today_devices).check(plant)
    runner = runner or Runner()

    solving = SolveOptions(
        problem=problem or _usual_problem(plant, devices),
        solver=solver,
        model=model,
        devices=devices,
        common_batch=common_batch,
        seed=seed,
        time_limit=_SECONDS_TO_SOLVE if time_limit == "default" else time_limit,
        dispatch=dispatch,
    )
    result = solve_or_stop(plant, solving)
    advice = advise(
        plant,
        problem or None,
        margin,
        DEFAULT_TIME_LIMIT if time_limit == "default" else time_limit,
        seed,
        devices=devices,
        common_batch=common_batch,
        today=today,
        today_lots=today_lots,
        today_devices=today_devices,
        simulate=simulate,
        workers=runner.workers,
        callback=lambda progress: _pass_on(progress, runner, callback),
    )
    write_page(advice, path, common_batch)
    if runner.callback:
        runner.callback(_STEP_COUNT, _STEP_COUNT)

    attributes = {each.name: getattr(result, each.name) for each in dataclasses.fields(result)}
    return ResultWithAdvice(**attributes, advice=advice)


def _usual_problem(plant: Plant, devices: Devices | None) -> ProblemName:
    """The problem to solve if the user names none. Unlike `solve`, it chooses the fleet where no size is known."""
    fleets = plant.all_fleets
    if plant.parts and devices is None and not all(fleet.devices for fleet in fleets):
        return "fleet" if any(fleet.device is None for fleet in fleets) else "p3"
    return default_problem(plant, devices)


def _pass_on(progress: AdviceProgress, runner: Runner, callback: SimulationCallback | None) -> None:
    """Tell the two callbacks of `write_report` of the advice's progress, each in its own terms."""
    if runner.callback and progress.done is not None:
        steps_done = min(int(progress.done * _STEP_COUNT), _STEP_COUNT - 1)  # The last step writes the page.
        runner.callback(steps_done, _STEP_COUNT)
    if callback:
        is_compiling = progress.stage == "compiling"
        callback(SimulationProgress("compiling" if is_compiling else "replicating", progress.done))
