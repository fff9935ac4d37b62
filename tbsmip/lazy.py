"""Public names that are imported on first use, so that `import tbsmip` and `--help` stay quick."""

import importlib
import importlib.util
from collections.abc import Callable
from typing import Any


def refuse_bare_import(package: str) -> None:
    """Three packages stand at the top of a checkout. Imported from there, they would make second copies of classes."""
    if not package.startswith("tbsmip."):
        raise ImportError(f'"{package}" is a part of tbsmip; import it as tbsmip.{package}', name=package)


def lazy_exports(package: str, /, **homes: str) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__all__`, `__getattr__` and `__dir__`, given the submodule in which each name lives."""

    def find(name: str) -> Any:
        if name in homes:
            return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)
        if name.isidentifier() and name[0] != "_" and importlib.util.find_spec(f"{package}.{name}"):
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return sorted(homes), find, lambda: sorted(homes)
