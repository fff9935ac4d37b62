"""Warnings about input files, shown as plain messages."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from tbsmip.cli.terminal import tell
from tbsmip.errors import InputWarning

if TYPE_CHECKING:
    from tbsmip.plant.plant import Plant


def load_plant(source: str, problem: str | None = None) -> "Plant":
    """Load a plant, and warn of values that are legal but hardly meant. Some matter only for one `problem`."""
    from tbsmip.files.checking.doubts import doubts
    from tbsmip.files.load import load

    plant = load(source)
    for doubt in doubts(plant, with_p2=str(problem).lower() == "p2"):
        warnings.warn(f"{source}: {doubt}", InputWarning, stacklevel=2)
    return plant


@contextlib.contextmanager
def told_warnings() -> Iterator[list[str]]:
    """Print each `InputWarning` as it comes, and add it to the list that is yielded."""
    told: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if issubclass(category, InputWarning):
            told.append(str(message))
            tell("warning", told[-1:])
        else:
            show_other(message, category, *rest)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield told
