"""What a simulation found: an `Evaluation` with intervals and percentiles."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from tbsmip.evaluation.records import Evaluation, PartMeasures, StationMeasures, Wip
from tbsmip.text import count, listing, number, percent, printable, table, table_by_columns
from tbsmip.wip.measures import Measures


@dataclass(frozen=True)
class StationHalfWidths:
    utilization: float | None
    wait: float | None
    output_wait: float | None
    input_queue: float | None
    in_process: float | None
    output_queue: float | None
    input_queue_p95: float | None
    output_queue_p95: float | None
    input_loads_p95: float | None
    output_loads_p95: float | None
    setup_share: float | None = None
    late_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class SimulatedStation(StationMeasures):
    """For 95% of the time a queue holds at most `_queue_p95` parts, and at most `_loads_p95` whole loads.

    `late_share` is the part of `utilization` in which a machine is held by a lot whose next load is late.
    """

    input_queue_p95: float | None
    output_queue_p95: float | None
    input_loads_p95: float | None
    output_loads_p95: float | None
    half_width: StationHalfWidths
    late_share: float | None = None


@dataclass(frozen=True)
class PartHalfWidths:
    lead_time: float | None
    wip: float | None
    trips: float | None
    lead_time_p95: float | None


@dataclass(frozen=True, kw_only=True)
class SimulatedPart(PartMeasures):
    lead_time_p95: float | None
    half_width: PartHalfWidths


@dataclass(frozen=True)
class FleetHalfWidths:
    utilization: float | None
    loaded_share: float | None
    empty_share: float | None
    pickup_wait: float | None = None
    pickup_wait_p95: float | None = None


@dataclass(frozen=True)
class Peak:
    """The fleet at the plant's peak, with only the `devices` that are not in reserve. The limits hold for this."""

    devices: int
    stable: bool
    utilization: float | None = None
    utilization_half_width: float | None = None
    pickup_wait: float | None = None
    pickup_wait_half_width: float | None = None


@dataclass(frozen=True, kw_only=True)
class Simulation(Evaluation):
    """Every half-width is that of a 95% interval. If the plant is not `stable`, only utilisations and trips are given.

    Each replication is counted for the time of about `loads` releases, after `warm_up` time units. `trips` and
    `seconds` cover all that was simulated, the pilot run and the warm-ups too. `measures` holds the means as one
    row that an `Objective` can price.
    """

    stations: tuple[SimulatedStation, ...]
    parts: tuple[SimulatedPart, ...]
    half_width: Wip
    fleet_half_width: FleetHalfWidths
    stable: bool
    seed: int
    replications: int
    loads: int
    warm_up: float | None
    trips: int
    seconds: float = field(compare=False)
    replication_wip: tuple[float, ...] = field(repr=False)
    pickup_wait_p95: float | None = None
    at_peak: Peak | None = None
    measures: Measures | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        data = Evaluation.to_dict(replace(self, measures=None))
        del data["measures"]
        return data

    def __str__(self) -> str:
        verdict = "" if self.feasible else ": not feasible"
        title = f"{printable(self.plant or 'Plant')}, simulated under {self.dispatch}"
        work = f"{count(self.trips, 'trip')} in {self.seconds:.2f} s"
        if not self.stable:
            batches = [f"Batches  {listing(self.batches)}"] if self.batches else []
            fleet = f"Fleet    {count(self.devices, 'vehicle')}"
            return "\n".join([f"{title}: unstable", *batches, fleet, f"Run      {work}"])
        runs = f"{count(self.replications, 'replication')} of {count(self.loads, 'load')}"
        lines = [
            title + verdict,
            self._headline(),
            f"Waits    {self._pickup_line()}",
            *([f"At peak  {self._peak_line(self.at_peak)}"] if self.at_peak else []),
            f"Runs     {runs} after a warm-up of {self._time(self.warm_up)}; {work}",
        ]
        return "\n\n".join(["\n".join(lines), *self._tables()])

    def _wip_line(self) -> str:
        half_width = self.half_width.total
        interval = "with no interval" if half_width is None else f"+/- {number(half_width, 2)} at 95%"
        return f"{number(self.wip.total)} parts, {interval}"

    def _pickup_line(self) -> str:
        mean = f"{self._time(self.pickup_wait)} +/- {number(self.fleet_half_width.pickup_wait, 2)}"
        return f"{mean} for a pick-up on average, and 95% within {self._time(self.pickup_wait_p95)}"

    def _peak_line(self, peak: Peak) -> str:
        fleet = count(peak.devices, "vehicle")
        if not peak.stable:
            return f"{fleet} in service, overloaded"
        return f"{fleet} in service, {percent(peak.utilization)} busy, pick-up after {self._time(peak.pickup_wait)}"

    def _time(self, time: float | None) -> str:
        return f"{number(time)} {printable(self.time_unit)}".strip()

    def _tables(self) -> list[str]:
        if not self.parts:
            return [self._output_table()]
        places = [
            (place.replace("_", " ").capitalize(), number(parts), number(getattr(self.half_width, place), 2))
            for place, parts in asdict(self.wip).items()
        ]
        where = table(["Where the WIP sits", "Parts", "+/-"], [*places[1:], places[0]])
        return [where, self._part_table(), self._station_table(), self._output_table()]

    def _part_table(self) -> str:
        parts = self.parts
        columns = {"Part": [part.name for part in parts], "Batch": [str(part.batch) for part in parts]}
        if self._has_lots:
            columns["Lot"] = [str(part.lot) for part in parts]
        columns[self._timed("Lead time")] = [number(part.lead_time) for part in parts]
        columns["+/-"] = [number(part.half_width.lead_time, 2) for part in parts]
        columns["95% within"] = [number(part.lead_time_p95) for part in parts]
        columns["WIP"] = [number(part.wip) for part in parts]
        return table_by_columns(columns)

    def _station_table(self) -> str:
        stations = [station for station in self.stations if station.kind == "process"]
        columns = {"Input queue of": [s.name for s in stations], "Busy": [percent(s.utilization) for s in stations]}
        if any(station.setup_share for station in stations):
            columns["Setups"] = [percent(s.setup_share) for s in stations]
        if any(station.late_share for station in stations):
            columns["Late loads"] = [percent(s.late_share) for s in stations]
        columns[self._timed("Wait")] = [number(s.wait) for s in stations]
        columns["+/-"] = [number(s.half_width.wait, 2) for s in stations]
        columns["Parts"] = [number(s.input_queue) for s in stations]
        columns["95% parts"] = [number(s.input_queue_p95, 1) for s in stations]
        columns["95% loads"] = [number(s.input_loads_p95, 1) for s in stations]
        columns["In process"] = [number(s.in_process) for s in stations]
        return table_by_columns(columns)

    def _output_table(self) -> str:
        stations = [station for station in self.stations if station.output_wait is not None]
        columns = {"Output queue of": [s.name for s in stations]}
        columns[self._timed("Wait")] = [number(s.output_wait) for s in stations]
        columns["+/-"] = [number(s.half_width.output_wait, 2) for s in stations]
        if self.parts:
            columns["Parts"] = [number(s.output_queue) for s in stations]
            columns["95% parts"] = [number(s.output_queue_p95, 1) for s in stations]
        columns["95% loads"] = [number(s.output_loads_p95, 1) for s in stations]
        return table_by_columns(columns)
