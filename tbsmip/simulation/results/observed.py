"""From one run's tally to the figures that were observed in it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, ratio_or_zero, sum_by
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.histogram import quantile
from tbsmip.simulation.kernel.state import (
    AWAITING,
    CALLING,
    CARRIED,
    FOLLOWING,
    HELD,
    INPUT_LOADS,
    INPUT_PARTS,
    ON_MACHINE,
    OUTPUT_LOADS,
    OUTPUT_PARTS,
    QUEUED,
    STARVED,
    Histograms,
)
from tbsmip.simulation.results.observed_handling import Stages, handling, mean_of
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario

_PERCENTILE = 0.95

# These figures have a steady value even while queues grow.
_RATES = (
    "utilization",
    "loaded_share",
    "empty_share",
    "station_utilization",
    "setup_share",
    "late_share",
    "trips",
    "part_trips",
    "move_trips",
    "trips_by_fleet",
    "utilization_by_fleet",
    "loaded_share_by_fleet",
    "mean_loads_by_fleet",
    "gap_by_fleet",
    "tour_time_by_fleet",
    "put_down",
    "taken_up",
    "fill",
)


@dataclass(frozen=True)
class Observed:
    """The figures of one replication, or their means or half-widths over many. NaN stands for no value.

    A name that `Measures` has too means the same here, and one that `Simulation` has is explained there. Over all
    fleets, the trips are a sum, a share of time is the mean over the vehicles, and a wait is the mean over the calls.

    Attributes:
        gap_by_fleet: The mean time between two of a fleet's tours.
        limited_utilization_by_fleet: What `max_utilization` limits. For trains with a stated interval, that is a
            tour's time over the time that the interval allows for it. For all others it is the utilisation.
    """

    # The whole plant
    total: Floats
    input_queues: Floats
    processors: Floats
    output_queues: Floats
    in_transit: Floats
    trips: Floats
    calls: Floats
    utilization: Floats
    loaded_share: Floats
    empty_share: Floats
    fleet_wait: Floats
    pickup_wait: Floats
    pickup_wait_p95: Floats
    # By fleet. The last is fleets by stations.
    trips_by_fleet: Floats
    calls_by_fleet: Floats
    mean_loads_by_fleet: Floats
    gap_by_fleet: Floats
    tour_time_by_fleet: Floats
    limited_utilization_by_fleet: Floats
    utilization_by_fleet: Floats
    loaded_share_by_fleet: Floats
    fleet_wait_by_fleet: Floats
    pickup_wait_by_fleet: Floats
    empty_travel_by_fleet: Floats
    # By halt of a tour, for a train's visit
    put_down: Floats
    taken_up: Floats
    fill: Floats
    containers_p95: Floats
    # By station
    station_utilization: Floats
    setup_share: Floats
    late_share: Floats
    station_wait: Floats
    empty_travel: Floats
    output_wait: Floats
    input_queue: Floats
    station_wip: Floats
    output_queue: Floats
    input_queue_p95: Floats
    output_queue_p95: Floats
    input_loads_p95: Floats
    output_loads_p95: Floats
    # By part type
    load_rate: Floats
    lead_time: Floats
    lead_time_p95: Floats
    type_wip: Floats
    part_wip: Floats
    part_trips: Floats
    # By move
    move_trips: Floats

    def keeping(self, *names: str) -> Self:
        """A copy in which all figures but these have no value."""
        figures = {}
        for name, values in vars(self).items():
            figures[name] = values if name in names else np.full_like(values, np.nan)
        return type(self)(**figures)

    def rates(self) -> Self:
        """A copy with only what can be said of a plant that does not settle."""
        return self.keeping(*_RATES)


def observe(scenario: Scenario, run: Run) -> Observed:
    """What a run has counted.

    WIP is an average over time, and lead times are averages over parts, so neither is derived from the other.
    """
    period = run.counted_time or np.nan
    stages = Stages(run.time_by_stage(), run.state.tally.exits.T, period)
    return Observed(
        **_wip(scenario, run),
        **_machines(scenario, stages),
        **handling(scenario, run, stages),
        **_flow(scenario, run, stages),
        **percentiles(scenario, run.state.histograms),
    )


def percentiles(scenario: Scenario, histograms: Histograms) -> dict[str, Floats]:
    """The fields of `Observed` that come from histograms."""
    queues = quantile(histograms.queues, _PERCENTILE)
    lead_ticks = quantile(histograms.lead_time, _PERCENTILE)
    pickup_ticks = quantile(histograms.pickup_wait, _PERCENTILE)
    return {
        "input_queue_p95": queues[INPUT_PARTS],
        "output_queue_p95": queues[OUTPUT_PARTS],
        "input_loads_p95": queues[INPUT_LOADS],
        "output_loads_p95": queues[OUTPUT_LOADS],
        "containers_p95": quantile(histograms.containers, _PERCENTILE),
        "lead_time_p95": lead_ticks * scenario.inputs.lead_tick,
        "pickup_wait_p95": pickup_ticks * scenario.inputs.pickup_tick,
    }


def _wip(scenario: Scenario, run: Run) -> dict[str, Floats]:
    """The parts in the plant, and where they sit. A part on a machine that is not yet begun is in the input queue."""
    stops = scenario.inputs.stops
    parts = run.loads_by_stage() * stops["batch"]
    at_setups = parts[ON_MACHINE] * _setup_fraction(stops)
    at_work = parts[ON_MACHINE] - at_setups + parts[FOLLOWING]
    not_begun = _fraction_not_begun(stops)

    input_queue = parts[QUEUED] + parts[HELD] + at_setups + at_work * not_begun
    in_process = at_work * (1 - not_begun)
    output_queue = parts[CALLING] + parts[AWAITING]
    in_transit = parts[CARRIED]
    places = input_queue, in_process, output_queue, in_transit
    return {
        "total": parts.sum(),
        "input_queues": input_queue.sum(),
        "processors": in_process.sum(),
        "output_queues": output_queue.sum(),
        "in_transit": in_transit.sum(),
        "input_queue": scenario.by_station(input_queue),
        "station_wip": scenario.by_station(in_process),
        "output_queue": scenario.by_station(output_queue),
        "type_wip": scenario.by_part(parts.sum(axis=0)),
        "part_wip": np.column_stack([scenario.by_part(place) for place in places]),
    }


def _setup_fraction(stops: np.ndarray) -> Floats:
    """The setup's fraction of the stage ON_MACHINE. Only the whole time is drawn, so it is split as the means are."""
    after_setup = stops["load_time"] + stops["work"]
    return ratio_or_zero(stops["setup"], stops["setup"] + after_setup)


