"""One count of a report's runs: its own solves and simulations, and those of its studies."""

import dataclasses

from tbsmip.studies.running.runner import Runner


class RunCount:
    """Tells the runner's callback of every finished run. `expected` is how many the report may make itself."""

    def __init__(self, runner: Runner, expected: int) -> None:
        self._runner, self._done, self._left = runner, 0, expected

    def finished(self) -> None:
        self._done, self._left = self._done + 1, max(self._left - 1, 1)
        self._tell(0)

    def end(self) -> None:
        self._left = 0
        self._tell(0)

    def runner_for_a_study(self) -> Runner:
        before = self._done

        def count(done: int, total: int) -> None:
            self._done = before + done
            self._tell(total - done)

        return dataclasses.replace(self._runner, callback=count)

    def _tell(self, pending: int) -> None:
        if self._runner.callback is not None:
            self._runner.callback(self._done, self._done + pending + self._left)
