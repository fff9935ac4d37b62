"""Times that say what they are for, and so belong under another key.

"8 min per load" in the place of a part's time is a load time, and "30 min per lot" is a setup. Such a time is added to
what its proper key holds, and leaves 0 where it stood.
"""

from tbsmip.files.cells.absent import Misplaced
from tbsmip.files.headers.columns import LIST_OF, PER_STOP
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.raw import Data
from tbsmip.plant.schema.values import as_name

# The time, the setup and the load time of one station or stop, by their keys.
_Times = dict[str, object]

_BATCH_NOTE = 'a time "per batch" is read as for each load; if it is once for a lot, write "per lot"'


def sort_durations(data: Data, reading: Reading) -> None:
    """Move each `Misplaced` time of the stations and parts to the key that it belongs to."""
    parts = entries_of(data, "parts")
    has_lots = any("lot" in part or "max_lot" in part for part in parts)
    sorter = _DurationSorter(has_lots, reading)
    for index, station in enumerate(entries_of(data, "stations")):
        sorter.sort_station(station, ("stations", index))
    for index, part in enumerate(parts):
        sorter.sort_part(part, ("parts", index))


class _DurationSorter:
    """The stations must be sorted first, as a part's times fall back on theirs."""

    def __init__(self, has_lots: bool, reading: Reading) -> None:
        self._has_lots = has_lots
        self._reading = reading
        self._stations: dict[str, Data] = {}

    def sort_station(self, station: Data, path: KeyPath) -> None:
        times = {key: station.get(key) for key in LIST_OF}
        self._note_batch(times, path)
        station.update(self._changes(times, {}))
        name = as_name(station.get("name"))
        if isinstance(name, str):
            self._stations[name] = station

    def sort_part(self, part: Data, path: KeyPath) -> None:
        lists = {column: part[key] for key, column in PER_STOP.items() if isinstance(part.get(key), list)}
        if not any(Misplaced in map(type, values) for values in lists.values()):
            return
        stops = self._processing_stops(part)
        if any(len(values) != len(stops) for values in lists.values()):
            return  # Validation says so.
        for stop, station in enumerate(stops):
            times: _Times = dict.fromkeys(LIST_OF)
            for column, values in lists.items():
                times[column] = values[stop]
            self._note_batch(times, path)
            for column, time in self._changes(times, station).items():
                own_times = part.setdefault(LIST_OF[column], [None] * len(stops))
                if isinstance(own_times, list):  # Validation refuses anything else.
                    own_times[stop] = time
                    lists[column] = own_times

    def _processing_stops(self, part: Data) -> list[Data]:
        """The station of each stop that has times. It is empty where the stop names none."""
        route = part.get("route")
        if not isinstance(route, list):
            return []
        visited = [self._stations.get(stop, {}) if isinstance(stop, str) else {} for stop in route]
        return [station for station in visited if station.get("kind") != "io"]

    def _changes(self, times: _Times, station: Data) -> _Times:
        """The times that change. One that moves is added to what its new key holds, or else to the station's."""
        misplaced = {key: time for key, time in times.items() if isinstance(time, Misplaced)}
        changed: _Times = dict.fromkeys(misplaced, 0.0)
        for key, time in misplaced.items():
            proper_key = self._proper_key(key, time.per)
            total = changed.get(proper_key, times[proper_key])
            if total is None:
                total = station.get(proper_key, 0.0)
            if isinstance(total, int | float):
                total += float(time)
            changed[proper_key] = total
        return changed

    def _proper_key(self, key: str, per: str) -> str:
        if per == "part":
            return "time"
        if per == "lot":
            return "setup"
        if key == "setup" and (per == "batch" or not self._has_lots):  # Without lots, each load is set up.
            return "setup"
        return "load_time"

    def _note_batch(self, times: _Times, path: KeyPath) -> None:
        """Warn once that a "batch" is taken for a load, in a plant where it could be a lot."""
        time = times["time"]
        is_per_batch = isinstance(time, Misplaced) and time.per == "batch"
        if is_per_batch and self._has_lots:
            self._reading.assume(f"{self._reading.place(path[:1])}: {_BATCH_NOTE}", "ignore", "times per batch")