def _fraction_not_begun(stops: np.ndarray) -> Floats:
    """The fraction of a load's time after its setup for which a part waits behind the others, on average."""
    batch = np.maximum(stops["batch"], 1)
    behind_others = stops["work"] * (1 - 1 / batch) / 2
    return ratio_or_zero(behind_others, stops["load_time"] + stops["work"])


def _machines(scenario: Scenario, stages: Stages) -> dict[str, Floats]:
    """How the machines spend their time, and how long a job waits for one."""
    time, exits, period = stages
    stops = scenario.inputs.stops
    by_station = scenario.by_station
    machine_time = period * scenario.network.machines
    busy = time[ON_MACHINE] + time[FOLLOWING] + time[STARVED]
    setting_up = time[ON_MACHINE] * _setup_fraction(stops)
    wait = mean_of(by_station(time[QUEUED]), by_station(exits[QUEUED]))
    has_work = by_station(stops["is_process"]) > 0
    return {
        "station_utilization": by_station(busy) / machine_time,
        "setup_share": by_station(setting_up) / machine_time,
        "late_share": by_station(time[STARVED]) / machine_time,
        "station_wait": np.where(has_work, wait, 0.0),
    }


def _flow(scenario: Scenario, run: Run, stages: Stages) -> dict[str, Floats]:
    """The rates of loads, finished and moved, and the lead times."""
    tally = run.state.tally
    parts_finished = run.state.histograms.lead_time.sum(axis=1)
    trips = stages.loads_moved
    carries_parts = scenario.inputs.stops["batch"] > 0
    move = scenario.tables.stop_move
    has_move = move != NONE
    return {
        "load_rate": tally.loads_finished / stages.period,
        "lead_time": mean_of(tally.lead_time, parts_finished),
        "part_trips": scenario.by_part(trips * carries_parts),
        "move_trips": sum_by(move[has_move], trips[has_move]),
    }
