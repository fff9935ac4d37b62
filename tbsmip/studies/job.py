"""One run of a study, and the fingerprints that say when two runs are the same."""

import functools
import hashlib
import importlib
import json
import os
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant

# In a checkout the last three stand outside the package's own folder.
_PACKAGES = ("tbsmip", "tbsmip.formulations", "tbsmip.instances", "tbsmip.solvers")
_LIBRARIES = ("cbcbox", "deap", "highspy", "numba", "numpy", "pulp", "pyomo", "scipy")


@dataclass(frozen=True)
class Job:
    """`function(plant, **settings)` gives plain data, which may depend on nothing but its arguments."""

    function: Callable[..., Any]
    plant: Plant
    settings: Mapping[str, Any] = field(default_factory=dict)

    def key(self, plant_digest: str) -> str | None:
        """None where a setting is a user's own function, whose code could change unnoticed."""
        try:
            settings = json.dumps(self.settings, sort_keys=True)
        except TypeError:
            return None
        return digest(f"{self.function.__module__}.{self.function.__qualname__}", plant_digest, settings)


def perform(job: Job, code: str) -> str:
    """Run a job wherever it lands. The answer travels as JSON, so a fresh one and a kept one are alike."""
    if code != code_fingerprint():
        raise InputError(
            f"the worker on {platform.node()} has other tbsmip code than this study began with; install one version "
            "everywhere, and restart both"
        )
    return json.dumps(job.function(job.plant, **job.settings), allow_nan=False)


def digest(*pieces: str) -> str:
    return hashlib.sha256(json.dumps(pieces).encode()).hexdigest()


def plant_fingerprint(plant: Plant) -> str:
    return digest(json.dumps(plant.to_dict(), sort_keys=True))


@functools.cache
def code_fingerprint() -> str:
    """Changes with any source or data file of the package, whatever its version says."""
    files = {}
    for package in _PACKAGES:
        root = Path(importlib.import_module(package).__path__[0])
        for folder, _, names in os.walk(root):
            for path in (Path(folder, name) for name in names if name.endswith((".py", ".json", ".toml"))):
                files["/".join([*package.split("."), *path.relative_to(root).parts])] = path.read_text("utf-8")
    return digest(json.dumps(files, sort_keys=True))


def library_versions() -> list[str]:
    """A new release of one of these may draw other random numbers, or break a tie the other way."""

    def version(library: str) -> str:
        try:
            return metadata.version(library)
        except metadata.PackageNotFoundError:
            return ""

    return [platform.python_version(), os.environ.get("TBSMIP_CBC", ""), *map(version, _LIBRARIES)]
