"""A solver's runs against the optimum: gaps, hits and the effort to reach a target."""

import dataclasses
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.arrays import finite_or_none
from tbsmip.studies.research.solver_runs import History, SolverRun
from tbsmip.studies.running.cost_figures import share_above

Effort: TypeAlias = Literal["seconds", "evaluations"]

EFFORTS: dict[str, int] = {"seconds": 0, "evaluations": 1}
HIT = 1e-6


def effort_to_target(history: History, optimum: float | None, target: float, effort: str) -> float:
    """The seconds or evaluations until the cost was within `target` of the optimum; infinite if it never was."""
    for step in history:
        gap = share_above(step[2], optimum)
        if gap is not None and gap <= max(target, HIT):
            return step[EFFORTS[effort]]
    return math.inf


@dataclass(frozen=True)
class GradedRun:
    """A run beside its plant's optimum, or the best cost that is known."""

    plant: str
    solver: str
    seed: int
    run: SolverRun
    optimum: float | None
    target: float

    @property
    def counts(self) -> bool:
        """Whether there was an answer to find, and the solver took the plant on."""
        return self.optimum is not None and self.run.status != "refused"

    @property
    def gap(self) -> float | None:
        return share_above(self.run.objective, self.optimum)

    @property
    def hit(self) -> bool | None:
        return self.gap is not None and self.gap <= HIT if self.counts else None

    def effort(self, effort: Effort) -> float:
        return effort_to_target(self.run.history, self.optimum, self.target, effort)

    def to_dict(self) -> dict[str, object]:
        return {
            "plant": self.plant,
            "solver": self.solver,
            "seed": self.seed,
            **{key.name: getattr(self.run, key.name) for key in dataclasses.fields(self.run)},
            "gap": self.gap,
            "hit": self.hit,
            "seconds_to_target": finite_or_none(self.effort("seconds")),
            "evaluations_to_target": finite_or_none(self.effort("evaluations")),
        }


@dataclass(frozen=True)
class Scores:
    """One solver over some runs. Gaps are those of the runs with an answer, and the times and efforts are medians.

    A run that misses the target counts as an endless effort, so there is no median unless most runs reach it.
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


def scores(graded: Sequence[GradedRun]) -> Scores:
    counted = [result for result in graded if result.counts]
    gaps = _known(result.gap for result in graded)
    return Scores(
        runs=len(graded),
        answered=sum(result.run.objective is not None for result in graded),
        hit_rate=_mean(result.hit for result in counted),
        median_gap=_median(gaps),
        mean_gap=_mean(gaps),
        worst_gap=max(gaps, default=None),
        seconds=_median(result.run.seconds for result in graded),
        evaluations=_mean(result.run.evaluations for result in graded),
        target_rate=_mean(result.effort("seconds") < math.inf for result in counted),
        seconds_to_target=_median(result.effort("seconds") for result in counted),
        evaluations_to_target=_median(result.effort("evaluations") for result in counted),
    )


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def _mean(values: Iterable[float | None]) -> float | None:
    known = _known(values)
    return statistics.fmean(known) if known else None


def _median(values: Iterable[float | None]) -> float | None:
    known = _known(values)
    return finite_or_none(statistics.median(known)) if known else None
