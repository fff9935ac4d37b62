"""What a simulation found: an `Evaluation` with intervals and percentiles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from typing import Any

from tbsmip.evaluation.fleet_figures import fleet_tables
from tbsmip.evaluation.limit_figures import limit_table
from tbsmip.evaluation.plan_figures import CrewMeasures, Evaluation, PartMeasures, StationMeasures, Wip
from tbsmip.simulation.results.simulated_fleets import SimulatedFleet
from tbsmip.text import count, number, percent, printable, table, table_by_columns
from tbsmip.wip.measures import PLACES, Measures


@dataclass(frozen=True)
class StationHalfWidths:
    """The 95% half-widths of the figures of the same names in a `SimulatedStation`."""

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
    worker_wait_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class SimulatedStation(StationMeasures):
    """A station's simulated figures.

    Attributes:
        input_queue_p95: For 95% of the time the input queue holds at most so many parts.
        output_queue_p95: The same for the output queue.
        input_loads_p95: For 95% of the time at most so many whole loads wait in the input queue.
        output_loads_p95: The same for the output queue.
        half_width: The half-widths of all the station's figures.
        late_share: The part of `utilization` in which a machine is held by a lot whose next load is late.
    """

    input_queue_p95: float | None
    output_queue_p95: float | None
    input_loads_p95: float | None
    output_loads_p95: float | None
    half_width: StationHalfWidths
    late_share: float | None = None


@dataclass(frozen=True)
class PartHalfWidths:
    """The 95% half-widths of the figures of the same names in a `SimulatedPart`."""

    lead_time: float | None
    wip: float | None
    trips: float | None
    lead_time_p95: float | None
    started: float | None = None
    critical_path: float | None = None


@dataclass(frozen=True, kw_only=True)
class SimulatedPart(PartMeasures):
    """A part type's simulated figures. 95% of its parts are through within `lead_time_p95`."""

    lead_time_p95: float | None
    half_width: PartHalfWidths


@dataclass(frozen=True)
class CrewHalfWidths:
    """The 95% half-widths of the figures of the same names in a `SimulatedCrew`."""

    utilization: float | None
    wait: float | None


@dataclass(frozen=True, kw_only=True)
class SimulatedCrew(CrewMeasures):
    """A crew's simulated figures."""

    half_width: CrewHalfWidths


@dataclass(frozen=True)
class FleetHalfWidths:
    """The 95% half-widths of the figures of the same names in a `Simulation`."""

    utilization: float | None
    loaded_share: float | None
    empty_share: float | None
    pickup_wait: float | None = None
    pickup_wait_p95: float | None = None


@dataclass(frozen=True)
class Peak:
    """The vehicles at the plant's peak, with only the `devices` that are not in reserve. The limits apply to these."""

    devices: int
    stable: bool
    utilization: float | None = None
    utilization_half_width: float | None = None
    pickup_wait: float | None = None
    pickup_wait_half_width: float | None = None


