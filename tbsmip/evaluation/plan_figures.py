"""The full picture of one choice of batch sizes and fleet. None stands for a measure with no finite value."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field
from typing import Any

from tbsmip.evaluation.fleet_figures import FleetMeasures, carries_several, fleet_tables
from tbsmip.evaluation.limit_figures import LimitMeasures, limit_table
from tbsmip.text import ShownAsText, count, listing, number, percent, printable, table, table_by_columns


@dataclass(frozen=True)
class Wip:
    """The mean number of parts in the plant, and in each of the four places where a part can sit."""

    total: float | None = None
    input_queues: float | None = None
    processors: float | None = None
    output_queues: float | None = None
    in_transit: float | None = None


@dataclass(frozen=True)
class StationMeasures:
    """One station's figures.

    Attributes:
        name: The station's name.
        kind: "process", or "io" for a dock or a store.
        machines: The number of its machines.
        utilization: The share of their time that they are busy.
        wait: A load's mean wait for a machine.
        output_wait: A finished load's mean wait until it is picked up.
        input_queue: The parts that have arrived and are not yet begun.
        in_process: The parts that are being worked on, or are done and wait for the rest of their load.
        output_queue: The parts that wait to be picked up.
        setup_share: The part of `utilization` that goes to setups.
        worker_wait_share: The part of `utilization` in which a machine waits for a worker. None without a crew.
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
    worker_wait_share: float | None = None


@dataclass(frozen=True)
class CrewMeasures:
    """One crew's figures.

    Attributes:
        name: The crew's name.
        workers: The number of its workers.
        utilization: The share of their time that they are busy.
        wait: A machine's mean wait for one of them, over all the lots that they start.
    """

    name: str
    workers: int
    utilization: float | None
    wait: float | None


@dataclass(frozen=True)
class PartMeasures:
    """One part type's figures.

    Attributes:
        name: The type's name.
        batch: The parts in one load.
        lead_time: The mean time from a part's release to the end of its route.
        wip: The mean number of its parts in the plant.
        trips: Its loaded trips per time unit.
        lot: The parts made after one setup. It equals `batch` where the type has no lot.
        started: The parts that are released per time unit. Scrap makes them more than are finished.
        critical_path: Its lead time, plus the longest critical path among its components.
        demand: The good parts that are needed per time unit, with those that other types use.
    """

    name: str
    batch: int
    lead_time: float | None
    wip: float | None
    trips: float | None
    lot: int | None = None
    started: float | None = None
    critical_path: float | None = None
    demand: float | None = None


@dataclass(frozen=True)
class Flow:
    """One cell of the from-to chart: the loads per time unit that one fleet moves from one station to another."""

    origin: str
    destination: str
    trips: float
    fleet: str = ""


