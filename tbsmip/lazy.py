"""Public names that are imported on first use, so that `import tbsmip` and `--help` stay quick."""

import importlib
import importlib.util
from collections.abc import Callable


def refuse_bare_import(package: str) -> None:
    """Three packages stand at the top of a checkout. Imported from there, they would make second copies of classes."""
    if not package.startswith("tbsmip."):
        raise ImportError(f'"{package}" is a part of tbsmip; import it as tbsmip.{package}', name=package)


def lazy_exports(package: str, /, **homes: str) -> tuple[list[str], Callable[[str], object], Callable[[], list[str]]]:
    """Return a package's `__all__`, `__getattr__` and `__dir__`. Its public submodules become attributes too.

    Args:
        package: The package's full name.
        **homes: For each public name, the submodule that defines it.
    """

    def find(name: str) -> object:
        if name in homes:
            home = importlib.import_module(f"{package}.{homes[name]}")
            return getattr(home, name)
        submodule = f"{package}.{name}"
        is_public = name.isidentifier() and not name.startswith("_")
        if is_public and importlib.util.find_spec(submodule):
            return importlib.import_module(submodule)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def public_names() -> list[str]:
        return sorted(homes)

    return public_names(), find, public_names
