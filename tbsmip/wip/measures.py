"""The one type of measures, which the models and the simulator all fill."""

from operator import attrgetter
from typing import Any, Generic, NoReturn, TypeVar

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.errors import InputError
from tbsmip.wip.fleet_queue import FleetState

PLACES = ("input_queues", "processors", "output_queues", "in_transit")

Values = TypeVar("Values")


class MeasureUnavailable(InputError):
    """A measure was read that its source cannot give."""


def passed_on(path: str) -> property:
    """For a source of measures: a property that reads a measure from elsewhere, such as "_traffic.lots"."""
    return property(attrgetter(path))


class _Measure(Generic[Values]):
    """Reads the attribute of its own name from the source."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, measures: "Measures", owner: type) -> Values:
        return self if measures is None else measures._read(self._name)

    def __set__(self, measures: "Measures", value: NoReturn) -> None:
        raise AttributeError(f"{self._name} is a measure, and cannot be set")


class Measures:
    """What a model says of an array of candidates, or the simulator of an array of replications.

    Each measure has an entry for each candidate, or a row of them by station or by part type. One that is the same
    for all candidates may have a single row. Waits and WIP are not finite where a queue is overloaded. Reading a
    measure that the source cannot give raises `InputError`.

    Args:
        source: Any object that has measures as attributes. They are read only when they are wanted.
        name: What the source is called in a message, such as "the simulation".
        rest: Where to find the measures that the source lacks.
    """

    def __init__(self, source: object, name: str, rest: "Measures | None" = None) -> None:
        self._source = source
        self._name = name
        self._rest = rest

    def _read(self, measure: str) -> Any:
        try:
            return getattr(self._source, measure)
        except AttributeError as error:
            if error.name != measure:  # A slip inside the source must not pass for a measure that it lacks.
                raise
        if self._rest is None:
            raise MeasureUnavailable(f'measure "{measure}": {self._name} does not give it; use another measure')
        return self._rest._read(measure)

    batches = _Measure[Floats]()
    """Q: the parts in a load, by part type."""
    lots = _Measure[Floats]()
    """L: the parts in a lot, by part type."""
    devices = _Measure[Ints]()
    """c: the number of vehicles."""
    stable = _Measure[Bools]()
    """Whether no queue grows without end."""
    overload = _Measure[Floats]()
    """0 where a candidate is stable and keeps the plant's limits; else how far it is from that."""

    total = _Measure[Floats]()
    """The parts in the plant; infinite where a queue is overloaded."""
    input_queues = _Measure[Floats]()
    """The parts that have reached a station and are not yet begun."""
    processors = _Measure[Floats]()
    """The parts being worked on, or done and waiting for the rest of their load."""
    output_queues = _Measure[Floats]()
    """The parts that wait to be picked up."""
    in_transit = _Measure[Floats]()
    """The parts on vehicles."""
    handling = _Measure[Floats]()
    """H: the parts in the care of the fleet, which are the last two."""

    trips = _Measure[Floats]()
    """T: the loaded trips per time unit. A shared trip counts once, and so does a tour."""
    calls = _Measure[Floats]()
    """The loads that are moved per time unit. It equals `trips` where each load has a trip of its own."""
    utilization = _Measure[Floats]()
    """The share of its time that the fleet is busy."""
    fleet_load = _Measure[Floats]()
    """a: the mean number of busy vehicles."""
    loaded_load = _Measure[Floats]()
    """The mean number of vehicles that carry a load."""
    least_load = _Measure[Floats]()
    """The vehicles that the loads keep busy at the least, whatever the fleet's size. It grows in step with the flow."""
    fleet_moment = _Measure[Floats]()
    """b: the rate of trips times their mean squared time."""
    fleet_wait = _Measure[Floats]()
    """W: the wait until a vehicle sets off for a load."""
    pickup_wait = _Measure[Floats]()
    """The mean time from a call to the vehicle's arrival, over all loads."""
    peak_stable = _Measure[Bools]()
    """Whether the fleet keeps up at the plant's peak, without its reserve."""
    peak_utilization = _Measure[Floats]()
    """`utilization` at the peak, without the reserve. For a tour with an interval I, its time over c I."""
    peak_pickup_wait = _Measure[Floats]()
    """`pickup_wait` at the peak, without the reserve."""
    fleet_overload = _Measure[Floats]()
    """The fleet's part of `overload`."""

    station_load = _Measure[Floats]()
    """a_i: the mean number of machines that are set up, run or repaired, by station."""
    setup_load = _Measure[Floats]()
    """Of those, the ones that are being set up."""
    station_moment = _Measure[Floats]()
    """b_i: the rate of jobs times their mean squared time on a machine, by station."""
    station_utilization = _Measure[Floats]()
    """The share of their time that the machines are busy, by station. A wait for a worker counts as busy."""
    station_wait = _Measure[Floats]()
    """W_i: the wait for a machine, and then for a worker, by station."""
    empty_travel = _Measure[Floats]()
    """E_i: the mean time of the empty trip to a load, by station."""
    output_wait = _Measure[Floats]()
    """A load's wait until it is picked up, by station."""
    input_queue = _Measure[Floats]()
    """`input_queues`, by station."""
    station_wip = _Measure[Floats]()
    """The parts being worked on, or done and waiting for the rest of their load, by station."""
    output_queue = _Measure[Floats]()
    """`output_queues`, by station."""
    worker_wait_load = _Measure[Floats]()
    """The mean number of machines that wait for a worker, by station."""

    crew_load = _Measure[Floats]()
    """The mean number of busy workers, by crew."""
    crew_utilization = _Measure[Floats]()
    """The share of their time that the workers are busy, by crew."""
    crew_saturation = _Measure[Floats]()
    """The demand over the most at which a crew and all its machines keep up, by crew."""
    crew_wait = _Measure[Floats]()
    """A machine's mean wait for a worker, over all the lots that a crew starts, by crew."""

    move_rate = _Measure[Floats]()
    """The loads per time unit on each of the network's moves."""
    setup_cost = _Measure[Floats]()
    """The sum of the setups' `setup_cost` per time unit."""

    started = _Measure[Floats]()
    """The parts released per time unit, by part type. Scrap makes them more than the demand."""
    load_rate = _Measure[Floats]()
    """f: the loads released per time unit, by part type."""
    lot_rate = _Measure[Floats]()
    """g: the lots released per time unit, by part type."""
    stock = _Measure[Floats]()
    """The finished parts that wait to be used up, by part type. They are not WIP."""
    lead_time = _Measure[Floats]()
    """The mean time from a part's release to the end of its route, by part type. Scrapped parts do not count."""
    critical_path = _Measure[Floats]()
    """A type's `lead_time`, plus the longest critical path among its components."""
    type_wip = _Measure[Floats]()
    """The WIP by part type."""
    part_wip = _Measure[Floats]()
    """The WIP by part type and by place: input queues, processors, output queues and in transit."""


def of_fleet(measures: Measures, fleet: int) -> Measures:
    """The measures of one fleet alone. In those of the whole plant, the fleets' are summed or averaged.

    Args:
        measures: Those of the whole plant, whose source has one source for each fleet in its `fleets`.
        fleet: The fleet's place among the network's fleets.
    """
    return Measures(measures._read("fleets")[fleet], measures._name)


def fleet_states(measures: Measures) -> list[FleetState]:
    """The fleets' queues behind a model's measures. They can say how a fleet would cope with more, or with fewer."""
    return [fleet.state for fleet in measures._read("fleets")]
