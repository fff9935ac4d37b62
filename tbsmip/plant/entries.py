"""The tables of a plant file: their keys, types, ranges and defaults."""

import math
from numbers import Integral, Real
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from tbsmip.plant import limits

DEFAULT_MAX_BATCH = 10


def as_whole(value: Any) -> Any:
    """Read 5.0 as 5. Anything else is left for validation to judge."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) or float(value).is_integer() else value  # type: ignore[call-overload]


def as_name(value: Any) -> Any:
    """Read 5, 5.0 and " 5" as the name "5"."""
    if isinstance(value, str):
        return value.strip()
    value = as_whole(value)
    return str(value) if type(value) is int else value


def whole_units(allowance: float, each: float, most: int) -> int:
    """How many items of size `each` fit in `allowance`, up to `most`. 0.3 holds three of 0.1."""
    return most if each == 0 else math.floor(min(most, allowance / each * (1 + 1e-12)))


Name = Annotated[str, Field(strict=True, min_length=1), BeforeValidator(as_name)]
Label = Annotated[str, Field(strict=True), BeforeValidator(as_name)]
_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[_Number, Field(ge=0, le=limits.LARGEST_NUMBER)]
Positive = Annotated[_Number, Field(ge=limits.SMALLEST_NUMBER, le=limits.LARGEST_NUMBER)]
Share = Annotated[_Number, Field(ge=limits.SMALLEST_NUMBER, le=1)]
Batch = Annotated[int, Field(strict=True, ge=1, le=limits.MAX_BATCH), BeforeValidator(as_whole)]
Devices = Annotated[int, Field(strict=True, ge=1, le=limits.MAX_DEVICES), BeforeValidator(as_whole)]
Machines = Annotated[int, Field(strict=True, ge=1, le=limits.MAX_MACHINES), BeforeValidator(as_whole)]


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Fleet(Entry):
    """Identical devices that carry one load at a time."""

    devices: Devices | None = None
    speed: Positive
    empty_speed: Positive | None = None
    pickup_time: Amount = 0.0
    deposit_time: Amount = 0.0
    travel_scv: Amount = 1.0
    availability: Share = 1.0
    max_utilization: Share = 1.0
    capacity: Positive | None = None


class Costs(Entry):
    """Rates per time unit, and what the fleet may cost to buy."""

    wip: Amount = 1.0
    processor_wip: Amount | None = None
    handling_wip: Amount | None = None
    device: Amount | None = None
    device_price: Amount | None = None
    budget: Amount | None = None


class Station(Entry):
    name: Name
    kind: Literal["process", "io"] = "process"
    machines: Machines = 1
    scv: Amount = 1.0
    setup: Amount = 0.0
    time: Amount | None = None
    utilization: Amount | None = None


class Part(Entry):
    """A part type. `times` and `setups` hold one value a processing stop; None leaves the station's in force."""

    name: Name
    demand: Positive
    route: Annotated[tuple[Name, ...], Field(max_length=limits.MAX_STOPS)]
    times: tuple[Amount | None, ...] | None = None
    setups: tuple[Amount | None, ...] | None = None
    min_batch: Batch = 1
    max_batch: Batch = DEFAULT_MAX_BATCH
    weight: Positive | None = None


class Distances(Entry):
    """A from-to chart whose rows are origins. None marks a way that no trip needs."""

    stations: Annotated[tuple[Name, ...], Field(max_length=limits.MAX_STATIONS)]
    matrix: tuple[tuple[Amount | None, ...], ...]


TABLES: dict[str, type[Entry]] = {
    "fleet": Fleet,
    "costs": Costs,
    "stations": Station,
    "parts": Part,
    "distances": Distances,
}
