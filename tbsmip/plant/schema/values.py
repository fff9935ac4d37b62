"""The types of a plant's values, with their ranges."""

import math
from typing import Annotated, Literal, get_args, overload

from pydantic import AfterValidator, BeforeValidator, Field

from tbsmip.arguments import as_whole
from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant.input_limits import (
    LARGEST_NUMBER,
    MAX_BATCH,
    MAX_DEVICES,
    MAX_LOADS_PER_TRIP,
    MAX_LOT,
    MAX_MACHINES,
    MAX_STOPS,
    MAX_WORKERS,
    SMALLEST_NUMBER,
)
from tbsmip.plant.schema.keys import NamesAStation

Dispatch = Literal["fcfs", "mod-fcfs", "sttf"]
RULES: tuple[Dispatch, ...] = get_args(Dispatch)
RULE_SPELLINGS = {"nearest": "sttf", "nearest-first": "sttf", "fifo": "fcfs", "modfcfs": "mod-fcfs"}

# A quotient that should be whole may fall short by a rounding error, as 0.3 / 0.1 does.
_ROUNDING_ALLOWANCE = 1 + 1e-12


@overload
def as_name(value: str) -> str: ...
@overload
def as_name(value: object) -> object: ...
def as_name(value: object) -> object:
    """Read 5, 5.0 and " 5" as the name "5". Anything else is returned as it is, for the caller to judge."""
    if isinstance(value, str):
        return value.strip()
    value = as_whole(value)
    return str(value) if type(value) is int else value


def as_rule(value: object) -> object:
    """Read "Nearest" as "sttf", and "MOD_FCFS" as "mod-fcfs"."""
    if not isinstance(value, str):
        return value
    words = value.casefold().replace("_", " ").split()
    spelling = "-".join(words)
    if spelling in RULES:
        return spelling
    return RULE_SPELLINGS.get(spelling, value)


def dispatch_rule(name: str) -> Dispatch:
    """The rule that an argument names. Raises `InputError` if there is none."""
    spelling = as_rule(name)
    for rule in RULES:
        if rule == spelling:
            return rule
    suggestion = suggest(name, [*RULES, "nearest"])
    raise InputError(f"no dispatch rule {quote(name)}; {suggestion}")


def without_return(stops: tuple[str, ...]) -> tuple[str, ...]:
    """A tour's stops without the return to the first, which people often write at the end."""
    is_closed = len(stops) > 1 and stops[0] == stops[-1]
    return stops[:-1] if is_closed else stops


def whole_units(allowance: float, size: float, most: int) -> int:
    """How many items of this `size` fit in `allowance`, up to `most`. 0.3 holds three of 0.1."""
    if size == 0:
        return most
    fitting = allowance / size * _ROUNDING_ALLOWANCE
    return math.floor(min(most, fitting))


class Quantities(dict[str, float]):
    """Quantities by name. It has a hash, so that an entry which holds it has one too."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


Label = Annotated[str, Field(strict=True), BeforeValidator(as_name)]
Name = Annotated[str, Field(strict=True, min_length=1), BeforeValidator(as_name)]
StationName = Annotated[Name, NamesAStation]
Stops = Annotated[tuple[StationName, ...], Field(max_length=MAX_STOPS), AfterValidator(without_return)]
Flag = Annotated[bool, Field(strict=True)]
Rule = Annotated[Dispatch, BeforeValidator(as_rule)]

_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[_Number, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[_Number, Field(ge=SMALLEST_NUMBER, le=LARGEST_NUMBER)]
Share = Annotated[_Number, Field(ge=SMALLEST_NUMBER, le=1)]
Loss = Annotated[_Number, Field(ge=0, le=1)]
Factor = Annotated[_Number, Field(ge=1, le=LARGEST_NUMBER)]
Hours = Annotated[_Number, Field(ge=1, le=24)]
Days = Annotated[_Number, Field(ge=1, le=7)]

_WHOLE = BeforeValidator(as_whole)
Batch = Annotated[int, Field(strict=True, ge=1, le=MAX_BATCH), _WHOLE]
Lot = Annotated[int, Field(strict=True, ge=1, le=MAX_LOT), _WHOLE]
Devices = Annotated[int, Field(strict=True, ge=1, le=MAX_DEVICES), _WHOLE]
Reserve = Annotated[int, Field(strict=True, ge=0, le=MAX_DEVICES), _WHOLE]
Loads = Annotated[int, Field(strict=True, ge=1, le=MAX_LOADS_PER_TRIP), _WHOLE]
Machines = Annotated[int, Field(strict=True, ge=1, le=MAX_MACHINES), _WHOLE]
Workers = Annotated[int, Field(strict=True, ge=1, le=MAX_WORKERS), _WHOLE]
Position = Annotated[int, Field(strict=True, ge=1, le=MAX_STOPS), _WHOLE]

Components = Annotated[dict[Name, Positive], AfterValidator(Quantities)]
