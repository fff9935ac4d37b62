"""`tbsmip template`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flags import AsJson, Force, Output
from tbsmip.cli.shared.terminal import tell
from tbsmip.errors import InputError


def template(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A .toml, .json or .xlsx file, or a folder for CSV files.")
    ] = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
    flows: Annotated[
        bool, typer.Option("--flows", help="The short form: a chart of trips, a chart of distances and a speed.")
    ] = False,
) -> None:
    """Write a plant to start from: a shop with parts, or with --flows just the trips to size a fleet for."""
    from tbsmip.files.template import template_text, write_template

    if file is not None and output is not None:
        raise InputError(f"found two files to write, {file} and {output}; give one")
    target = file or output
    if target is not None:
        files = write_template(target, force, flows)
        tell("wrote", files)
    if as_json or target is None:
        print(template_text(flows, as_json), end="")
