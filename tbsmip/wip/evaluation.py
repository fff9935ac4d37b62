"""The full picture of one choice of batch sizes and fleet. None stands for a measure with no finite value."""

from dataclasses import asdict, dataclass
from typing import Any

from tbsmip.text import ShownAsText, count, listing, number, percent, printable, table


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
    """`wait` and `output_wait` are a load's mean times in the two queues; the other three count parts."""

    name: str
    kind: str
    machines: int
    utilization: float | None
    wait: float | None
    output_wait: float | None
    input_queue: float | None
    in_process: float | None
    output_queue: float | None


@dataclass(frozen=True)
class PartMeasures:
    """`trips` counts loaded trips per time unit."""

    name: str
    batch: int
    lead_time: float | None
    wip: float | None
    trips: float | None


@dataclass(frozen=True)
class Flow:
    """One cell of the from-to chart: loaded trips per time unit."""

    origin: str
    destination: str
    trips: float


@dataclass(frozen=True)
class Evaluation(ShownAsText):
    """`reasons` says why the choice is not feasible, and what would cure it."""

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

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        return as_json(asdict(self))

    def __str__(self) -> str:
        title = f"{printable(self.plant or 'Plant')}, {self.model} model{'' if self.feasible else ': not feasible'}"
        return "\n\n".join([f"{title}\n{self._headline()}", *self._tables()])

    def _headline(self) -> str:
        shares = f"{percent(self.loaded_share)} loaded, {percent(self.empty_share)} empty"
        return (
            f"Batches  {listing(self.batches)}\n"
            f"Fleet    {count(self.devices, 'device')}, {percent(self.utilization)} busy ({shares})\n"
            f"WIP      {number(self.wip.total)} parts"
        )

    def _tables(self) -> list[str]:
        unit = f" ({self.time_unit})" if self.time_unit else ""
        places = [(place.replace("_", " ").capitalize(), number(parts)) for place, parts in asdict(self.wip).items()]
        parts = [(p.name, p.batch, *map(number, (p.lead_time, p.wip, p.trips))) for p in self.parts]
        stations = [
            (s.name, percent(s.utilization), *map(number, (s.wait, s.input_queue, s.in_process, s.output_queue)))
            for s in self.stations
        ]
        return [
            table(["Where the WIP sits", "Parts"], [*places[1:], places[0]]),
            table(["Part", "Batch", f"Lead time{unit}", "WIP", f"Trips per {self.time_unit or 'time unit'}"], parts),
            table(["Station", "Busy", f"Wait{unit}", "Input queue", "In process", "Output queue"], stations),
        ]


def as_json(value: Any) -> Any:
    """Turn tuples into lists, so that the data equals what a reader of the JSON gets."""
    if isinstance(value, dict):
        return {key: as_json(each) for key, each in value.items()}
    return [as_json(each) for each in value] if isinstance(value, list | tuple) else value
