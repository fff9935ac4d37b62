"""What is known of a key of the plant file, gathered from its one declaration on an entry."""

import types
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

Kind = Literal["number", "whole", "text", "station", "choice", "flag"]


class Quantity(NamedTuple):
    """What a number measures: `top` per `bottom`."""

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

# The keys of the first release. Nothing is ever added here.
_FIRST_KEYS = {
    "top": "format name source time_unit distance_unit hours_per_day days_per_week",
    "fleet": "devices speed empty_speed pickup_time deposit_time travel_scv availability max_utilization capacity",
    "costs": "wip processor_wip handling_wip device device_price budget",
    "stations": "name kind machines scv setup time utilization",
    "parts": "name demand route times setups min_batch max_batch weight",
    "distances": "stations matrix",
}


@dataclass(frozen=True)
class About:
    """The part of a key's declaration that its type and default do not say."""

    help: str = ""
    quantity: Quantity = PLAIN
    aliases: str = ""  # Other names, best first, apart by spaces. The key's own comes first unless it is among them.
    otherwise: str = ""  # What holds where the key is left out, if no default value says it.
    spellings: Mapping[str, str] = field(default_factory=dict, hash=False)  # Other words for the values of a choice.
    per_stop: str = ""  # For a list with a value for each processing stop: the station's key that it overrides.


class NamesAStation:
    """Marks text that must be the name of a station."""


@dataclass(frozen=True)
class Key:
    """A key as readers, writers and the manual see it. `depth` is 0 for one value, 1 for a list and 2 for a matrix."""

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

    @cached_property
    def lenient(self) -> bool:
        """Whether tables that predate the key may have a column of its name with another meaning."""
        return self.name not in _FIRST_KEYS.get(self.table, "").split()

    @property
    def default_text(self) -> str:
        """What holds where the key is left out, in words. Empty if nothing does."""
        if self.otherwise or self.default is None:
            return self.otherwise
        if isinstance(self.default, bool):
            return str(self.default).lower()
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default)


def keys_of(table: str, entry: type[BaseModel]) -> dict[str, Key]:
    """An entry's keys by their names in a file. The tables that it holds are not among them."""
    keys = (_key(table, name, declared) for name, declared in entry.model_fields.items())
    return {key.name: key for key in keys if key is not None}


def _key(table: str, attribute: str, declared: FieldInfo) -> Key | None:
    facts = [*declared.metadata, *_unwrap(declared.annotation)]
    if any(isinstance(fact, type) and issubclass(fact, BaseModel) for fact in facts):
        return None
    about = next((fact for fact in facts if isinstance(fact, About)), About())
    values = [value for fact in facts if get_origin(fact) is Literal for value in get_args(fact)]
    kind = _kind(facts, values)
    choices = {value: value for value in values} | dict(about.spellings) if kind == "choice" else {}
    return Key(
        table=table,
        name=declared.alias or attribute,
        kind=kind,
        depth=facts.count(tuple),
        required=declared.is_required(),
        default=None if declared.is_required() else declared.default,
        least=next((fact.ge for fact in facts if hasattr(fact, "ge")), None),
        most=next((fact.le for fact in facts if hasattr(fact, "le")), None),
        quantity=about.quantity if kind in ("number", "whole") else None,
        choices=choices,
        aliases=tuple(about.aliases.split()),
        per_stop=about.per_stop,
        help=about.help,
        otherwise=about.otherwise,
    )


def _unwrap(annotation: object) -> Iterator[object]:
    """The types and constraints within an annotation, with `tuple` once for each level of lists."""
    origin, arguments = get_origin(annotation), get_args(annotation)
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


def _kind(facts: list[object], values: list[object]) -> Kind:
    if values:
        return "choice" if isinstance(values[0], str) else "whole"
    kinds: dict[type, Kind] = {NamesAStation: "station", str: "text", bool: "flag", int: "whole", float: "number"}
    return next(kind for marker, kind in kinds.items() if marker in facts)
