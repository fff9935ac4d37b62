"""Times that say what they are for. "8 min per load" in the place of a part's time is a load time."""

from typing import Any

from tbsmip.files.cells.absent import Misplaced
from tbsmip.files.headers.columns import LIST_OF, PER_STOP
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.plant.schema.values import as_name


def sort_durations(data: dict[str, Any], reading: Reading) -> None:
    """Move each `Misplaced` time of the stations and parts to the key that it belongs to."""
    stations, parts = entries_of(data, "stations"), entries_of(data, "parts")
    has_lots = any("lot" in part or "max_lot" in part for part in parts)
    by_name = {name: station for station in stations if isinstance(name := as_name(station.get("name")), str)}
    for index, station in enumerate(stations):
        values = {key: station.get(key) for key in LIST_OF}
        if moved := _sorted(values, {}, has_lots):
            _note_batch(values, has_lots, reading.place(("stations", index)), reading)
            station.update(moved)
    for index, part in enumerate(parts):
        lists = {column: part[key] for key, column in PER_STOP.items() if isinstance(part.get(key), list)}
        if any(Misplaced in map(type, values) for values in lists.values()):
            _sort_part(part, lists, by_name, has_lots, reading.place(("parts", index)), reading)


def _sort_part(
    part: dict[str, Any],
    lists: dict[str, list[Any]],
    stations: dict[str, dict[str, Any]],
    has_lots: bool,
    place: str,
    reading: Reading,
) -> None:
    route = part["route"] if isinstance(part.get("route"), list) else []
    visited = [stations.get(stop, {}) if isinstance(stop, str) else {} for stop in route]
    stops = [station for station in visited if station.get("kind") != "io"]
    if any(len(values) != len(stops) for values in lists.values()):
        return  # Validation says so.
    for stop, station in enumerate(stops):
        values = {column: lists[column][stop] if column in lists else None for column in LIST_OF}
        _note_batch(values, has_lots, place, reading)
        for column, value in _sorted(values, station, has_lots).items():
            lists[column] = part.setdefault(LIST_OF[column], [None] * len(stops))
            if isinstance(lists[column], list):
                lists[column][stop] = value


def _sorted(values: dict[str, Any], in_force: dict[str, Any], has_lots: bool) -> dict[str, Any]:
    """The values that change. One that moves is added to what its new key holds, or else the station."""
    misplaced = {key: value for key, value in values.items() if isinstance(value, Misplaced)}
    changed: dict[str, Any] = dict.fromkeys(misplaced, 0.0)
    for key, value in misplaced.items():
        home = _home(key, value, has_lots)
        there = changed.get(home, values[home])
        there = in_force.get(home, 0.0) if there is None else there
        changed[home] = there + float(value) if isinstance(there, int | float) else there
    return changed


def _home(key: str, value: Misplaced, has_lots: bool) -> str:
    if key == "setup" and value.per != "part" and (value.per == "batch" or not has_lots):
        return key  # Without lots, each load is set up.
    return {"part": "time", "lot": "setup"}.get(value.per, "load_time")


def _note_batch(values: dict[str, Any], has_lots: bool, place: str, reading: Reading) -> None:
    if has_lots and getattr(values["time"], "per", "") == "batch":
        what = 'a time "per batch" is read as for each load'
        note = f'{what}; if it is once for a lot, write "per lot"'
        if not any(earlier.endswith(note) for earlier in reading.notes):
            reading.notes.append(f"{place}: {note}")
