"""The types of a plant's values, with their ranges."""

import math
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from tbsmip.arguments import as_whole
from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.schema.keys import NamesAStation

Dispatch = Literal["fcfs", "mod-fcfs", "sttf"]
RULES: tuple[Dispatch, ...] = get_args(Dispatch)
RULE_SPELLINGS = {"nearest": "sttf", "nearest-first": "sttf", "fifo": "fcfs", "modfcfs": "mod-fcfs"}


def as_name(value: Any) -> Any:
    """Read 5, 5.0 and " 5" as the name "5"."""
    if isinstance(value, str):
        return value.strip()
    value = as_whole(value)
    return str(value) if type(value) is int else value


def as_rule(value: Any) -> Any:
    """Read "Nearest" as "sttf", and "MOD_FCFS" as "mod-fcfs"."""
    if not isinstance(value, str):
        return value
    word = "-".join(value.casefold().replace("_", " ").split())
    return word if word in RULES else RULE_SPELLINGS.get(word, value)


def dispatch_rule(name: str) -> Dispatch:
    """The rule that an argument names. Raises `InputError` if there is none."""
    rule: Dispatch = as_rule(name)
    if rule not in RULES:
        raise InputError(f"no dispatch rule {quote(name)}; {suggest(name, [*RULES, 'nearest'])}")
    return rule


def whole_units(allowance: float, size: float, most: int) -> int:
    """How many items of this `size` fit in `allowance`, up to `most`. 0.3 holds three of 0.1."""
    return most if size == 0 else math.floor(min(most, allowance / size * (1 + 1e-12)))


Name = Annotated[str, Field(strict=True, min_length=1), BeforeValidator(as_name)]
StationName = Annotated[Name, NamesAStation]
Label = Annotated[str, Field(strict=True), BeforeValidator(as_name)]
_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[_Number, Field(ge=0, le=input_limits.LARGEST_NUMBER)]
Positive = Annotated[_Number, Field(ge=input_limits.SMALLEST_NUMBER, le=input_limits.LARGEST_NUMBER)]
Share = Annotated[_Number, Field(ge=input_limits.SMALLEST_NUMBER, le=1)]
Batch = Annotated[int, Field(strict=True, ge=1, le=input_limits.MAX_BATCH), BeforeValidator(as_whole)]
Devices = Annotated[int, Field(strict=True, ge=1, le=input_limits.MAX_DEVICES), BeforeValidator(as_whole)]
Machines = Annotated[int, Field(strict=True, ge=1, le=input_limits.MAX_MACHINES), BeforeValidator(as_whole)]
Lot = Annotated[int, Field(strict=True, ge=1, le=input_limits.MAX_LOT), BeforeValidator(as_whole)]
Reserve = Annotated[int, Field(strict=True, ge=0, le=input_limits.MAX_DEVICES), BeforeValidator(as_whole)]
Factor = Annotated[_Number, Field(ge=1, le=input_limits.LARGEST_NUMBER)]
Hours = Annotated[_Number, Field(ge=1, le=24)]
Days = Annotated[_Number, Field(ge=1, le=7)]
Flag = Annotated[bool, Field(strict=True)]
Rule = Annotated[Dispatch, BeforeValidator(as_rule)]
