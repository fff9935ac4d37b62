"""A solver's runs against the optimum: gaps, hits and the effort to reach a target."""

import dataclasses
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.arrays import finite_or_none
from tbsmip.studies.research.solver_runs import EVALUATIONS, OBJECTIVE, SECONDS, History, SolverRun
from tbsmip.studies.running.cost_figures import share_above
from tbsmip.studies.running.environment import Environment

Effort: TypeAlias = Literal["seconds", "evaluations"]

# The column of a history that holds each kind of effort.
EFFORTS: dict[str, int] = {"seconds": SECONDS, "evaluations": EVALUATIONS}
# A gap up to this is a hit. It is the gap to which optima are proven by default.
HIT = 1e-6


def effort_to_target(history: History, optimum: float | None, target: float, effort: str) -> float:
    """The seconds or evaluations until the cost was within `target` of the optimum; infinite if it never was."""
    widest_gap = max(target, HIT)
    for step in history:
        gap = share_above(step[OBJECTIVE], optimum)
        if gap is not None and gap <= widest_gap:
            return step[EFFORTS[effort]]
    return math.inf


@dataclass(frozen=True)
class GradedRun:
    """A run beside its plant's optimum, or the best cost that is known.

    `target` is the gap that it is timed to. `environment` says where it was made, and `source` is the digest of any
    code of a user's in it.
    """

    plant: str
    solver: str
    seed: int
    run: SolverRun
    optimum: float | None
    target: float
    environment: Environment | None = None
    source: str | None = None

    @property
    def counts(self) -> bool:
        """Whether there was an answer to find, and the solver took the plant on."""
        return self.optimum is not None and self.run.status != "refused"

    @property
    def gap(self) -> float | None:
        """The share by which its answer lies above the optimum."""
        return share_above(self.run.objective, self.optimum)

    @property
    def hit(self) -> bool | None:
        """Whether it reached the optimum. None if the run does not count."""
        if not self.counts:
            return None
        return self.gap is not None and self.gap <= HIT

    def effort(self, effort: Effort) -> float:
        """What it spent until it reached the target; infinite if it never did."""
        return effort_to_target(self.run.history, self.optimum, self.target, effort)

    def to_dict(self) -> dict[str, object]:
        """The run as an entry of `attrs["runs"]`."""
        data: dict[str, object] = {"plant": self.plant, "solver": self.solver, "seed": self.seed}
        for field in dataclasses.fields(self.run):  # `asdict` would copy the whole history.
            data[field.name] = getattr(self.run, field.name)
        data["gap"] = self.gap
        data["hit"] = self.hit
        data["seconds_to_target"] = finite_or_none(self.effort("seconds"))
        data["evaluations_to_target"] = finite_or_none(self.effort("evaluations"))
        data["machine"] = self.environment.machine if self.environment else None
        data["libraries"] = self.environment.libraries if self.environment else None
        data["source"] = self.source
        return data


@dataclass(frozen=True)
class Scores:
    """One solver's figures over some runs, as docs/test-bed.md explains them.

    The gaps are those of the runs with an answer. A run that misses the target counts as an endless effort, so there
    is no median effort unless most runs reach it.
    """

    runs: int
    answered: int
    hit_rate: float | None
    median_gap: float | None
    mean_gap: float | None
    worst_gap: float | None
    seconds: float | None
    evaluations: float | None
    target_rate: float | None
    seconds_to_target: float | None
    evaluations_to_target: float | None
    errors: int


def scores_by_solver(graded: Sequence[GradedRun]) -> dict[str, Scores]:
    """Each solver's figures over these runs, in the order in which the solvers first appear."""
    by_solver: dict[str, list[GradedRun]] = {}
    for result in graded:
        by_solver.setdefault(result.solver, []).append(result)
    return {solver: _scores(own) for solver, own in by_solver.items()}


def _scores(graded: Sequence[GradedRun]) -> Scores:
    runs = [result.run for result in graded]
    gaps = _known(result.gap for result in graded)
    counted = [result for result in graded if result.counts]
    seconds_to_target = [result.effort("seconds") for result in counted]
    evaluations_to_target = [result.effort("evaluations") for result in counted]
    return Scores(
        runs=len(runs),
        answered=sum(run.objective is not None for run in runs),
        hit_rate=_mean(result.hit for result in counted),
        median_gap=_median(gaps),
        mean_gap=_mean(gaps),
        worst_gap=max(gaps, default=None),
        seconds=_median(run.seconds for run in runs),
        evaluations=_mean(run.evaluations for run in runs),
        target_rate=_mean(seconds < math.inf for seconds in seconds_to_target),
        seconds_to_target=_median(seconds_to_target),
        evaluations_to_target=_median(evaluations_to_target),
        errors=sum(run.status == "error" for run in runs),
    )


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def _mean(values: Iterable[float | None]) -> float | None:
    known = _known(values)
    return statistics.fmean(known) if known else None


def _median(values: Iterable[float | None]) -> float | None:
    known = _known(values)
    if not known:
        return None
    return finite_or_none(statistics.median(known))
