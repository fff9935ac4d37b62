"""The WIP models against simulation."""

import dataclasses
from collections.abc import Iterable

import pandas as pd

from tbsmip.errors import InputError
from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.network.build import network_of
from tbsmip.network.choice import Batches, Devices, choose_fleets, choose_plan, extreme_plan
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.simulation_options import SimulationOptions
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import solve_job, unproven_warnings
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, studied_fleet, traded_goal
from tbsmip.studies.running.table import study_table
from tbsmip.studies.validation.queue_comparison import compare_queues, varied_part
from tbsmip.studies.validation.ranking import compare_ranks
from tbsmip.studies.validation.sampling import Sampling


def validation_study(
    plant: Plant,
    *,
    part: str | None = None,
    sizes: int | Iterable[int] | None = None,
    radius: int | None = None,
    sample: int | None = None,
    batches: Batches | None = None,
    devices: Devices | None = None,
    replications: int | None = None,
    loads: int | None = None,
    seed: int = 0,
    runner: Runner | None = None,
    dispatch: str | None = None,
    lots: Batches | None = None,
    fleet: str | None = None,
    problem: ProblemChoice | None = None,
) -> pd.DataFrame:
    """Compare the models with simulation: queue by queue, or with a `radius` by rank.

    Args:
        plant: The factory.
        part: The part type whose batch size varies. The default is the one with the most moves.
        sizes: The sizes that it takes. In a plant of flows alone the fleet varies instead, and takes these sizes.
        radius: Instead, rank the feasible vectors that differ from the centre by at most this in every type.
        sample: Rank only so many of them, drawn at random.
        batches: The centre. The default is the classic optimum of P1.
        devices: The number of vehicles, by name for several fleets. The default is the plant's.
        replications: As in `simulate`.
        loads: As in `simulate`.
        seed: That of every simulation.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's.
        lots: Those that go with `batches`, where they are to be chosen.
        fleet: In a plant of flows alone, the name of the fleet that varies. The default is the first.
        problem: What the default centre is the optimum of, as in `solve`. The default is P1.

    Returns:
        A row for each size and queue; or with a radius, for each vector, and then the summary holds each model's
        `rank_correlation` and `loss`.

    Raises:
        InputError: If an argument is wrong, or those of the two forms are mixed.
    """
    if radius is None and sample is not None:
        raise InputError("sample: it goes with a radius; give one, or leave the sample out")
    if radius is not None and (part is not None or sizes is not None):
        raise InputError("radius: it varies every part type; leave out either it, or the part and its sizes")
    plant = plant.with_dispatch(dispatch)
    if not plant.parts:
        _refuse_for_flows(radius=radius, part=part)
    elif fleet is not None:
        raise InputError("fleet: a fleet varies only in a plant of flows alone; leave it out, or give its devices")
    varied = varied_part(network_of(plant), part) if plant.parts else studied_fleet(plant, fleet)
    if batches is None and lots is not None:
        raise InputError("lots: they go with batches; give those too")
    if batches is not None and problem is not None:
        raise InputError("problem: it chooses the centre; leave out either it or the batches")
    checked = SimulationOptions(replications, loads, None, seed)
    sampling = Sampling(checked.replications, checked.loads, checked.seed)

    with StudyRun(runner) as study:
        if batches is None:
            centre, warnings = _default_centre(plant, problem, devices, study)
        else:
            centre = choose_plan(plant, batches, devices, lots)
            warnings = []
        if radius is None:
            table, conclusion = compare_queues(plant, centre, varied, sizes, sampling, study)
        else:
            table, conclusion = compare_ranks(plant, centre, radius, sample, sampling, study)

    conclusion = dataclasses.replace(conclusion, warnings=warnings + conclusion.warnings)
    return study_table("validation", [plant], table, conclusion, study)


def _refuse_for_flows(**arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise InputError(f"{name}: a plant of flows alone has no batches to vary; leave it out")


def _default_centre(
    plant: Plant, problem: ProblemChoice | None, devices: Devices | None, study: StudyRun
) -> tuple[Plan, list[str]]:
    """The best plan, and any warnings. If no plan is feasible, it is the largest batches and lots, with the reasons."""
    goal = None if problem is None else traded_goal(plant, problem, devices)
    options = SolveOptions(goal, devices=devices, time_limit=SECONDS_A_SOLVE)
    best = study.run_one(solve_job(plant, options))
    if best.status == "error":
        warnings = [f"{best.reason}, so the centre is the plan with the largest sizes"]
    else:
        warnings = [*best.reasons, *unproven_warnings([best])]
    centre = best.plan or extreme_plan(plant, "largest", choose_fleets(plant, devices))
    return centre, warnings
