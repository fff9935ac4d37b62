"""The figures of the vehicles and trains that were observed in one run. They are fields of `Observed`."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, ratio_or_zero
from tbsmip.simulation.kernel.state import (
    ABOARD,
    AWAITING,
    CALLING,
    CARRIED,
    EMPTY,
    LOADED,
    PUT_DOWN,
    RIDING,
    TAKEN_UP,
    VISITS,
)
from tbsmip.simulation.runs.fleet_inputs import has_stated_interval
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario

_OF_EACH_FLEET = "trips", "calls", "utilization", "loaded_share", "fleet_wait", "pickup_wait", "empty_travel"


class Stages(NamedTuple):
    """The time spent in each stage, and the number of stages that ended, both as stages by stops, in this period."""

    time: Floats
    exits: Ints
    period: float

    @property
    def loads_moved(self) -> Floats:
        """By stop, the loads per time unit that were carried on from there."""
        return (self.exits[CARRIED] + self.exits[RIDING]) / self.period

    def only(self, stops: Bools) -> "Stages":
        """A copy in which nothing happened at any other stop."""
        return Stages(self.time * stops, self.exits * stops, self.period)


class _Trains(NamedTuple):
    """The time that some trains spent on each activity, and their tours per time unit."""

    time: Floats
    tour_rate: float


def handling(scenario: Scenario, run: Run, stages: Stages) -> dict[str, Floats]:
    """The figures of all fleets together, of each fleet, and of each halt of a tour."""
    train_time = run.train_time()
    # Trains keep the same beat in every run. A count over the period would miss the same part of a tour in each.
    tours = run.state.tally.tours
    tour_rates = ratio_or_zero(tours["count"].astype(float), tours["gaps"])

    fleet_of_stop = scenario.inputs.stops["fleet"]
    fleets = []
    for fleet, vehicles in enumerate(scenario.plan.fleets):
        own = stages.only(fleet_of_stop == fleet)
        trains = _Trains(train_time[fleet], tour_rates[fleet])
        fleets.append(_vehicles(scenario, own, trains, vehicles))

    all_trains = _Trains(train_time.sum(axis=0), tour_rates.sum())
    together = _vehicles(scenario, stages, all_trains, scenario.plan.devices)
    by_fleet = _by_fleet(scenario, fleets, tours)
    by_halt = _by_halt(scenario, run)
    return together | by_fleet | by_halt


def mean_of(amounts: np.ndarray, counts: np.ndarray) -> Floats:
    """Amounts over counts, and NaN where nothing was counted."""
    return amounts / np.where(counts > 0, counts, np.nan)


def _vehicles(scenario: Scenario, stages: Stages, trains: _Trains, vehicles: int) -> dict[str, Floats]:
    """How so many vehicles spend their time, and how long a load waits for one.

    A vehicle that answers calls is busy while the load that called it is AWAITING it, or is CARRIED.
    """
    time, exits, period = stages
    vehicle_time = period * max(vehicles, 1)
    loaded_share = (time[CARRIED].sum() + trains.time[LOADED]) / vehicle_time
    empty_share = (time[AWAITING].sum() + trains.time[EMPTY]) / vehicle_time
    trips = exits[CARRIED] / period

    pickups = scenario.by_station(exits[AWAITING])
    empty_trips = scenario.by_station(time[AWAITING])
    until_pickup = scenario.by_station(time[CALLING] + time[AWAITING])
    return {
        "trips": trips.sum() + trains.tour_rate,
        "calls": stages.loads_moved.sum(),
        "utilization": loaded_share + empty_share,
        "loaded_share": loaded_share,
        "empty_share": empty_share,
        "fleet_wait": mean_of(time[CALLING].sum(), exits[CALLING].sum()),
        "pickup_wait": mean_of(until_pickup.sum(), pickups.sum()),
        "empty_travel": mean_of(empty_trips, pickups),
        "output_wait": mean_of(until_pickup, pickups),
    }


def _by_fleet(scenario: Scenario, fleets: list[dict[str, Floats]], tours: np.ndarray) -> dict[str, Floats]:
    """Each fleet's figures side by side, with those that follow from them and from its tally of `tours`."""
    figures = {}
    for name in _OF_EACH_FLEET:
        figures[f"{name}_by_fleet"] = np.array([fleet[name] for fleet in fleets])

    calls = figures["calls_by_fleet"]
    trips = figures["trips_by_fleet"]
    utilization = figures["utilization_by_fleet"]
    tour_time = mean_of(tours["time"], tours["count"])
    return figures | {
        "mean_loads_by_fleet": mean_of(calls, trips),
        "gap_by_fleet": mean_of(tours["gaps"], tours["count"]),
        "tour_time_by_fleet": tour_time,
        "limited_utilization_by_fleet": _limited_utilization(scenario, utilization, tour_time),
    }


def _limited_utilization(scenario: Scenario, utilization: Floats, tour_time: Floats) -> Floats:
    """By fleet, the utilisation, or where the plant states an interval, a tour's share of the time that it allows."""
    has_interval = [has_stated_interval(pool) for pool in scenario.network.fleets]
    intervals = scenario.inputs.fleets["interval"]
    time_allowed = intervals * scenario.plan.fleets
    return np.where(has_interval, ratio_or_zero(tour_time, time_allowed), utilization)


def _by_halt(scenario: Scenario, run: Run) -> dict[str, Floats]:
    """The mean of a train's visits to each halt."""
    counts = run.state.tally.at_halts
    per_visit = mean_of(counts, counts[VISITS])
    inputs = scenario.inputs
    fleet_of_halt = inputs.halts["fleet"]
    places = inputs.fleets["loads_per_trip"][fleet_of_halt]
    fill = per_visit[ABOARD] / places
    return {"put_down": per_visit[PUT_DOWN], "taken_up": per_visit[TAKEN_UP], "fill": fill}
