"""What the studies and the report share on the command line: how they run, and how a study is shown and saved."""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tbsmip.cli.terminal import INTERRUPTED, NO_ANSWER, print_json, progress_bar, tell
from tbsmip.errors import InputError
from tbsmip.text import listing, number, percent, printable, table

if TYPE_CHECKING:
    import pandas as pd

    from tbsmip.studies.runner import Runner

Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes to use. The default is all cores.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
CacheFolder = Annotated[Path | None, typer.Option("--cache", metavar="FOLDER", help="Keep finished runs here.")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither reuse nor keep runs.")]
Today = Annotated[str | None, typer.Option("--today", "--batches", metavar="SIZES", help="The batch sizes of today.")]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Stop each solve after S seconds.")]
Problem = Annotated[str, typer.Option(metavar="p1|p2|p3", help="What is minimised, as in `tbsmip solve`.")]
Solver = Annotated[str | None, typer.Option(metavar="NAME", help="The default is the best solver that applies.")]
CommonBatch = Annotated[bool, typer.Option("--common-batch", help="One size for all part types.")]

_MOST_ROWS_SHOWN, _FIRST_ROWS = 200, 25
_SHARES = frozenset({"utilization", "hit_rate", "loss"})
_TEXTS = frozenset({"plant", "solver", "factor", "measure", "station", "policy"})


@contextlib.contextmanager
def running(
    title: str, workers: int | None, scheduler: str | None, cache: Path | None, no_cache: bool
) -> Iterator["Runner"]:
    from tbsmip.studies.runner import Runner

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
    for source in (Path(each).resolve() for each in sources if target.exists()):
        if source == target.resolve() or (source == target.resolve().parent and target.suffix.lower() == ".csv"):
            raise InputError(f"{target}: it holds the plant itself; choose another name")


def check_outputs(sources: list[str], output: Path | None, plot: Path | None) -> None:
    if output is not None:
        from tbsmip.files.results import table_writer

        table_writer(output)
        refuse_the_plant(output, sources)
    if plot is not None:
        from tbsmip.report.figures import plot_format

        plot_format(plot)


def present(study: "pd.DataFrame", answers: str, output: Path | None, plot: Path | None, as_json: bool) -> None:
    """Save and show a study. It has no answer if its column `answers` is empty."""
    from tbsmip.files.results import save_table, table_data

    if output is not None:
        save_table(study, output)
    if plot is not None:
        _save_plot(study, plot)
    if as_json:
        print_json(table_data(study))
    else:
        print(_as_text(study))
    tell("warning", study.attrs["warnings"])
    if study[answers].isna().all():
        tell("no answer", ["nothing in this study is feasible"])
        raise typer.Exit(NO_ANSWER)


def _save_plot(study: "pd.DataFrame", target: Path) -> None:
    from tbsmip.report.figures import save_plot

    with warnings.catch_warnings(record=True) as caught:  # A font may lack the letters of a name.
        save_plot(study, target)
    tell("warning", dict.fromkeys(f"{target}: {each.message}" for each in caught))


def _as_text(study: "pd.DataFrame") -> str:
    from tbsmip.files.results import records

    names, shown = list(study.columns), study if len(study) <= _MOST_ROWS_SHOWN else study.head(_FIRST_ROWS)
    header = [name.replace("_", " ").capitalize().replace("Wip", "WIP") for name in names]
    rows = [[_cell(*each) for each in row.items()] for row in records(shown)]
    left = max((place for place, name in enumerate(names, start=1) if name in _TEXTS), default=0)
    rest = f"\n... and {len(study) - len(rows):,} more rows; -o FILE or --json gives them all" * (
        len(study) > len(rows)
    )
    problem = study.attrs["summary"].get("problem")
    title = f"{study.attrs['plant'] or 'Plant'}: {study.attrs['study']} study{f', {problem}' if problem else ''}"
    findings = "\n".join(map(printable, study.attrs["findings"]))
    return "\n\n".join([printable(title), table(header, rows, text_columns=left) + rest, findings]).rstrip()


def _cell(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "" if name in ("cheapest", "rule_of_thumb") else "no"
    if isinstance(value, tuple):
        return listing(value, 10)
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    if name in ("scale", "capacity", "types_moved") or name.endswith("_rank"):
        return f"{value:g}"
    if name.endswith("_gap"):
        return f"{value:z.3%}"
    return percent(value) if name in _SHARES else number(value)
