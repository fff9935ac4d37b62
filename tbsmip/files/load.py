"""Read a plant from a file, or by its shipped name."""

import json
import os
import tomllib
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, suggest
from tbsmip.instances.shipped import shipped_plants
from tbsmip.plant import limits
from tbsmip.plant.plant import Plant


def load(source: str | os.PathLike[str]) -> Plant:
    """Read a plant file, or a shipped plant by its name. Raises `InputError` with all of the file's faults."""
    path = _find(source)
    try:
        return Plant(**{"name": path.stem, **_read(path)})
    except InputError as error:
        raise InputError(*(f"{source}: {problem}" for problem in error.problems)) from None


def _find(source: str | os.PathLike[str]) -> Path:
    path, shipped = Path(source), shipped_plants()
    if path.is_file():
        return path
    if str(source) in shipped:
        return shipped[str(source)]
    raise InputError(f"{source}: no such file or shipped plant; {suggest(source, shipped)}")


def _read(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(f"the file is over the limit of {limits.MAX_FILE_BYTES:,} bytes")
        text = path.read_text(encoding="utf-8-sig")
        data = json.loads(text) if path.suffix.lower() == ".json" else tomllib.loads(text)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {error}") from None
    if not isinstance(data, dict):
        raise InputError("the file must hold one object with the keys of a plant")
    return data
