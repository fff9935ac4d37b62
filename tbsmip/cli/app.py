"""The `tbsmip` command: its subcommands, and how errors become exit statuses."""

import sys
from typing import Annotated

import typer

from tbsmip.cli import (
    check,
    convert,
    evaluate,
    export,
    generate,
    instances,
    report,
    reproduce,
    simulate,
    solve,
    study,
    template,
)
from tbsmip.cli.input_warnings import told_warnings
from tbsmip.cli.process import tune_process
from tbsmip.cli.terminal import BAD_INPUT, set_encodings, tell
from tbsmip.cli.waiting import signs_of_life
from tbsmip.errors import InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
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
    if arguments is None:
        tune_process()
    set_encodings()
    try:
        with signs_of_life(), told_warnings():
            app(arguments, prog_name="tbsmip")
    except InputError as error:
        tell("error", error.problems)
        sys.exit(BAD_INPUT)
