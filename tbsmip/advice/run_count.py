"""One count of an assessment's runs, for a progress bar: its own solves, and those of its studies."""

import dataclasses

from tbsmip.studies.running.runner import Runner


class RunCount:
    """Tells the runner's callback of every finished run.

    Args:
        runner: The user's runner.
        expected: About how many runs the assessment makes outside its studies.
    """

    def __init__(self, runner: Runner, expected: int) -> None:
        self._runner = runner
        self._done = 0
        self._left = expected

    def finished(self) -> None:
        """Count one run. At least one stays left, so that the bar is not full before the end."""
        self._done += 1
        self._left = max(self._left - 1, 1)
        self._tell()

    def end(self) -> None:
        self._left = 0
        self._tell()

    def runner_for_a_study(self) -> Runner:
        """A runner whose runs are added to this count."""
        done_before = self._done

        def count(done: int, total: int) -> None:
            self._done = done_before + done
            self._tell(left_in_study=total - done)

        return dataclasses.replace(self._runner, callback=count)

    def _tell(self, left_in_study: int = 0) -> None:
        total = self._done + left_in_study + self._left
        if self._runner.callback is not None:
            self._runner.callback(self._done, total)
