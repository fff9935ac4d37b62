"""Each fleet's figures under one plan, by a model or in a simulation. None stands for no finite value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tbsmip.text import number, percent, printable, table_by_columns

# A rate written as 0.16666667 must not turn 5 containers into 6.
_ROUNDING_OF_RATES = 1e-3


@dataclass(frozen=True)
class StopMeasures:
    """One stop of a tour.

    Attributes:
        station: The station's name.
        delivered: The mean number of loads that a train puts down there.
        picked_up: The mean number that it takes up.
        fill: The mean share of the train's places that are taken on the stretch after this stop.
        containers: Those that the stop uses up or fills between two visits: the larger of the two means, rounded up.
        containers_p95: Those that are enough for 95% of the visits. Only a simulation gives it.
    """

    station: str
    delivered: float
    picked_up: float
    fill: float
    containers: int
    containers_p95: int | None = None


def stop_measures(station: str, delivered: float, picked_up: float, fill: float) -> StopMeasures:
    """A stop's figures, with the containers that follow from them."""
    loads = max(delivered, picked_up)
    containers = math.ceil(loads * (1 - _ROUNDING_OF_RATES))
    return StopMeasures(station, delivered, picked_up, fill, containers)


@dataclass(frozen=True)
class TourMeasures:
    """What a fleet's trains do on their tour.

    Attributes:
        interval: The planned time between two trains: the plant's, or else the one that spaces them evenly.
        mean_gap: The mean time between two trains. Late trains make it longer than the interval.
        tour_time: The mean time of a tour, without the wait for the next departure.
        fill: The mean share of a train's places that are taken on the fullest stretch.
        fullest_stretch: The stations at that stretch's two ends.
        stops: Each stop, in the order of the tour.
    """

    interval: float | None
    mean_gap: float | None
    tour_time: float | None
    fill: float | None
    fullest_stretch: tuple[str, str]
    stops: tuple[StopMeasures, ...]


@dataclass(frozen=True)
class FleetMeasures:
    """One fleet's figures.

    Attributes:
        name: The fleet's name.
        devices: The number of its vehicles or trains.
        utilization: The share of their time that they are busy.
        pickup_wait: The mean time from a load's call until it is picked up.
        trips: Its loaded trips, or its tours, per time unit.
        loaded_share: The part of `utilization` that is spent with a load.
        mean_loads: The loads that one of those trips or tours moves, on average.
        dispatch: Its dispatch rule, or "tour".
        tour: The figures of its tour, if it has one.
    """

    name: str
    devices: int
    utilization: float | None
    pickup_wait: float | None
    trips: float | None
    loaded_share: float | None = None
    mean_loads: float | None = None
    dispatch: str = "fcfs"
    tour: TourMeasures | None = None


def fleet_tables(fleets: Sequence[FleetMeasures], time_unit: str) -> list[str]:
    """Blocks of text: a table of the fleets if there are several, and one for each tour."""
    blocks = []
    if len(fleets) > 1:
        blocks.append(_fleet_table(fleets, time_unit))
    for fleet in fleets:
        if fleet.tour is not None:
            title = f"Tour of {printable(fleet.name)}" if len(fleets) > 1 else "Tour"
            blocks.append(f"{title}: {_tour_summary(fleet.tour, time_unit)}\n{_stop_table(fleet.tour.stops)}")
    return blocks


def _fleet_table(fleets: Sequence[FleetMeasures], time_unit: str) -> str:
    wait_header = f"Pick-up wait ({time_unit})" if time_unit else "Pick-up wait"
    columns = {
        "Fleet": [fleet.name for fleet in fleets],
        "Dispatch": [fleet.dispatch for fleet in fleets],
        "Vehicles": [str(fleet.devices) for fleet in fleets],
        "Busy": [percent(fleet.utilization) for fleet in fleets],
        wait_header: [number(fleet.pickup_wait) for fleet in fleets],
        f"Trips per {time_unit or 'time unit'}": [number(fleet.trips) for fleet in fleets],
    }
    if any(carries_several(fleet) for fleet in fleets):
        columns["Loads a trip"] = [number(fleet.mean_loads, 3) for fleet in fleets]
    return table_by_columns(columns)


def carries_several(fleet: FleetMeasures) -> bool:
    """Whether a fleet's trips are worth telling from its loads."""
    return fleet.mean_loads is not None and not math.isclose(fleet.mean_loads, 1)


def _tour_summary(tour: TourMeasures, time_unit: str) -> str:
    def timed(time: float | None) -> str:
        return f"{number(time)} {printable(time_unit)}".strip()

    times = f"{timed(tour.tour_time)} a round, at an interval of {timed(tour.interval)}"
    if timed(tour.mean_gap) != timed(tour.interval):
        times += f", which late trains stretch to {timed(tour.mean_gap)}"
    start, end = map(printable, tour.fullest_stretch)
    return f"{times}\nThe fullest stretch, from {start} to {end}, is {percent(tour.fill)} full"


def _stop_table(stops: Sequence[StopMeasures]) -> str:
    columns = {
        "Stop": [stop.station for stop in stops],
        "Put down": [number(stop.delivered, 3) for stop in stops],
        "Taken up": [number(stop.picked_up, 3) for stop in stops],
        "Then full": [percent(stop.fill) for stop in stops],
        "Containers between visits": [f"{stop.containers:,}" for stop in stops],
    }
    if any(stop.containers_p95 is not None for stop in stops):
        columns["Enough for 95%"] = [f"{stop.containers_p95 or 0:,}" for stop in stops]
    return table_by_columns(columns)