@dataclass(frozen=True)
class Evaluation(ShownAsText):
    """All the figures of one plan. The attributes are the JSON keys that the manual's reference explains.

    Attributes:
        reasons: Why the plan is not feasible, and what would cure it.
        pickup_wait: The mean time from a call to the vehicle's arrival.
        stock: The finished parts that the lots cause, if the plant charges for them.
        refined_wip: The refined model's WIP. The command line fills it in where it is far from a classic WIP.
        defaulted_to_today: Whether no batches were given, so that today's were taken.
        fleets: The figures of each fleet. `devices` is their sum, and the other figures of handling are their means.
        limits: Each limit that the plant states, with its figure.
        crews: The figures of each crew.
        setup_cost: What the setups cost per time unit, if the plant states any `setup_cost`.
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
    defaulted_to_today: bool = field(default=False, kw_only=True)
    fleets: tuple[FleetMeasures, ...] = field(default=(), kw_only=True)
    limits: tuple[LimitMeasures, ...] = field(default=(), kw_only=True)
    crews: tuple[CrewMeasures, ...] = field(default=(), kw_only=True)
    setup_cost: float | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        return as_json(asdict(self))

    def __str__(self) -> str:
        title = f"{printable(self.plant or 'Plant')}, {self.model} model"
        if not self.feasible:
            title += ": not feasible"
        return "\n\n".join([f"{title}\n{self._headline()}", *self._tables()])

    def _headline(self) -> str:
        lines = {
            "Batches": self._batches_line(),
            "Lots": listing(self.lots or ()) if self._has_lots else "",
            "Fleet": self._fleet_line(),
            "Pick-up": self._dispatch_line(),
            "WIP": self._wip_line() if self.batches else "",
            "Stock": "" if self.stock is None else f"{number(self.stock)} finished parts",
            "Setups": self._setups_line(),
        }
        return "\n".join(f"{label:<9}{text}" for label, text in lines.items() if text)

    def _batches_line(self) -> str:
        sizes = listing(self.batches)
        return f"{sizes} (today's, as none were given)" if self.defaulted_to_today else sizes

    def _fleet_line(self) -> str:
        if not self.devices:
            return "none, so loads move in no time"
        vehicles = count(self.devices, "train" if self._is_all_tours else "vehicle")
        if len(self.fleets) > 1:
            vehicles += f" in {len(self.fleets)} fleets"
        if self.utilization is None:
            return vehicles
        shares = f"{percent(self.loaded_share)} loaded, {percent(self.empty_share)} empty"
        line = f"{vehicles}, {percent(self.utilization)} busy ({shares})"
        if len(self.fleets) == 1 and carries_several(self.fleets[0]):
            trip = "tour" if self._is_all_tours else "trip"
            line += f", {number(self.fleets[0].mean_loads, 3)} loads a {trip}"
        return line

    def _dispatch_line(self) -> str:
        if not self.devices:
            return ""
        rule = "on a tour" if self._is_all_tours else f"under {self.dispatch} dispatch"
        if len(self.fleets) > 1:
            rule = "on average over the fleets"
        if self.pickup_wait is None:
            return rule
        wait = f"{number(self.pickup_wait)} {printable(self.time_unit)}".strip()
        return f"after {wait}, {rule}"

    def _wip_line(self) -> str:
        parts = f"{number(self.wip.total)} parts"
        if self.refined_wip is None:
            return parts
        return f"{parts}; the refined model, which is usually nearer, gives {number(self.refined_wip)}"

    def _setups_line(self) -> str:
        if self.setup_cost is None:
            return ""
        return f"cost {number(self.setup_cost)} per {printable(self.time_unit) or 'time unit'}"

    @property
    def _has_lots(self) -> bool:
        return self.lots not in (None, self.batches)

    @property
    def _is_all_tours(self) -> bool:
        return bool(self.fleets) and all(fleet.dispatch == "tour" for fleet in self.fleets)

    def _tables(self) -> list[str]:
        tables = fleet_tables(self.fleets, self.time_unit)
        if self.parts:
            tables += [self._place_table(), self._part_table(), self._station_table()]
        else:
            tables.append(self._pickup_table())
        if self.crews:
            tables.append(self._crew_table())
        if self.limits:
            tables.append(limit_table(self.limits, self.time_unit))
        return tables

    def _place_table(self) -> str:
        places = {
            "Input queues": self.wip.input_queues,
            "Processors": self.wip.processors,
            "Output queues": self.wip.output_queues,
            "In transit": self.wip.in_transit,
            "Total": self.wip.total,
        }
        rows = [(place, number(parts)) for place, parts in places.items()]
        return table(["Where the WIP sits", "Parts"], rows)

    def _part_table(self) -> str:
        parts = self.parts
        columns = {"Part": [part.name for part in parts]}
        columns["Batch"] = [str(batch) for batch in self.batches]
        if self._has_lots:
            columns["Lot"] = [str(part.lot) for part in parts]
        has_scrap = any(part.started != part.demand for part in parts)
        has_components = any(part.critical_path != part.lead_time for part in parts)
        if has_scrap or has_components:
            columns[f"Started per {self.time_unit or 'time unit'}"] = [number(part.started) for part in parts]
        columns[self._timed("Lead time")] = [number(part.lead_time) for part in parts]
        if has_components:
            columns[self._timed("Critical path")] = [number(part.critical_path) for part in parts]
        columns["WIP"] = [number(part.wip) for part in parts]
        if self.devices:
            columns[moves_header(self)] = [number(part.trips) for part in parts]
        return table_by_columns(columns)

    def _station_table(self) -> str:
        stations = self.stations
        columns = {"Station": [station.name for station in stations]}
        columns["Busy"] = [percent(station.utilization) for station in stations]
        has_setups = any(station.setup_share for station in stations)
        if has_setups or self.crews:
            columns["Running"] = [percent(_running_share(station)) for station in stations]
        if has_setups:
            columns["Setups"] = [percent(station.setup_share) for station in stations]
        if self.crews:
            columns["No worker"] = [percent(station.worker_wait_share) for station in stations]
        columns[self._timed("Wait")] = [number(station.wait) for station in stations]
        columns["Input queue"] = [number(station.input_queue) for station in stations]
        columns["In process"] = [number(station.in_process) for station in stations]
        columns["Output queue"] = [number(station.output_queue) for station in stations]
        return table_by_columns(columns)

    def _crew_table(self) -> str:
        rows = [(crew.name, str(crew.workers), percent(crew.utilization), number(crew.wait)) for crew in self.crews]
        return table(["Crew", "Workers", "Busy", self._timed("Wait for a worker")], rows)

    def _pickup_table(self) -> str:
        calls: dict[str, float] = defaultdict(float)
        for flow in self.from_to:
            calls[flow.origin] += flow.trips
        rows = []
        for station in self.stations:
            if station.name in calls:
                rows.append([station.name, number(calls[station.name]), number(station.output_wait)])
        return table(["Pick-up at", moves_header(self), self._timed("Wait")], rows)

    def _timed(self, header: str) -> str:
        return f"{header} ({self.time_unit})" if self.time_unit else header


def _running_share(station: StationMeasures) -> float:
    return (station.utilization or 0) - (station.setup_share or 0) - (station.worker_wait_share or 0)


def moves_header(evaluation: Evaluation) -> str:
    """The heading of a column of loads per time unit. They are called trips where each has one of its own."""
    moved = "Loads" if any(map(carries_several, evaluation.fleets)) else "Trips"
    return f"{moved} per {evaluation.time_unit or 'time unit'}"


def as_json(value: Any) -> Any:
    """Turn tuples into lists, so that the data equals what a reader of the JSON gets."""
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    return value
