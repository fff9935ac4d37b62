"""Arguments that several commands share."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tbsmip.cli.input_warnings import load_plant
from tbsmip.errors import InputError, quote

if TYPE_CHECKING:
    from tbsmip.plant.plant import Plant

PlantSource = Annotated[str, typer.Argument(metavar="PLANT", help="A plant file or folder, or a shipped plant's name.")]
BatchList = Annotated[
    str | None,
    typer.Option(metavar="SIZES", help="Batch sizes in the file's order, as in 2,3,3; or one size for all."),
]
Lots = Annotated[
    str | None, typer.Option(metavar="SIZES", help="Lot sizes, like --batches. The default is the file's lots.")
]
Devices = Annotated[
    int | None, typer.Option("--devices", "--vehicles", metavar="N", help="The fleet size, in place of the file's.")
]
Dispatch = Annotated[
    str | None,
    typer.Option(
        metavar="fcfs|mod-fcfs|sttf", help="Which call a vehicle takes, in place of the file's rule. sttf: the nearest."
    ),
]
Evaluations = Annotated[int | None, typer.Option(metavar="N", help="Stop after scoring N candidates.")]
Model = Annotated[str, typer.Option(metavar="classic|refined", help="The WIP model.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same run.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the output if it exists.")]


@contextlib.contextmanager
def opened(source: str, problem: str | None = None) -> Iterator["Plant"]:
    """Load a plant, and name its file in any complaint about a key that it lacks."""
    from tbsmip.network.choice import MissingFromPlant

    try:
        yield load_plant(source, problem)
    except MissingFromPlant as error:
        raise InputError(*(f"{source}: {problem}" for problem in error.problems)) from None


def parse_sizes(text: str | None, flag: str) -> int | list[int] | None:
    """One size for all, or a list. None for a flag that is left out."""
    if text is None:
        return None
    try:
        sizes = [int(size) for size in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{flag}: found {quote(text)}; give whole numbers with commas, as in 2,3,3") from None
    return sizes[0] if len(sizes) == 1 else sizes


def parse_settings(pairs: list[str]) -> dict[str, Any]:
    """Read KEY=VALUE pairs. A value is a number, true or false where it can be, and else text."""
    settings = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set: found {quote(pair)}; write KEY=VALUE, as in population=100")
        try:
            parsed = json.loads(value)
        except ValueError:
            parsed = value
        settings[key.strip().replace("-", "_")] = parsed
    return settings
