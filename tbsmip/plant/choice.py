"""Checks on what a user chooses for a plant: batch sizes, a fleet size, and numeric options."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import limits
from tbsmip.plant.entries import as_whole
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing

Batches: TypeAlias = int | Iterable[int] | Mapping[str, int]


def whole_number(where: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    whole = as_whole(value)
    if type(whole) is not int or not least <= whole <= most:
        span = f"of {least} or more" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{where}: found {quote(value)}; it must be a whole number {span}")
    return whole


def real_number(where: str, value: Any, *, zero_allowed: bool = False) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not is_number or value < 0 or (value == 0 and not zero_allowed):
        needed = "0 or more" if zero_allowed else "a number above 0"
        raise InputError(f"{where}: found {quote(value)}; it must be {needed}")
    return float(value)


def choose_batches(plant: Plant, batches: Batches) -> tuple[int, ...]:
    """One size for each part type, from one size for all, a list in the file's order, or sizes by name."""
    names = [part.name for part in plant.parts]
    if isinstance(batches, Mapping):
        batches = _in_order(batches, names)
    sizes = list(batches) if isinstance(batches, Iterable) and not isinstance(batches, str) else [batches] * len(names)
    if len(sizes) != len(names):
        raise InputError(
            f"batches: found {count(len(sizes), 'size')} ({listing(sizes)}) for {count(len(names), 'part type')}; "
            "give one for each, in the file's order, or a single size for all"
        )
    return tuple(
        whole_number(f"batches, part {quote(name)}", size, most=limits.MAX_BATCH)
        for name, size in zip(names, sizes, strict=True)
    )


def _in_order(sizes: Mapping[str, int], names: list[str]) -> list[int]:
    known = set(names)
    problems = [f"batches: no part {quote(name)}; {suggest(name, names)}" for name in sizes if name not in known]
    problems += [f"batches: no size for part {quote(name)}; add one" for name in names if name not in sizes]
    if problems:
        raise InputError(*problems)
    return [sizes[name] for name in names]


class MissingFromPlant(InputError):
    """The plant is valid but lacks a key that this task needs. The command line adds the file's name."""


def choose_devices(plant: Plant, devices: int | None) -> int:
    """The fleet size that was asked for, or else the plant's own."""
    if devices is not None:
        return whole_number("devices", devices, most=limits.MAX_DEVICES)
    if plant.fleet.devices is None:
        raise MissingFromPlant('fleet: "devices" is missing; add it, pass --devices, or let problem p3 choose it')
    return plant.fleet.devices
