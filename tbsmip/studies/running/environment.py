"""Where a run is made: the machine, and the versions of the libraries that its result may depend on."""

import functools
import os
import platform
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata

from tbsmip.studies.running.fingerprints import code_fingerprint

# A new release of one of these may draw other random numbers, or break a tie the other way.
_LIBRARIES = ("cbcbox", "deap", "highspy", "numba", "numpy", "pulp", "pyomo", "scipy")
# In hexadecimal digits. That is enough to tell two states of some code apart in a record.
SHORT_DIGEST = 12


@dataclass(frozen=True)
class Environment:
    """What a run records of the process that made it.

    Attributes:
        machine: The host's name, its system, its kind of processor and its cores.
        libraries: The version of Python and of each library, as in "numpy==2.1.0".
    """

    machine: str
    libraries: tuple[str, ...]


def this_environment(packages: frozenset[str] = frozenset()) -> Environment:
    """That of this process. `packages` are those that a user's own code imports, beside the usual libraries."""
    versions = {"python": platform.python_version()}
    versions["tbsmip"] = f"{_version('tbsmip')}+{code_fingerprint()[:SHORT_DIGEST]}"
    for library in _LIBRARIES:
        versions[library] = _version(library)
    for package in sorted(packages):
        versions[package] = _version_of_package(package)
    versions["TBSMIP_CBC"] = os.environ.get("TBSMIP_CBC", "")

    libraries = tuple(f"{name}=={version}" for name, version in versions.items() if version)
    system = f"{platform.system()} {platform.release()}"
    return Environment(f"{platform.node()}, {system}, {platform.machine()}, {os.cpu_count()} cores", libraries)


def on_mixed_versions(environments: Iterable[Environment]) -> list[str]:
    """A warning if the runs of one study were made with different versions of some library."""
    by_name = defaultdict(set)
    for environment in environments:
        for library in environment.libraries:
            name, _, version = library.partition("==")
            by_name[name].add(version)
    mixed = [f"{name} {' and '.join(sorted(versions))}" for name, versions in by_name.items() if len(versions) > 1]
    if not mixed:
        return []
    return [f"the workers have different libraries ({', '.join(mixed)}), so their runs may not be comparable"]


@functools.cache
def _version(library: str) -> str:
    """It is empty for a library that is not installed. A process keeps the version that it began with."""
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""


@functools.cache
def _version_of_package(package: str) -> str:
    return "+".join(library.version for library in distributions_of(package))


def distributions_of(package: str) -> list[metadata.Distribution]:
    """What was installed to give this package. It may have another name, as scikit-learn has for sklearn."""
    names = [package] if _version(package) else metadata.packages_distributions().get(package, [])
    return [metadata.distribution(name) for name in sorted(names)]
