"""The digest of a user's own solver, problem or WIP function, by which its runs are kept.

It covers the text of each of the user's modules that is reached, as benchopt's covers a solver's file. That alone would
not do: a notebook has no file, a file may be edited after it was imported, and a setting may be changed from outside.
So it also covers the code as it is loaded, and every value and helper that this code refers to.
"""

import copyreg
import functools
import hashlib
import linecache
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CellType, CodeType, FunctionType, MappingProxyType, MemberDescriptorType, MethodType, ModuleType

from tbsmip.cached import cached_property
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.environment import distributions_of
from tbsmip.studies.running.fingerprints import digest, plant_fingerprint
from tbsmip.studies.running.own_modules import global_names, is_own_module, late_imports, library_name

_ATOMS = (type(None), type(...), bool, int, float, complex, str, bytes)
# With these, code can reach a helper without naming it.
_LOOKUPS_BY_TEXT = {"eval", "exec", "globals"}
# Unlike the next, this protocol gives an array's contents as bytes.
_PICKLE_PROTOCOL = 4


@dataclass(frozen=True)
class OwnSource:
    """What some code of a user's is made of.

    Attributes:
        digest: Changes with any edit of it. None if that cannot be promised.
        obstacle: Why there is no digest.
        modules: The user's modules that it reaches.
        libraries: The installed packages that it uses, by the names under which they are imported.
    """

    digest: str | None
    obstacle: str
    modules: frozenset[str]
    libraries: frozenset[str]


def own_source(code: object) -> OwnSource:
    """Read a function, a class or an object, with all that it refers to."""
    reader = _Reader()
    found = reader.digest_of(code)
    obstacle = next(iter(reader.obstacles), "")
    return OwnSource(None if obstacle else found, obstacle, frozenset(reader.modules), frozenset(reader.libraries))


def is_same_state(one: object, other: object) -> bool:
    """Whether two values are made of the same, also where they cannot be compared with `==`."""
    return one is other or _Reader().digest_of(one) == _Reader().digest_of(other)


