"""A plant with some changes, and its advice: first as the model estimates it, and then simulated."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tbsmip.app.changes import Changes
from tbsmip.app.runs import BUSY, Run, RunQueue, State
from tbsmip.errors import InputError
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant

if TYPE_CHECKING:
    from tbsmip.advice.advice import Advice

_STATES = {"waiting": "Waiting for its turn", "running": "Starting", "stopping": "Stopping"}
_STAGES = {
    "compiling": "Preparing the simulator, once on this computer",
    "searching": "Searching",
    "racing": "Comparing the best plans",
    "pricing": "Pricing the winner",
}


@dataclass(frozen=True)
class Snapshot:
    """A scenario at one moment. A page is made from these, as a run may end while the page is being written.

    Attributes:
        name: What the user calls it.
        changes: What it changes.
        advice: The best that is known: that of its latest run, or else of an earlier one, or else the estimate.
        problems: Why its run failed, or why it does not fit the plant.
        state: That of its latest run, or None if it does not fit the plant.
        version: It changes whenever there is more to show than progress.
        activity: What its run is doing, in words.
        done: The share of that which is done, if it is known.
    """

    name: str
    changes: Changes
    advice: "Advice | None" = None
    problems: tuple[str, ...] = ()
    state: State | None = None
    version: str = ""
    activity: str = ""
    done: float | None = None

    @property
    def is_busy(self) -> bool:
        return self.state in BUSY

    @property
    def is_complete(self) -> bool:
        """Whether another run would add nothing."""
        return self.state == "done" and not (self.advice and self.advice.stopped)


class Scenario:
    """One column of the comparison.

    Args:
        name: What the user calls it.
        typed: The fields of the form that were filled in.
        original: The plant without the changes.
        runs: What works out the simulated advice.
        advised: The plan that is advised for the original, if that is known.

    Attributes:
        changes: What `typed` says.
        job: The changed plant, with the margin and the fleets.
        run: The latest run of the job, if it has had one.
        misfit: Why the changes cannot be made to the plant as it is now read, if they cannot.

    Raises:
        InputError: If a change is not valid.
    """

    def __init__(
        self, name: str, typed: Mapping[str, str], original: Plant, runs: RunQueue, advised: Plan | None = None
    ) -> None:
        self.name = name
        self.original = original
        self.changes = Changes(original, typed, advised)
        self.job = self.changes.job()
        self.run: Run | None = None
        self.misfit: tuple[str, ...] = ()
        self._advised = advised
        self._runs = runs
        self._earlier: Advice | None = None

    @property
    def advice(self) -> "Advice | None":
        """That of the latest run, once it has any. Until then, what was known before: at first, the estimate."""
        run = self.run
        advice = run.advice if run and run.advice else self._earlier
        return self.changes.fair_to_today(advice) if advice else None

    @property
    def plan(self) -> Plan | None:
        advice = self.advice
        return advice.plan if advice else None

    @property
    def is_busy(self) -> bool:
        return bool(self.run and self.run.is_busy)

    def snapshot(self) -> Snapshot:
        run = self.run
        if run is None:
            return Snapshot(self.name, self.changes, problems=self.misfit)
        state = run.state  # It is read first and set last, so the rest is never older than it.
        progress = run.progress
        is_under_way = state == "running"
        return Snapshot(
            name=self.name,
            changes=self.changes,
            advice=self.advice,
            problems=run.problems,
            state=state,
            version=f"{run.number}-{state}",
            activity=_STAGES[progress.stage] if progress and is_under_way else _STATES.get(state, ""),
            done=progress.done if progress else None,
        )

    def estimate(self) -> None:
        from tbsmip.advice.advise import estimate_advice

        job = self.job
        self._earlier = estimate_advice(job.plant, job.margin, job.devices, near=self._advised)

    def simulate(self) -> None:
        if not (self.is_busy or self.misfit):
            self._earlier = self.advice
            self.run = self._runs.add(self.job)

    def stop(self) -> None:
        if run := self.run:
            self._runs.stop(run)

    def abandon(self) -> None:
        if run := self.run:
            self._runs.stop(run, at_once=True)

    def for_plant(self, plant: Plant, advised: Plan | None) -> "Scenario":
        """The same changes to another plant. If they do not fit it, the scenario keeps them, and says why."""
        try:
            return Scenario(self.name, self.changes.typed, plant, self._runs, advised)
        except InputError as error:
            self.run = None
            self._earlier = None
            self.misfit = error.problems
            return self
