"""What the studies and the report share on the command line: how they run."""

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.terminal import INTERRUPTED, progress_bar, tell
from tbsmip.errors import InputError

if TYPE_CHECKING:
    from tbsmip.studies.running.runner import Runner

Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes to use. The default is all cores.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
CacheFolder = Annotated[Path | None, typer.Option("--cache", metavar="FOLDER", help="Keep finished runs here.")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither reuse nor keep runs.")]
Today = Annotated[str | None, typer.Option("--today", "--batches", metavar="SIZES", help="The batch sizes of today.")]
TodayLots = Annotated[str | None, typer.Option("--today-lots", "--lots", metavar="SIZES", help="The lots of today.")]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Stop each solve after S seconds.")]
Problem = Annotated[str, typer.Option(metavar="p1|p2|p3", help="What is minimised, as in `tbsmip solve`.")]
Solver = Annotated[str | None, typer.Option(metavar="NAME", help="The default is the best solver that applies.")]
CommonBatch = Annotated[bool, typer.Option("--common-batch", help="One size for all part types.")]


@contextlib.contextmanager
def running(
    title: str, workers: int | None, scheduler: str | None, cache: Path | None, no_cache: bool
) -> Iterator["Runner"]:
    from tbsmip.studies.running.runner import Runner

    if no_cache and cache is not None:
        raise InputError("--cache: it contradicts --no-cache; leave one out")
    if scheduler is not None:  # Dask would log a traceback beside our own message on a lost cluster.
        logging.getLogger("distributed.client").disabled = True
    try:
        with progress_bar(title) as show:
            yield Runner(
                workers,
                scheduler,
                cache or not no_cache,
                lambda done, total: show(done / max(total, 1), f"{done:,} of {total:,} runs"),
            )
    except KeyboardInterrupt:
        tell(
            "interrupted", ["nothing was kept" if no_cache else "finished runs are kept; repeat the command to resume"]
        )
        raise typer.Exit(INTERRUPTED) from None


def refuse_the_plant(target: Path, sources: list[str]) -> None:
    for source in (Path(name).resolve() for name in sources if target.exists()):
        if source == target.resolve() or (source == target.resolve().parent and target.suffix.lower() == ".csv"):
            raise InputError(f"{target}: it holds the plant itself; choose another name")
