"""A plant with some changes, and its advice: first as the model estimates it, and then simulated."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from tbsmip.app.changes import Changes
from tbsmip.app.runs import Run, RunQueue
from tbsmip.errors import InputError
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant

if TYPE_CHECKING:
    from tbsmip.advice.advice import Advice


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
        self._advised = advised
        self._runs = runs
        self._earlier: Advice | None = None
        self._misfit: tuple[str, ...] = ()

    @property
    def advice(self) -> "Advice | None":
        """That of the latest run, once it has any. Until then, what was known before: at first, the estimate."""
        return self.run.advice if self.run and self.run.advice else self._earlier

    @property
    def plan(self) -> Plan | None:
        return self.advice.plan if self.advice else None

    @property
    def problems(self) -> tuple[str, ...]:
        return self.run.problems if self.run else self._misfit

    @property
    def is_busy(self) -> bool:
        return bool(self.run and self.run.is_busy)

    @property
    def version(self) -> str:
        """It changes whenever there is more to show than progress."""
        return f"{id(self.run)}-{self.run.state}" if self.run else ""

    def estimate(self) -> None:
        from tbsmip.advice.advise import estimate_advice

        job = self.job
        self._earlier = estimate_advice(job.plant, job.margin, job.devices, near=self._advised)

    def simulate(self) -> None:
        if not (self.is_busy or self._misfit):
            self._earlier = self.advice
            self.run = self._runs.add(self.job)

    def stop(self) -> None:
        if self.run:
            self._runs.stop(self.run)

    def abandon(self) -> None:
        if self.run:
            self._runs.stop(self.run, at_once=True)

    def for_plant(self, plant: Plant) -> "Scenario":
        """The same changes to another plant. If they do not fit it, the scenario keeps them, and says why."""
        try:
            return Scenario(self.name, self.changes.typed, plant, self._runs)
        except InputError as error:
            self.run = None
            self._earlier = None
            self._misfit = error.problems
            return self
