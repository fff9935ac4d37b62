"""Progress bars for the advice, a solve, a simulation and the runs of a study. Off a terminal they are silent."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from tbsmip.cli.shared.terminal import INTERRUPTED, tell
from tbsmip.errors import InputError
from tbsmip.text import count, printable

if TYPE_CHECKING:
    from tbsmip.advice.progress import AdviceProgress
    from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
    from tbsmip.studies.running.runner import Runner


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float | None, str], None]]:
    """Yield a function that shows the share done, or None if that is unknown, and a note."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    with bar:
        task = bar.add_task(printable(title), total=None, note="")

        def show(done: float | None, note: str) -> None:
            total = None if done is None else 1
            bar.update(task, total=total, completed=done, note=printable(note))

        yield show


def announce_compiling(progress: "SimulationProgress | AdviceProgress") -> None:
    if progress.stage == "compiling":
        tell("note", ["compiling the simulator; this is done once, and kept for later runs"])


@contextlib.contextmanager
def simulation_progress(title: str) -> Iterator["SimulationCallback"]:
    """Yield a callback that moves a progress bar, and says when the simulator has to be compiled."""
    with progress_bar(title) as show:

        def callback(progress: "SimulationProgress") -> None:
            announce_compiling(progress)
            show(progress.done, f"{progress.stage}, {count(progress.trips, 'trip')}")

        yield callback


@contextlib.contextmanager
def advice_progress() -> Iterator[Callable[["AdviceProgress"], None]]:
    """As `simulation_progress`, for the stages of `advise`."""
    with progress_bar("Advising") as show:

        def callback(progress: "AdviceProgress") -> None:
            announce_compiling(progress)
            show(progress.done, progress.stage)

        yield callback


@contextlib.contextmanager
def study_runner(
    title: str, workers: int | None, scheduler: str | None, cache: Path | None, no_cache: bool
) -> Iterator["Runner"]:
    """Yield the runner that the flags ask for, with a progress bar. On Ctrl-C, say what was kept, and exit."""
    from tbsmip.studies.running.runner import Runner

    if no_cache and cache is not None:
        raise InputError("--cache: it contradicts --no-cache; leave one out")
    if scheduler is not None:  # Dask would log a traceback beside our own message on a lost cluster.
        logging.getLogger("distributed.client").disabled = True
    try:
        with progress_bar(title) as show:

            def show_runs(done: int, total: int) -> None:
                show(done / max(total, 1), f"{done:,} of {total:,} runs")

            yield Runner(workers, scheduler, cache or not no_cache, show_runs)
    except KeyboardInterrupt:
        kept = "nothing was kept" if no_cache else "finished runs are kept; repeat the command to resume"
        tell("interrupted", [kept])
        raise typer.Exit(INTERRUPTED) from None
