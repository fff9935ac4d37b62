"""`tbsmip template`."""

from typing import Annotated

import typer

from tbsmip.cli.options import AsJson, Force, Output
from tbsmip.cli.terminal import tell
from tbsmip.errors import InputError


def template(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A .toml, .json or .xlsx file, or a folder for CSV files.")
    ] = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a plant to start from, with every key explained."""
    from tbsmip.files.load import load
    from tbsmip.files.save import plant_text
    from tbsmip.files.template import TEMPLATE, write_template

    if file is not None and output is not None:
        raise InputError(f"found two files to write, {file} and {output}; give one")
    if (target := file or output) is not None:
        tell("wrote", map(str, write_template(target, force)))
    if as_json:
        print(plant_text(load(TEMPLATE), as_json=True), end="")
    elif target is None:
        print(TEMPLATE.read_text(encoding="utf-8"), end="")
