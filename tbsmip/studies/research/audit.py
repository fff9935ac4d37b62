"""Checks the library's table of best known plans against fresh solves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tbsmip.formulations.linear_problems import formulate
from tbsmip.instances.best_known import BestKnown
from tbsmip.instances.library import Instance
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import Answer, solve_job

# Another machine may round a sum of thousands of terms differently.
_ROUNDING = 1e-9
# The relative gap to which the table's optima are proven.
_PROOF_GAP = 1e-6


@dataclass(frozen=True)
class Audit:
    """What a fresh solve says of one instance's row.

    Attributes:
        faults: What is wrong with the row.
        confirmed: Whether the solve proved a bound as high as the row's.
        better_cost: The solve's cost, if that is lower than the row's.
    """

    faults: list[str]
    confirmed: bool
    better_cost: float | None


def audit(instances: Sequence[Instance], time_limit: float, runner: Runner | None = None) -> list[Audit]:
    """Make each plant again, price its stored plan, and solve it from nothing for up to `time_limit` seconds."""
    jobs = []
    for instance in instances:
        options = SolveOptions(instance.problem, time_limit=time_limit)
        jobs.append(solve_job(instance.plant, options))
    with StudyRun(runner) as study:
        answers = study.run(jobs)

    audits = []
    for instance, job, fresh in zip(instances, jobs, answers, strict=True):
        audits.append(_audit_one(instance, job.plant, fresh))
    return audits


def _audit_one(instance: Instance, plant: Plant, fresh: Answer) -> Audit:
    known = instance.best_known
    if instance.digest != known.digest:
        return Audit(["the plant is not the one that the table was made for"], confirmed=False, better_cost=None)
    faults = [*_faults_of_the_plan(plant, instance.problem, known), *_faults_of_the_bound(known, fresh)]

    # Each of the two bounds may stop short of the optimum by the gap of a proof.
    confirming_bound = known.bound * (1 - 2 * _PROOF_GAP)
    confirmed = fresh.bound is not None and fresh.bound >= confirming_bound
    cost_to_beat = known.cost * (1 - _PROOF_GAP)
    is_better = fresh.cost is not None and fresh.cost < cost_to_beat
    return Audit(faults, confirmed, better_cost=fresh.cost if is_better else None)


def _faults_of_the_plan(plant: Plant, problem: str, known: BestKnown) -> Iterator[str]:
    formulation = formulate(plant, problem)
    candidate = formulation.encode(known.batches, known.devices, known.lots)
    stored = Plan(known.batches, known.lots or known.batches, known.devices)
    if formulation.plan(candidate) != stored:
        yield "its plan is out of range"
        return
    (cost,), _ = formulation.score(candidate[None])
    if abs(cost - known.cost) > _ROUNDING * known.cost:
        yield f"its plan costs {cost:.10g}, not {known.cost:.10g}"


def _faults_of_the_bound(known: BestKnown, fresh: Answer) -> Iterator[str]:
    least_cost = known.cost
    if fresh.cost is not None:
        least_cost = min(least_cost, fresh.cost)
    if least_cost < known.bound * (1 - _ROUNDING):
        yield f"a plan costs {least_cost:.10g}, below its bound of {known.bound:.10g}"

    proving_bound = known.cost * (1 - _PROOF_GAP - _ROUNDING)
    if known.proven and known.bound < proving_bound:
        yield "its bound is too low for a proof"

    fresh_bound = fresh.bound or 0.0
    if fresh.status == "infeasible" or fresh_bound > known.cost * (1 + _ROUNDING):
        yield "a fresh solve rules out its cost"
