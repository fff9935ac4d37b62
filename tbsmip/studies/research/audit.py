"""The library's table of best known plans, put to the test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tbsmip.formulations.linear_problems import formulate
from tbsmip.instances.best_known import BestKnown
from tbsmip.instances.library import Instance
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.runner import Campaign, Runner
from tbsmip.studies.running.solve_jobs import Answer, solving

# Another machine may round a sum of thousands of terms differently.
_ROUNDING = 1e-9
_PROOF_GAP = 1e-6


@dataclass(frozen=True)
class Audit:
    """What a fresh solve says of one instance's row. It has `confirmed` the bound if it proved one as high."""

    faults: list[str]
    confirmed: bool
    better_cost: float | None


def audit(instances: Sequence[Instance], time_limit: float, runner: Runner | None = None) -> list[Audit]:
    """Make each plant again, price its stored plan, and solve it from nothing for up to `time_limit` seconds."""
    plants = [instance.plant for instance in instances]
    options = SolveOptions(time_limit=time_limit)
    with Campaign(runner) as campaign:
        cases = zip(instances, plants, strict=True)
        answers = campaign.run([solving(plant, options, problem=instance.problem) for instance, plant in cases])
    return [_audit(*case) for case in zip(instances, plants, answers, strict=True)]


def _audit(instance: Instance, plant: Plant, fresh: Answer) -> Audit:
    known = instance.best_known
    if instance.digest != known.digest:
        return Audit(["the plant is not the one that the table was made for"], confirmed=False, better_cost=None)
    is_better = fresh.cost is not None and fresh.cost < known.cost * (1 - _PROOF_GAP)
    return Audit(
        faults=[*_on_the_plan(plant, instance.problem, known), *_on_the_bound(known, fresh)],
        confirmed=fresh.bound is not None and fresh.bound >= known.bound * (1 - 2 * _PROOF_GAP),
        better_cost=fresh.cost if is_better else None,
    )


def _on_the_plan(plant: Plant, problem: str, known: BestKnown) -> Iterator[str]:
    formulation = formulate(plant, problem)
    candidate = formulation.encode(known.batches, known.devices, known.lots)
    plan = formulation.plan(candidate)
    if (plan.batches, plan.lots, plan.devices) != (known.batches, known.lots or known.batches, known.devices):
        yield "its plan is out of range"
        return
    (cost,), _ = formulation.score(candidate[None])
    if abs(cost - known.cost) > _ROUNDING * known.cost:
        yield f"its plan costs {cost:.10g}, not {known.cost:.10g}"


def _on_the_bound(known: BestKnown, fresh: Answer) -> Iterator[str]:
    least = known.cost if fresh.cost is None else min(known.cost, fresh.cost)
    if least < known.bound * (1 - _ROUNDING):
        yield f"a plan costs {least:.10g}, below its bound of {known.bound:.10g}"
    if known.proven and known.bound < known.cost * (1 - _PROOF_GAP - _ROUNDING):
        yield "its bound is too low for a proof"
    if fresh.status == "infeasible" or (fresh.bound or 0.0) > known.cost * (1 + _ROUNDING):
        yield "a fresh solve rules out its cost"
