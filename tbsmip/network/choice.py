"""From what a user chooses for a plant, in any of the forms that are accepted, to a checked `Plan`."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias, TypeGuard

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote, suggest
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.input_limits import MAX_BATCH, MAX_DEVICES, MAX_LOT
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing, quote_some

Batches: TypeAlias = int | Iterable[int] | Mapping[str, int]
Devices: TypeAlias = int | Sequence[int] | Mapping[str, int]

_MOST_PROBLEMS_LISTED = 10


class MissingFromPlant(InputError):
    """The plant is valid but lacks a key that this task needs. The command line adds the file's name."""


def choose_plan(
    plant: Plant, batches: Batches | None, devices: Devices | None = None, lots: Batches | None = None
) -> Plan:
    """A checked plan from what a user gave. The plant supplies what is left out."""
    if batches is None and plant.parts:
        raise InputError("batches: they are missing; pass --batches with one size for all part types, or one for each")
    sizes = () if batches is None else choose_batches(plant, batches)
    return plan_of(sizes, choose_lots(plant, sizes, lots), choose_fleets(plant, devices))


def extreme_plan(plant: Plant, end: Literal["smallest", "largest"], devices: int | Sequence[int]) -> Plan:
    """The plan with every batch, and every lot that is chosen, at one end of what is allowed.

    `devices` has the size of each fleet, or is one size for all of them.
    """
    index = 0 if end == "smallest" else -1
    batches = []
    lots = []
    for part in plant.parts:
        batch = plant.allowed_batches(part)[index]
        least_lot, most_lot = plant.lot_range(part) or (batch, batch)
        lot = least_lot
        if least_lot < most_lot:
            first_multiple = math.ceil(least_lot / batch) * batch
            lot = range(first_multiple, most_lot + 1, batch)[index]
        batches.append(batch)
        lots.append(lot)
    fleets = devices if isinstance(devices, Sequence) else [devices] * len(plant.all_fleets)
    return plan_of(batches, lots, fleets)


def choose_batches(plant: Plant, batches: object, where: str = "batches") -> tuple[int, ...]:
    """One size for each part type, from one size for all, a list in the file's order, or sizes by name."""
    return _sizes(plant, batches, where, MAX_BATCH)


def choose_lots(plant: Plant, batches: tuple[int, ...], lots: object) -> tuple[int, ...]:
    """One lot for each part type.

    Args:
        plant: The factory.
        batches: The checked batch sizes.
        lots: Given like the batches, or None for the plant's own. Lots by name need only name those that are to be
            chosen, or changed.
    """
    own_lots: dict[str, object] = {}
    to_be_chosen = []
    for part, batch in zip(plant.parts, batches, strict=True):
        least, most = plant.lot_range(part) or (batch, batch)
        if least == most:
            own_lots[part.name] = least
        else:
            to_be_chosen.append(part.name)

    if lots is None and to_be_chosen:
        names = quote_some(to_be_chosen)
        raise InputError(f"lots: they are missing, and that of part {names} is to be chosen; pass --lots")
    if lots is None:
        lots = own_lots
    elif has_names(lots):
        lots = own_lots | _by_name(lots)
    sizes = _sizes(plant, lots, "lots", MAX_LOT)
    _check_loads_fit(plant, batches, sizes)
    return sizes


def choose_fleets(plant: Plant, devices: Devices | None) -> tuple[int, ...]:
    """The size of each fleet: the one that was asked for, or else the fleet's own.

    Args:
        plant: The factory.
        devices: A number for a plant's only fleet, a list in the file's order, or numbers by the fleets' names. Those
            by name need only name the fleets that are to differ from the file.
    """
    return _fleet_sizes({fleet.name: fleet.devices for fleet in plant.all_fleets}, devices)


def given_fleets(network: Network, devices: Devices | None) -> tuple[int, ...]:
    """As `choose_fleets`, for a network."""
    return _fleet_sizes({fleet.name: fleet.servers for fleet in network.fleets}, devices)


