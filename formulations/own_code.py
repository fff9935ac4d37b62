"""Find a user's own problem or solver from its name in the form `module:name`."""

import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import TypeGuard

from tbsmip.errors import InputError, quote, suggest


def names_own_code(choice: object) -> TypeGuard[str]:
    """Whether a problem or a solver is given as `module:name`."""
    return isinstance(choice, str) and ":" in choice


def own_code(kind: str, reference: str) -> object:
    """Import what a reference names. The module is looked for in the working folder, and then where Python looks.

    Args:
        kind: "problem" or "solver", for a message.
        reference: `module:name`. The path of a `.py` file may stand for the module.

    Raises:
        InputError: If there is no such module or name, or the module fails as it is imported.
    """
    where = f"{kind} {quote(reference)}"
    module_name, _, name = reference.rpartition(":")
    folder = Path.cwd()
    if module_name.endswith(".py"):
        file = folder / module_name
        if not file.is_file():
            raise InputError(f"{where}: there is no file {file}; check its path")
        folder = file.parent
        module_name = file.stem
    if not name or not all(module_name.split(".")):
        raise InputError(f'{where}: give a module and a name in it, as in "my_module:my_{kind}"')

    module = _imported(where, module_name, folder)
    if not hasattr(module, name):
        raise InputError(f"{where}: module {module_name} has no {quote(name)}; {suggest(name, _own_names(module))}")
    return getattr(module, name)


def _imported(where: str, module_name: str, folder: Path) -> ModuleType:
    importlib.invalidate_caches()  # The file may be newer than Python's listing of its folder.
    _refuse_a_name_in_use(where, module_name, folder)
    try:
        with _searched_first(folder):
            return importlib.import_module(module_name)
    except Exception as error:
        is_missing = isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}.")
        if is_missing:
            raise InputError(
                f"{where}: no module {quote(module_name)} is in the working folder or installed; check its spelling, "
                "or give the path of its .py file"
            ) from None
        raise InputError(f"{where}: importing {module_name} failed{_place_of(error)}; mend it") from error


def _refuse_a_name_in_use(where: str, module_name: str, folder: Path) -> None:
    """Python would pass over the user's file for a module of the same name that it has already loaded."""
    package, *_ = module_name.split(".")
    loaded = sys.modules.get(package)
    local = PathFinder.find_spec(package, [str(folder)])
    if loaded is None or local is None or local.origin is None:
        return
    loaded_file = getattr(loaded, "__file__", None)
    is_the_users = loaded_file and Path(loaded_file).resolve() == Path(local.origin).resolve()
    if not is_the_users:
        raise InputError(f"{where}: another module called {quote(package)} is in use; rename {local.origin}")


@contextmanager
def _searched_first(folder: Path) -> Iterator[None]:
    """Put a folder first on Python's path, and afterwards last.

    There it hides no library, and still serves the module's own late imports and the workers of a study.
    """
    entry = str(folder)
    sys.path.insert(0, entry)
    try:
        yield
    finally:
        sys.path.remove(entry)
    if entry not in sys.path:
        sys.path.append(entry)


def _place_of(error: Exception) -> str:
    """Where an import failed and why, as in " at mine.py, line 3: NameError: ..."."""
    cause = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    in_modules = [frame for frame in frames if frame.name == "<module>"]
    if not in_modules:  # A syntax error names its own place.
        return f": {cause}"
    first = in_modules[0]
    return f" at {Path(first.filename).name}, line {first.lineno}: {cause}"


def _own_names(module: ModuleType) -> list[str]:
    """The public names of a module, but for the modules, classes and functions that it has imported."""
    names = []
    for name, value in vars(module).items():
        is_imported = callable(value) and getattr(value, "__module__", None) != module.__name__
        if not (name.startswith("_") or is_imported or isinstance(value, ModuleType)):
            names.append(name)
    return names
