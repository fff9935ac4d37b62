"""Checks on what a user chooses for a plant: batch sizes, a fleet size, and numeric options."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote, suggest
from tbsmip.network.plan import Plan
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing

Batches: TypeAlias = int | Iterable[int] | Mapping[str, int]


def choose_batches(plant: Plant, batches: Batches, where: str = "batches") -> tuple[int, ...]:
    """One size for each part type, from one size for all, a list in the file's order, or sizes by name."""
    sizes = by_part(plant, batches, where, "size")
    return tuple(
        whole_number(f"{where}, part {quote(part.name)}", size, most=input_limits.MAX_BATCH)
        for part, size in zip(plant.parts, sizes, strict=True)
    )


def by_part(plant: Plant, values: Any, where: str, noun: str) -> list[Any]:
    """One value for each part type, from one for all, a list in the file's order, or values by name."""
    names = [part.name for part in plant.parts]
    if _has_names(values):
        return _in_order(_by_name(values), names, where, noun)
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values] * len(names)
    listed = list(values)
    if len(listed) != len(names):
        raise InputError(
            f"{where}: found {count(len(listed), noun)} ({listing(listed)}) for {count(len(names), 'part type')}; "
            f"give one for each, in the file's order, or a single {noun} for all"
        )
    return listed


def _has_names(values: Any) -> bool:
    """A pandas Series has, unless its index merely counts the rows."""
    if isinstance(values, Mapping):
        return True
    return hasattr(values, "items") and list(values.keys()) != list(range(len(values)))


def _by_name(values: Any) -> dict[str, Any]:
    """Part numbers that were read from a table may be integers."""
    named = {str(name): value for name, value in values.items()}
    if len(named) < len(values):
        twice = Counter(map(str, values.keys())).most_common(1)[0][0]
        raise InputError(f"part {quote(twice)} has more than one value; keep one")
    return named


def _in_order(values: Mapping[str, Any], names: list[str], where: str, noun: str) -> list[Any]:
    known = set(names)
    problems = [f"{where}: no part {quote(name)}; {suggest(name, names)}" for name in values if name not in known]
    problems += [f"{where}: no {noun} for part {quote(name)}; add one" for name in names if name not in values]
    if problems:
        raise InputError(*problems)
    return [values[name] for name in names]


class MissingFromPlant(InputError):
    """The plant is valid but lacks a key that this task needs. The command line adds the file's name."""


def choose_devices(plant: Plant, devices: int | None) -> int:
    """The fleet size that was asked for, or else the plant's own."""
    if devices is not None:
        return whole_number("devices", devices, most=input_limits.MAX_DEVICES)
    if plant.fleet.devices is None:
        raise MissingFromPlant('fleet: "devices" is missing; add it, pass --devices, or let problem p3 choose it')
    return plant.fleet.devices


def choose_plan(plant: Plant, batches: Batches | None, devices: int | None = None, lots: Batches | None = None) -> Plan:
    """A checked plan from what a user gave. The plant supplies what is left out."""
    if batches is None and plant.parts:
        raise InputError("batches: they are missing; pass --batches with one size for all part types, or one for each")
    sizes = () if batches is None else choose_batches(plant, batches)
    return Plan(sizes, choose_lots(plant, sizes, lots), choose_devices(plant, devices))


def extreme_plan(plant: Plant, end: Literal["smallest", "largest"], devices: int) -> Plan:
    """Every batch, and every lot that is chosen, at one end of what is allowed."""
    index = 0 if end == "smallest" else -1
    batches, lots = [], []
    for part in plant.parts:
        batch = plant.allowed_batches(part)[index]
        least, most = plant.lot_range(part) or (batch, batch)
        in_whole_loads = range(-(-least // batch) * batch, most + 1, batch)
        batches.append(batch)
        lots.append(least if least == most else in_whole_loads[index])
    return Plan(tuple(batches), tuple(lots), devices)


def choose_lots(plant: Plant, batches: tuple[int, ...], lots: Batches | None) -> tuple[int, ...]:
    """A lot for each part type. Lots by name need only name those that are to be chosen, or changed."""
    ranges = [plant.lot_range(part) or (batch, batch) for part, batch in zip(plant.parts, batches, strict=True)]
    own = {part.name: least for part, (least, most) in zip(plant.parts, ranges, strict=True) if least == most}
    if lots is None and len(own) < len(plant.parts):
        chosen = listing([quote(part.name) for part in plant.parts if part.name not in own], 5, ", ")
        raise InputError(f"lots: they are missing, and that of part {chosen} is to be chosen; pass --lots")
    if lots is None or _has_names(lots):
        lots = own | ({} if lots is None else _by_name(lots))
    sizes = tuple(
        whole_number(f"lots, part {quote(part.name)}", size, most=input_limits.MAX_LOT)
        for part, size in zip(plant.parts, by_part(plant, lots, "lots", "size"), strict=True)
    )
    too_large = [
        f"batches, part {quote(part.name)}: found {batch}, but its lot is {lot}; a load holds a whole lot at the most"
        for part, batch, lot in zip(plant.parts, batches, sizes, strict=True)
        if batch > lot
    ]
    if too_large:
        raise InputError(*too_large[:10])
    return sizes
