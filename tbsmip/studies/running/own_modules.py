"""Tells a user's own modules from installed libraries, and finds what a function refers to."""

import contextlib
import dis
import functools
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import BuiltinMethodType, CodeType, FunctionType, ModuleType

# Python's flag on each class that was made while the program ran.
_HEAP_TYPE = 1 << 9


def is_own_module(name: str) -> bool:
    """Whether a module is neither this package's, nor Python's, nor installed. A notebook or a script is one's own."""
    package, *_ = name.split(".")
    if package == "tbsmip" or package in sys.builtin_module_names:
        return False
    module = sys.modules.get(name)
    if name == "__main__" or module is None:
        return True
    # A folder without an __init__.py has a path, and no file.
    location = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
    if location is None:
        return package not in sys.stdlib_module_names
    path = Path(location).resolve()
    if package in sys.stdlib_module_names and path.is_relative_to(Path(sys.base_prefix).resolve()):
        return False
    return not any(path.is_relative_to(folder) for folder in _library_folders())


@functools.cache
def _library_folders() -> list[Path]:
    folders = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    # Windows also lists the environment's top folder, which may be the user's project.
    return [Path(folder).resolve() for folder in folders if folder != sys.prefix]


def library_name(value: object) -> tuple[str, str] | None:
    """The module and the name under which a library offers this very function or class. None if it offers no such."""
    name = getattr(value, "__name__", None)
    if not isinstance(name, str):
        return None
    modules = [getattr(value, "__module__", None)]
    if isinstance(value, BuiltinMethodType):  # `random.random` is a method of one hidden generator, and has no module.
        modules.append(type(value.__self__).__module__)
    is_compiled_class = isinstance(value, type) and not value.__flags__ & _HEAP_TYPE
    for module in modules:
        if not isinstance(module, str) or is_own_module(module):
            continue
        if is_compiled_class or getattr(sys.modules.get(module), name, None) is value:
            return module, name
    return None


def global_names(function: FunctionType) -> list[str]:
    """The names that a function looks up in its module or among the built-ins, in order."""
    names = set()
    for code in _with_nested(function.__code__):
        for instruction in dis.get_instructions(code):
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                names.add(instruction.argval)
    return sorted(names)


def late_imports(function: FunctionType) -> Iterator[ModuleType]:
    """Import the modules that a function imports when it runs. One that fails is left for the run to report."""
    for code in _with_nested(function.__code__):
        instructions = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
        for place, instruction in enumerate(instructions):
            if instruction.opname != "IMPORT_NAME":
                continue
            # An import takes its two arguments from the instructions before it.
            level = instructions[place - 2].argval
            names = instructions[place - 1].argval
            with contextlib.suppress(Exception):
                yield __import__(instruction.argval, function.__globals__, None, names, level)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and classes which it defines."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)
