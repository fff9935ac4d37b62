"""Loads the plant that a command names, and keeps the command from writing over it."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from tbsmip.errors import InputError, InputWarning

if TYPE_CHECKING:
    from tbsmip.plant.plant import Plant


def load_plant(source: str, problem: str | None = None) -> "Plant":
    """Load a plant, and warn of values that are legal but hardly meant. Some matter only for one `problem`."""
    from tbsmip.files.checking.doubts import doubts
    from tbsmip.files.load import load

    plant = load(source)
    is_p2 = str(problem).lower() == "p2"
    for doubt in doubts(plant, with_p2=is_p2):
        warnings.warn(f"{source}: {doubt}", InputWarning, stacklevel=2)
    return plant


@contextlib.contextmanager
def opened(source: str, problem: str | None = None) -> Iterator["Plant"]:
    """Load a plant as `load_plant` does, and name its file in any complaint about a key that it lacks."""
    with naming_the_file(source):
        yield load_plant(source, problem)


@contextlib.contextmanager
def naming_the_file(source: str) -> Iterator[None]:
    """Name the plant's file in any complaint about a key that the plant lacks."""
    from tbsmip.network.choice import MissingFromPlant

    try:
        yield
    except MissingFromPlant as error:
        messages = [f"{source}: {message}" for message in error.problems]
        raise InputError(*messages) from None


def refuse_to_overwrite_plant(target: Path, sources: list[str]) -> None:
    """Raise `InputError` if `target` is the file of one of these plants, or a CSV file in the folder of one."""
    if not target.exists():
        return
    file = target.resolve()
    is_csv = target.suffix.lower() == ".csv"
    for source in sources:
        plant = Path(source).resolve()
        if plant == file or (is_csv and plant == file.parent):
            raise InputError(f"{target}: it holds the plant itself; choose another name")
