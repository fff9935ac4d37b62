"""Digests that say when two runs are the same: of the plant, and of this package's code."""

import functools
import hashlib
import importlib
import json
import os
from collections.abc import Iterator
from pathlib import Path

from tbsmip.plant.plant import Plant

# In a checkout the last three stand outside the package's own folder.
_PACKAGES = ("tbsmip", "tbsmip.formulations", "tbsmip.instances", "tbsmip.solvers")
_SOURCE_SUFFIXES = (".py", ".json", ".toml")


def digest(*pieces: str) -> str:
    """The SHA-256 of some texts, in hexadecimal. It also depends on where one text ends and the next begins."""
    joined = json.dumps(pieces)
    return hashlib.sha256(joined.encode()).hexdigest()


def plant_fingerprint(plant: Plant) -> str:
    """A digest that changes with any key of the plant."""
    text = json.dumps(plant.to_dict(), sort_keys=True)
    return digest(text)


@functools.cache
def code_fingerprint() -> str:
    """A digest that changes with any source or data file of the package, whatever its version says."""
    texts = {}
    for package in _PACKAGES:
        module = importlib.import_module(package)
        root = Path(module.__path__[0])
        prefix = package.replace(".", "/")
        for path in _source_files(root):
            name = path.relative_to(root).as_posix()
            texts[f"{prefix}/{name}"] = path.read_text("utf-8")
    return digest(json.dumps(texts, sort_keys=True))


def _source_files(root: Path) -> Iterator[Path]:
    for folder, _, names in os.walk(root):
        for name in names:
            if name.endswith(_SOURCE_SUFFIXES):
                yield Path(folder, name)
