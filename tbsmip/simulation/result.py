"""What a simulation found: an `Evaluation` with intervals and percentiles."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from tbsmip.text import count, listing, number, percent, printable, table
from tbsmip.wip.evaluation import Evaluation, PartMeasures, StationMeasures, Wip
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


@dataclass(frozen=True, kw_only=True)
class SimulatedStation(StationMeasures):
    """For 95% of the time a queue holds at most `_queue_p95` parts, and at most `_loads_p95` whole loads."""

    input_queue_p95: float | None
    output_queue_p95: float | None
    input_loads_p95: float | None
    output_loads_p95: float | None
    half_width: StationHalfWidths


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
    dispatch: str
    seed: int
    replications: int
    loads: int
    warm_up: float | None
    trips: int
    seconds: float = field(compare=False)
    replication_wip: tuple[float, ...] = field(repr=False)
    measures: Measures | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        data = Evaluation.to_dict(replace(self, measures=None))
        del data["measures"]
        return data

    def __str__(self) -> str:
        verdict = "" if self.feasible else ": not feasible" if self.stable else ": unstable"
        title = f"{printable(self.plant or 'Plant')}, simulated under {self.dispatch}{verdict}"
        work = f"{count(self.trips, 'trip')} in {self.seconds:.2f} s"
        if not self.stable:
            return (
                f"{title}\nBatches  {listing(self.batches)}\nFleet    {count(self.devices, 'vehicle')}\nRun      {work}"
            )
        runs = f"{count(self.replications, 'replication')} of {count(self.loads, 'load')}"
        warm_up = f"{number(self.warm_up)} {printable(self.time_unit)}".strip()
        head = f"{self._headline()}, +/- {number(self.half_width.total, 2)} at 95%"
        return "\n\n".join([f"{title}\n{head}\nRuns     {runs} after a warm-up of {warm_up}; {work}", *self._tables()])

    def _tables(self) -> list[str]:
        unit = f" ({self.time_unit})" if self.time_unit else ""
        places = [
            (place.replace("_", " ").capitalize(), *_interval(self.wip, place, self.half_width))
            for place in asdict(self.wip)
        ]
        parts = [
            (p.name, p.batch, *_interval(p, "lead_time", p.half_width), number(p.lead_time_p95), number(p.wip))
            for p in self.parts
        ]
        inputs = [
            (s.name, percent(s.utilization), *_queue(s, "wait", "input"), number(s.in_process))
            for s in self.stations
            if s.kind == "process"
        ]
        outputs = [(s.name, *_queue(s, "output_wait", "output")) for s in self.stations if s.output_wait is not None]
        queue = f"Wait{unit}", "+/-", "Parts", "95% parts", "95% loads"
        return [
            table(["Where the WIP sits", "Parts", "+/-"], [*places[1:], places[0]]),
            table(["Part", "Batch", f"Lead time{unit}", "+/-", "95% within", "WIP"], parts),
            table(["Input queue of", "Busy", *queue, "In process"], inputs),
            table(["Output queue of", *queue], outputs),
        ]


def _interval(values: object, name: str, half_widths: object) -> tuple[str, str]:
    return number(getattr(values, name)), number(getattr(half_widths, name), 2)


def _queue(station: SimulatedStation, wait: str, side: str) -> tuple[str, ...]:
    highs = (number(getattr(station, f"{side}_{unit}_p95"), 1) for unit in ("queue", "loads"))
    return *_interval(station, wait, station.half_width), number(getattr(station, f"{side}_queue")), *highs