@dataclass(frozen=True, kw_only=True)
class Simulation(Evaluation):
    """The simulated figures of one plan. If the plant is not `stable`, only utilisations and trips are given.

    Attributes:
        half_width: The half-widths of `wip`. Every half-width is that of a 95% interval.
        fleet_half_width: Those of the vehicles' figures.
        stable: Whether all queues settled.
        seed: The seed of all random numbers.
        replications: The number of independent runs.
        loads: Each of them counted for the time in which about so many loads are released.
        warm_up: The time for which each ran before it began to count.
        trips: All the trips that were simulated, in the pilot run and the warm-ups too.
        seconds: The time that they took.
        replication_wip: The total WIP of each replication.
        pickup_wait_p95: 95% of the loads are picked up within this time from their call.
        at_peak: The vehicles' figures at the peak, if the plant has a peak or a reserve.
        setup_cost_half_width: That of `setup_cost`.
        starts_more: Whether scrap or components make the plant start more than its demand. Only the text needs it.
        measures: The means, as one row that an `Objective` can price.
    """

    stations: tuple[SimulatedStation, ...]
    parts: tuple[SimulatedPart, ...]
    fleets: tuple[SimulatedFleet, ...] = ()
    crews: tuple[SimulatedCrew, ...] = ()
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
    setup_cost_half_width: float | None = None
    starts_more: bool = field(default=False, repr=False)
    measures: Measures | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        data = Evaluation.to_dict(replace(self, measures=None))
        del data["measures"], data["starts_more"]
        return data

    def __str__(self) -> str:
        if not self.stable:
            return self._unstable_text()
        return "\n\n".join([self._summary(), *self._tables()])

    def _summary(self) -> str:
        verdict = "" if self.feasible else ": not feasible"
        lines = [self._title(verdict), self._headline()]
        if self.devices:
            lines.append(f"Waits    {self._pickup_line()}")
        if self.at_peak:
            lines.append(f"At peak  {self._peak_line(self.at_peak)}")
        lines.append(f"Runs     {self._runs_line()}")
        return "\n".join(lines)

    def _unstable_text(self) -> str:
        lines = [self._title(": unstable")]
        if self.batches:
            lines.append(f"Batches  {self._batches_line()}")
        if self.devices:
            lines.append(f"Fleet    {self._vehicles(self.devices)}")
        lines.append(f"Run      {self._work_done()}")
        return "\n".join(lines)

    def _title(self, verdict: str) -> str:
        name = printable(self.plant or "Plant")
        rules = dict.fromkeys(fleet.dispatch for fleet in self.fleets if fleet.dispatch != "tour")
        under = f" under {', '.join(rules)}" if rules else ""
        return f"{name}, simulated{under}{verdict}"

    def _vehicles(self, devices: int) -> str:
        are_trains = all(fleet.dispatch == "tour" for fleet in self.fleets)
        return count(devices, "train" if are_trains else "vehicle")

    def _runs_line(self) -> str:
        replications = count(self.replications, "replication")
        loads = count(self.loads, "load")
        return f"{replications} of {loads} after a warm-up of {self._time(self.warm_up)}; {self._work_done()}"

    def _work_done(self) -> str:
        work = count(self.trips, "trip" if self.devices else "move")
        return f"{work} in {self.seconds:.2f} s"

    def _wip_line(self) -> str:
        half_width = self.half_width.total
        interval = "with no interval" if half_width is None else f"+/- {number(half_width, 2)} at 95%"
        return f"{number(self.wip.total)} parts, {interval}"

    def _pickup_line(self) -> str:
        mean = f"{self._time(self.pickup_wait)} +/- {number(self.fleet_half_width.pickup_wait, 2)}"
        return f"{mean} for a pick-up on average, and 95% within {self._time(self.pickup_wait_p95)}"

    def _peak_line(self, peak: Peak) -> str:
        fleet = self._vehicles(peak.devices)
        if not peak.stable:
            return f"{fleet} in service, overloaded"
        return f"{fleet} in service, {percent(peak.utilization)} busy, pick-up after {self._time(peak.pickup_wait)}"

    def _time(self, time: float | None) -> str:
        return f"{number(time)} {printable(self.time_unit)}".strip()

    def _tables(self) -> list[str]:
        tables = fleet_tables(self.fleets, self.time_unit)
        if self.parts:
            tables += [self._wip_table(), self._part_table(), self._station_table()]
        if self.crews:
            tables.append(self._crew_table())
        if self.devices:
            tables.append(self._output_table())
        if self.limits:
            tables.append(limit_table(self.limits, self.time_unit))
        return tables

    def _wip_table(self) -> str:
        rows = []
        for place in (*PLACES, "total"):
            label = place.replace("_", " ").capitalize()
            parts = getattr(self.wip, place)
            half_width = getattr(self.half_width, place)
            rows.append((label, number(parts), number(half_width, 2)))
        return table(["Where the WIP sits", "Parts", "+/-"], rows)

    def _part_table(self) -> str:
        cells = partial(_cells, self.parts)
        columns = {"Part": cells("name", str), "Batch": cells("batch", str)}
        if self._has_lots:
            columns["Lot"] = cells("lot", str)
        if self.starts_more:
            columns[f"Started per {self.time_unit or 'time unit'}"] = cells("started")
        columns[self._timed("Lead time")] = cells("lead_time")
        columns["+/-"] = cells("half_width.lead_time", _half_width)
        columns["95% within"] = cells("lead_time_p95")
        if any(part.critical_path not in (None, part.lead_time) for part in self.parts):
            columns[self._timed("Critical path")] = cells("critical_path")
        columns["WIP"] = cells("wip")
        return table_by_columns(columns)

    def _station_table(self) -> str:
        stations = [station for station in self.stations if station.kind == "process"]
        cells = partial(_cells, stations)
        columns = {"Input queue of": cells("name", str)}
        columns["Busy"] = cells("utilization", percent)
        if any(station.setup_share for station in stations):
            columns["Setups"] = cells("setup_share", percent)
        if any(station.late_share for station in stations):
            columns["Late loads"] = cells("late_share", percent)
        if self.crews:
            columns["No worker"] = cells("worker_wait_share", percent)
        columns[self._timed("Wait")] = cells("wait")
        columns["+/-"] = cells("half_width.wait", _half_width)
        columns["Parts"] = cells("input_queue")
        columns["95% parts"] = cells("input_queue_p95", _queue_length)
        columns["95% loads"] = cells("input_loads_p95", _queue_length)
        columns["In process"] = cells("in_process")
        return table_by_columns(columns)

    def _crew_table(self) -> str:
        cells = partial(_cells, self.crews)
        columns = {"Crew": cells("name", str), "Workers": cells("workers", str)}
        columns["Busy"] = cells("utilization", percent)
        columns[self._timed("Wait for a worker")] = cells("wait")
        columns["+/-"] = cells("half_width.wait", _half_width)
        return table_by_columns(columns)

    def _output_table(self) -> str:
        stations = [station for station in self.stations if station.output_wait is not None]
        cells = partial(_cells, stations)
        columns = {"Output queue of": cells("name", str)}
        columns[self._timed("Wait")] = cells("output_wait")
        columns["+/-"] = cells("half_width.output_wait", _half_width)
        if self.parts:
            columns["Parts"] = cells("output_queue")
            columns["95% parts"] = cells("output_queue_p95", _queue_length)
        columns["95% loads"] = cells("output_loads_p95", _queue_length)
        return table_by_columns(columns)


def _cells(records: Sequence[object], figure: str, show: Callable[[float | None], str] = number) -> list[str]:
    """A table's column: one attribute of each station, crew or part type, as text."""
    read = attrgetter(figure)
    return [show(read(record)) for record in records]


def _half_width(value: float | None) -> str:
    return number(value, 2)


def _queue_length(value: float | None) -> str:
    return number(value, 1)
