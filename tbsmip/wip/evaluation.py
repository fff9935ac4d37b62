"""The full picture of one choice of batch sizes and fleet. None stands for a measure with no finite value."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field
from typing import Any

from tbsmip.text import ShownAsText, count, listing, number, percent, printable, table, table_by_columns


@dataclass(frozen=True)
class Wip:
    """Parts, by where they sit."""

    total: float | None = None
    input_queues: float | None = None
    processors: float | None = None
    output_queues: float | None = None
    in_transit: float | None = None


@dataclass(frozen=True)
class StationMeasures:
    """`wait` and `output_wait` are a load's mean times in the two queues; the next three count parts.

    `setup_share` is the part of `utilization` that goes to setups.
    """

    name: str
    kind: str
    machines: int
    utilization: float | None
    wait: float | None
    output_wait: float | None
    input_queue: float | None
    in_process: float | None
    output_queue: float | None
    setup_share: float | None = None


@dataclass(frozen=True)
class PartMeasures:
    """`trips` counts loaded trips per time unit. `lot` equals `batch` where the type has no lot."""

    name: str
    batch: int
    lead_time: float | None
    wip: float | None
    trips: float | None
    lot: int | None = None


@dataclass(frozen=True)
class Flow:
    """One cell of the from-to chart: loaded trips per time unit."""

    origin: str
    destination: str
    trips: float


@dataclass(frozen=True)
class Evaluation(ShownAsText):
    """`reasons` says why the choice is not feasible, and what would cure it.

    `pickup_wait` is the mean time from a call to the vehicle's arrival. `stock` counts the finished parts that the lots
    cause, if the plant charges for them. The command line fills in `refined_wip` where it is far from a classic WIP.
    """

    plant: str
    time_unit: str
    model: str
    batches: tuple[int, ...]
    devices: int
    feasible: bool
    utilization: float | None
    loaded_share: float | None
    empty_share: float | None
    wip: Wip
    stations: tuple[StationMeasures, ...]
    parts: tuple[PartMeasures, ...]
    from_to: tuple[Flow, ...]
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    dispatch: str = field(default="fcfs", kw_only=True)
    lots: tuple[int, ...] | None = field(default=None, kw_only=True)
    pickup_wait: float | None = field(default=None, kw_only=True)
    stock: float | None = field(default=None, kw_only=True)
    refined_wip: float | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        return as_json(asdict(self))

    def __str__(self) -> str:
        title = f"{printable(self.plant or 'Plant')}, {self.model} model{'' if self.feasible else ': not feasible'}"
        return "\n\n".join([f"{title}\n{self._headline()}", *self._tables()])

    def _headline(self) -> str:
        shares = f"{percent(self.loaded_share)} loaded, {percent(self.empty_share)} empty"
        wait = f"{number(self.pickup_wait)} {printable(self.time_unit)}".strip()
        lines = {
            "Batches": listing(self.batches),
            "Lots": listing(self.lots or ()) if self._has_lots else "",
            "Fleet": f"{count(self.devices, 'vehicle')}, {percent(self.utilization)} busy ({shares})",
            "Pick-up": f"{f'after {wait}, ' if self.pickup_wait is not None else ''}under {self.dispatch} dispatch",
            "WIP": self._wip_line() if self.batches else "",
            "Stock": "" if self.stock is None else f"{number(self.stock)} finished parts",
        }
        return "\n".join(f"{label:<9}{text}" for label, text in lines.items() if text)

    def _wip_line(self) -> str:
        parts = f"{number(self.wip.total)} parts"
        if self.refined_wip is None:
            return parts
        return f"{parts}; the refined model gives {number(self.refined_wip)}, and is the one to trust"

    @property
    def _has_lots(self) -> bool:
        return self.lots not in (None, self.batches)

    def _tables(self) -> list[str]:
        if not self.parts:
            return [self._pickup_table()]
        places = [(place.replace("_", " ").capitalize(), number(parts)) for place, parts in asdict(self.wip).items()]
        where = table(["Where the WIP sits", "Parts"], [*places[1:], places[0]])
        return [where, self._part_table(), self._station_table()]

    def _part_table(self) -> str:
        columns: dict[str, list[Any]] = {"Part": [part.name for part in self.parts], "Batch": list(self.batches)}
        if self._has_lots:
            columns["Lot"] = [part.lot for part in self.parts]
        columns[self._timed("Lead time")] = [number(part.lead_time) for part in self.parts]
        columns["WIP"] = [number(part.wip) for part in self.parts]
        columns[self._trips_header] = [number(part.trips) for part in self.parts]
        return table_by_columns(columns)

    def _station_table(self) -> str:
        stations = self.stations
        columns = {"Station": [s.name for s in stations], "Busy": [percent(s.utilization) for s in stations]}
        if any(station.setup_share for station in stations):
            columns["Running"] = [percent((s.utilization or 0) - (s.setup_share or 0)) for s in stations]
            columns["Setups"] = [percent(s.setup_share) for s in stations]
        columns[self._timed("Wait")] = [number(s.wait) for s in stations]
        columns["Input queue"] = [number(s.input_queue) for s in stations]
        columns["In process"] = [number(s.in_process) for s in stations]
        columns["Output queue"] = [number(s.output_queue) for s in stations]
        return table_by_columns(columns)

    def _pickup_table(self) -> str:
        calls: dict[str, float] = defaultdict(float)
        for flow in self.from_to:
            calls[flow.origin] += flow.trips
        rows = [(s.name, number(calls[s.name]), number(s.output_wait)) for s in self.stations if s.name in calls]
        return table(["Pick-up at", self._trips_header, self._timed("Wait")], rows)

    @property
    def _trips_header(self) -> str:
        return f"Trips per {self.time_unit or 'time unit'}"

    def _timed(self, header: str) -> str:
        return f"{header} ({self.time_unit})" if self.time_unit else header


def as_json(value: Any) -> Any:
    """Turn tuples into lists, so that the data equals what a reader of the JSON gets."""
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    return [as_json(item) for item in value] if isinstance(value, list | tuple) else value
