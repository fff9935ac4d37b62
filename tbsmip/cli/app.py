"""The `tbsmip` command: its subcommands, and how errors become exit statuses."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from tbsmip.cli import (
    advise,
    check,
    convert,
    evaluate,
    export,
    generate,
    instances,
    report,
    reproduce,
    serve,
    simulate,
    solve,
    study,
    template,
)
from tbsmip.cli.shared.elapsed_time import showing_elapsed_time
from tbsmip.cli.shared.terminal import BAD_INPUT, set_encodings, tell, told_warnings
from tbsmip.errors import InputError

# Imports make many objects and no garbage, so collecting as often as Python does would only slow the start.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    advise.advise,
    serve.serve,
    check.check,
    solve.solve,
    evaluate.evaluate,
    simulate.simulate,
    report.report,
    convert.convert,
    export.export,
    instances.instances,
    template.template,
    generate.generate,
    reproduce.reproduce,
):
    app.command()(command)
app.add_typer(study.app, name="study")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tbsmip {version('tbsmip')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """How many parts to move in one trip, and how many vehicles to buy.

    Exit status: 0 for an answer, 1 when there is no feasible one, 2 for bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run one command. Without `arguments` it reads the process's own, and takes the process to end with it."""
    if arguments is None:
        _tune_process()
    set_encodings()
    try:
        with showing_elapsed_time(), told_warnings():
            app(arguments, prog_name="tbsmip")
    except InputError as error:
        tell("error", error.problems)
        sys.exit(BAD_INPUT)


def _tune_process() -> None:
    """Spare the time that a short command would spend around its work. Call it before NumPy is imported."""
    # The matrices are small, and OpenBLAS's threads spin on every core from the moment that it is loaded.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    # What is left at the end need not be searched for cycles.
    atexit.register(gc.freeze)