class _Reader:
    """Walks from one object to all that it depends on, and notes the modules, libraries and obstacles on the way."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self.libraries: set[str] = set()
        self.obstacles: list[str] = []
        # The objects are held too, or a new one could take the id of one that is gone.
        self._seen: dict[int, tuple[int, object]] = {}

    def digest_of(self, value: object) -> str:
        kind = type(value)
        if kind in _ATOMS:
            return repr(value)
        if isinstance(value, tuple) and kind is tuple:
            return self._digest_of_all("tuple", value)
        if isinstance(value, set | frozenset) and kind in (set, frozenset):
            return digest("set", *sorted(map(self.digest_of, value)))
        if id(value) in self._seen:
            place, _ = self._seen[id(value)]
            return f"as at {place}"

        self._seen[id(value)] = len(self._seen), value
        try:
            return self._digest_of_all(kind.__name__, self._parts_of(value))
        except Exception:  # A lock or an open file cannot be taken apart, and a user's class may raise anything.
            self.obstacles.append(f"it uses a {kind.__name__} object, whose state cannot be read")
            return ""

    def _digest_of_all(self, label: str, values: Iterable[object]) -> str:
        return digest(label, *map(self.digest_of, values))

    def _parts_of(self, value: object) -> Iterable[object]:
        """What a value consists of, one level down."""
        if isinstance(value, ModuleType):
            return self._parts_of_module(value)
        if in_library := library_name(value):
            module, name = in_library
            return [name, *self._note_module(module)]
        match value:
            case FunctionType():
                return self._parts_of_function(value)
            case type():
                return self._parts_of_class(value)
            case CodeType():
                return _parts_of_code(value)
            case MethodType():
                return [value.__func__, value.__self__]
            case Plant():
                return [plant_fingerprint(value)]
            case property():
                return [value.fget, value.fset, value.fdel]
            case functools.cached_property():
                return [value.func]
            case MappingProxyType():
                return value.items()
        if hasattr(value, "__wrapped__") and not is_own_module(type(value).__module__):
            return [value.__wrapped__]  # What a cache or a compiler holds beside the function changes no result.
        return _pickled_parts(value)

    def _note_module(self, name: str) -> list[str]:
        """Note a module as a user's or a library's. Return its name, and the digests of its files."""
        package, *_ = name.split(".")
        notes = [name]
        if is_own_module(name):
            self.modules.add(name)
        elif package == "tbsmip" or package in sys.stdlib_module_names:
            return notes
        else:
            self.libraries.add(package)
            notes.append(_digest_of_installation(package))
        # A script also holds the study's own settings and plots, whose edits are to cost no runs.
        file = None if name == "__main__" else getattr(sys.modules.get(name), "__file__", None)
        if file:
            notes.append(self._digest_of_file(Path(file)))
        return notes

    def _digest_of_file(self, file: Path) -> str:
        try:
            return hashlib.sha256(file.read_bytes()).hexdigest()
        except OSError:
            self.obstacles.append(f"its source {file} cannot be read")
            return ""

    def _parts_of_module(self, module: ModuleType) -> Iterator[object]:
        yield from self._note_module(module.__name__)
        if is_own_module(module.__name__):
            yield from _without_specials(vars(module).items())

    def _parts_of_class(self, kind: type) -> Iterator[object]:
        yield from self._note_module(kind.__module__)
        yield kind.__qualname__
        yield kind.__bases__
        for name, member in _without_specials(vars(kind).items()):
            if name != "_abc_impl" and not isinstance(member, MemberDescriptorType):
                yield name, member

    def _parts_of_function(self, function: FunctionType) -> Iterator[object]:
        yield function.__code__
        yield function.__defaults__, function.__kwdefaults__, vars(function)
        yield tuple(_contents(cell) for cell in function.__closure__ or ())
        if _is_generated(function):
            return
        namespace = function.__globals__
        module = namespace.get("__name__", "")
        yield from self._note_module(module)
        if not is_own_module(module):  # It is a library's wrapper, and what it wraps is in its closure.
            return

        names = global_names(function)
        if not linecache.getlines(function.__code__.co_filename, namespace):
            self.obstacles.append(f"the source of {function.__name__} cannot be found")
        if _LOOKUPS_BY_TEXT.intersection(names) - namespace.keys():
            self.obstacles.append(f"{function.__name__} finds code through eval, exec or globals")
        for name in names:
            if name in namespace:
                yield name, namespace[name]
        yield from late_imports(function)


@functools.cache
def _digest_of_installation(package: str) -> str:
    """It covers all of a library's files. A user who installs their own package again seldom changes its version."""
    records = [library.read_text("RECORD") or "" for library in distributions_of(package)]
    return digest(*records)


def _is_generated(function: FunctionType) -> bool:
    """Whether it is a method that Python wrote for a dataclass or a named tuple. Those have no source."""
    has_no_file = function.__code__.co_filename == "<string>"
    return has_no_file and _is_special(function.__name__) and function.__name__ != "__call__"


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _without_specials(members: Iterable[tuple[str, object]]) -> list[tuple[str, object]]:
    """The members of a module or a class, without Python's own notes on it. Special methods stay."""
    kept = []
    for name, member in members:
        is_method = isinstance(member, FunctionType | staticmethod | classmethod) or hasattr(member, "__wrapped__")
        if is_method or not _is_special(name):
            kept.append((name, member))
    return sorted(kept, key=lambda pair: pair[0])


def _contents(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # The variable has no value yet.
        return None


def _parts_of_code(code: CodeType) -> list[object]:
    """All that decides what compiled code does. Its file and its line numbers do not."""
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_flags
    names = code.co_name, code.co_names, code.co_varnames, code.co_freevars
    return [code.co_code, code.co_exceptiontable, code.co_consts, arguments, names]


def _pickled_parts(value: object) -> Iterator[object]:
    """What pickle would store of an object, without the results that the object has only kept for later."""
    kind = type(value)
    reduce = copyreg.dispatch_table.get(kind)
    reduced = reduce(value) if reduce else value.__reduce_ex__(_PICKLE_PROTOCOL)
    yield kind
    if isinstance(reduced, str):
        yield reduced
        return
    for part in reduced:
        if isinstance(part, Iterator):  # The items of a list or a dictionary.
            yield tuple(part)
        elif type(part) is dict:
            yield tuple(item for item in part.items() if not _is_cached(kind, item[0]))
        else:
            yield part


def _is_cached(kind: type, name: object) -> bool:
    return isinstance(getattr(kind, str(name), None), cached_property | functools.cached_property)
