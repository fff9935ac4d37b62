"""What is known of a key of the plant file, gathered from its one declaration on an entry."""

import types
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

Kind = Literal["number", "whole", "text", "station", "choice", "flag"]


class Quantity(NamedTuple):
    """What a number measures: the dimension `top` per the dimension `bottom`. `example` is a value for messages."""

    top: str
    bottom: str
    example: str


PLAIN = Quantity("", "", "2")
SHARE = Quantity("share", "", "85%")
TIME = Quantity("time", "", "30 s")
RATE = Quantity("", "time", "400 / day")
DISTANCE = Quantity("distance", "", "12 m")
SPEED = Quantity("distance", "time", "1.5 m/s")
WEIGHT = Quantity("weight", "", "25 kg")
MONEY = Quantity("", "", "250")
COST_RATE = Quantity("", "time", "22000 / year")
SHARE_RATE = Quantity("share", "time", "20% / year")


@dataclass(frozen=True)
class About:
    """The part of a key's declaration that its type and default do not say.

    Attributes:
        help: What the key means, for the manual and the templates.
        quantity: What a number measures.
        aliases: Other names for the key, separated by spaces, the best first. The key's own name ranks before them,
            unless it is among them.
        otherwise: What holds where the key is left out, if no default value says it.
        spellings: Other words for the values of a choice.
        per_stop: For a list with a value for each processing stop, the station's key that it overrides.
    """

    help: str = ""
    quantity: Quantity = PLAIN
    aliases: str = ""
    otherwise: str = ""
    spellings: Mapping[str, str] = field(default_factory=dict, hash=False)
    per_stop: str = ""


class NamesAStation:
    """Marks text that must be the name of a station."""


# The first that matches counts, as a station's name is text too.
_KINDS: dict[type, Kind] = {NamesAStation: "station", str: "text", bool: "flag", int: "whole", float: "number"}


@dataclass(frozen=True)
class Key:
    """A key as readers, writers and the manual see it. The attributes that are not listed are those of `About`.

    Attributes:
        table: The table that holds the key, or "top".
        name: The key's name in a file.
        kind: The type of its values.
        depth: 0 for one value, 1 for a list and 2 for a matrix.
        required: Whether a file must give it.
        default: Its value where it is left out, or None.
        least: The smallest number allowed, or None.
        most: The largest number allowed, or None.
        choices: For a choice, the value that each accepted word stands for.
    """

    table: str
    name: str
    kind: Kind
    depth: int
    required: bool
    default: object
    least: float | None
    most: float | None
    quantity: Quantity | None
    choices: Mapping[str, str]
    aliases: tuple[str, ...]
    per_stop: str
    help: str
    otherwise: str

    @property
    def default_text(self) -> str:
        """What holds where the key is left out, in words. Empty if nothing does."""
        if self.otherwise or self.default is None:
            return self.otherwise
        if isinstance(self.default, bool):
            return str(self.default).lower()
        if isinstance(self.default, float):
            return f"{self.default:g}"
        return str(self.default)


def keys_of(table: str, entry: type[BaseModel]) -> dict[str, Key]:
    """An entry's keys by their names in a file. The tables that it holds are not among them."""
    keys = {}
    for attribute, declared in entry.model_fields.items():
        annotations = [*declared.metadata, *_unwrap(declared.annotation)]
        if any(_is_a_table(annotation) for annotation in annotations):
            continue
        name = declared.alias or attribute
        keys[name] = _key(table, name, declared, annotations)
    return keys


def _is_a_table(annotation: object) -> bool:
    if get_origin(annotation) is dict:
        return True
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _key(table: str, name: str, declared: FieldInfo, annotations: list[object]) -> Key:
    """Gather a key from its field and from the flat list of that field's types and constraints."""
    about = _about(annotations)
    literals = _literals(annotations)
    kind = _kind(annotations, literals)
    choices: dict[str, str] = {}
    if kind == "choice":
        choices = {str(value): str(value) for value in literals}
        choices.update(about.spellings)
    return Key(
        table=table,
        name=name,
        kind=kind,
        depth=annotations.count(tuple),
        required=declared.is_required(),
        default=None if declared.is_required() else declared.default,
        least=_bound(annotations, "ge"),
        most=_bound(annotations, "le"),
        quantity=about.quantity if kind in ("number", "whole") else None,
        choices=choices,
        aliases=tuple(about.aliases.split()),
        per_stop=about.per_stop,
        help=about.help,
        otherwise=about.otherwise,
    )


def _unwrap(annotation: object) -> Iterator[object]:
    """The types and constraints within an annotation, with `tuple` once for each level of lists."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    elif origin is tuple:
        yield tuple
        yield from _unwrap(arguments[0])
    elif origin in (Annotated, Union, types.UnionType):
        for argument in arguments:
            yield from _unwrap(argument)
    else:
        yield annotation


def _about(annotations: list[object]) -> About:
    for annotation in annotations:
        if isinstance(annotation, About):
            return annotation
    return About()


def _literals(annotations: list[object]) -> list[object]:
    values: list[object] = []
    for annotation in annotations:
        if get_origin(annotation) is Literal:
            values.extend(get_args(annotation))
    return values


def _bound(annotations: list[object], constraint: Literal["ge", "le"]) -> float | None:
    for annotation in annotations:
        if hasattr(annotation, constraint):
            return getattr(annotation, constraint)
    return None


def _kind(annotations: list[object], literals: list[object]) -> Kind:
    if literals:
        return "choice" if isinstance(literals[0], str) else "whole"
    return next(kind for marker, kind in _KINDS.items() if marker in annotations)