def _fleet_sizes(own_sizes: Mapping[str, int | None], devices: object) -> tuple[int, ...]:
    asked_for = devices_by_name(list(own_sizes), devices)
    sizes = []
    for name, own in own_sizes.items():
        fleet = f"fleet {quote(name)}" if len(own_sizes) > 1 else "fleet"
        if name in asked_for:
            where = f"devices, {fleet}" if len(own_sizes) > 1 else "devices"
            sizes.append(whole_number(where, asked_for[name], most=MAX_DEVICES))
        elif own is None:
            raise MissingFromPlant(
                f'{fleet}: "devices" is missing; add it, pass --devices, or let problem p3 choose it'
            )
        else:
            sizes.append(own)
    return tuple(sizes)


def devices_by_name(names: list[str], devices: object) -> Mapping[str, object]:
    if devices is None:
        return {}
    if isinstance(devices, Mapping):
        named = {str(name): size for name, size in devices.items()}
        unknown = [name for name in named if name not in names]
        if unknown:
            raise InputError(*(f"devices: no fleet {quote(name)}; {suggest(name, names)}" for name in unknown))
        return named
    sizes = list(devices) if isinstance(devices, list | tuple) else [devices]
    if not names and not any(sizes):
        return {}
    if not names:
        raise InputError(f"devices: found {quote(devices)}, but this plant has no fleet; leave it out")
    if len(sizes) != len(names):
        example = ",".join(f"{name}=2" for name in names[:2])
        fleets = count(len(names), "fleet")
        raise InputError(f"devices: found {quote(devices)} for {fleets}; give each its size, as in {quote(example)}")
    return dict(zip(names, sizes, strict=True))


def by_part(plant: Plant, values: object, where: str, noun: str) -> list[object]:
    """One value for each part type, from one for all, a list in the file's order, or values by name.

    Args:
        plant: The factory.
        values: What the user gave.
        where: The argument's name, for a message.
        noun: What one value is called in a message, such as "size".
    """
    names = [part.name for part in plant.parts]
    if has_names(values):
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


def has_names(values: object) -> TypeGuard[Mapping[object, object]]:
    """Whether values come by name. Those of a pandas Series do, unless its index merely counts the rows."""
    if isinstance(values, Mapping):
        return True
    if not hasattr(values, "items"):
        return False
    labels = [label for label, _ in values.items()]
    return labels != list(range(len(labels)))


def _by_name(values: Mapping[object, object]) -> dict[str, object]:
    """Names become text, as part numbers that were read from a table may be integers."""
    named = {str(name): value for name, value in values.items()}
    if len(named) < len(values):
        uses = Counter(str(name) for name, _ in values.items())
        repeated, _ = uses.most_common(1)[0]
        raise InputError(f"part {quote(repeated)} has more than one value; keep one")
    return named


def _in_order(values: Mapping[str, object], names: list[str], where: str, noun: str) -> list[object]:
    known = set(names)
    problems = []
    for name in values:
        if name not in known:
            problems.append(f"{where}: no part {quote(name)}; {suggest(name, names)}")
    for name in names:
        if name not in values:
            problems.append(f"{where}: no {noun} for part {quote(name)}; add one")
    if problems:
        raise InputError(*problems)
    return [values[name] for name in names]


def _sizes(plant: Plant, values: object, where: str, most: int) -> tuple[int, ...]:
    sizes = []
    for part, size in zip(plant.parts, by_part(plant, values, where, "size"), strict=True):
        sizes.append(whole_number(f"{where}, part {quote(part.name)}", size, most=most))
    return tuple(sizes)


def _check_loads_fit(plant: Plant, batches: tuple[int, ...], lots: tuple[int, ...]) -> None:
    problems = []
    for part, batch, lot in zip(plant.parts, batches, lots, strict=True):
        if batch > lot:
            where = f"batches, part {quote(part.name)}"
            problems.append(f"{where}: found {batch}, but its lot is {lot}; a load holds a whole lot at the most")
    if problems:
        raise InputError(*problems[:_MOST_PROBLEMS_LISTED])
