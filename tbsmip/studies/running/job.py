"""One run of a study, and the fingerprints that say when two runs are the same."""

import dataclasses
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
from typing import Any, Generic, TypeVar, get_type_hints

from pydantic import TypeAdapter

from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant

# In a checkout the last three stand outside the package's own folder.
_PACKAGES = ("tbsmip", "tbsmip.formulations", "tbsmip.instances", "tbsmip.solvers")
_LIBRARIES = ("cbcbox", "deap", "highspy", "numba", "numpy", "pulp", "pyomo", "scipy")

Output = TypeVar("Output")


@dataclass(frozen=True)
class Job(Generic[Output]):
    """`function(plant, **arguments)` gives plain data or a dataclass, which may depend on nothing but its arguments."""

    function: Callable[..., Output]
    plant: Plant
    arguments: Mapping[str, object] = field(default_factory=dict)

    def key(self, plant_digest: str) -> str | None:
        """None where an argument is a user's own code, which could change unnoticed."""
        try:
            arguments = json.dumps(self.arguments, sort_keys=True, default=_own_fields)
        except TypeError:
            return None
        return digest(f"{self.function.__module__}.{self.function.__qualname__}", plant_digest, arguments)

    def restore(self, data: object) -> Output:
        """The function's output again, from the plain data that it travelled as."""
        return _adapter(self.function).validate_python(data)


def perform(job: Job[Any], code: str) -> str:
    """Run a job wherever it lands. Its output travels as JSON, so a fresh one and a kept one are alike."""
    if code != code_fingerprint():
        raise InputError(
            f"the worker on {platform.node()} has other tbsmip code than this study began with; install one version "
            "everywhere, and restart both"
        )
    output = job.function(job.plant, **job.arguments)
    return json.dumps(_adapter(job.function).dump_python(output), allow_nan=False)


@functools.cache
def _adapter(function: Callable[..., Any]) -> TypeAdapter[Any]:
    return TypeAdapter(get_type_hints(function).get("return", Any))


def _own_fields(value: object) -> dict[str, object]:
    if not dataclasses.is_dataclass(value) or not type(value).__module__.startswith("tbsmip."):
        raise TypeError("it is not one of this package's dataclasses")
    return {"": type(value).__qualname__} | {key.name: getattr(value, key.name) for key in dataclasses.fields(value)}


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
