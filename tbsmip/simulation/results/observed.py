"""From one run's tally to the figures that were observed in it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.histogram import quantile
from tbsmip.simulation.kernel.state import INPUT_LOADS, INPUT_PARTS, OUTPUT_LOADS, OUTPUT_PARTS, Histograms
from tbsmip.simulation.results.observed_handling import Stages, handling, mean_of
from tbsmip.simulation.results.observed_stations import crews, machines, wip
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
    "worker_wait_share",
    "crew_utilization",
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
        worker_wait: A machine's mean wait for a worker, by station.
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
    setup_cost: Floats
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
    worker_wait_share: Floats
    worker_wait: Floats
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
    # By crew
    crew_utilization: Floats
    crew_wait: Floats
    # By part type
    started: Floats
    load_rate: Floats
    lead_time: Floats
    critical_path: Floats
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
        **wip(scenario, run),
        **machines(scenario, run, stages),
        **crews(scenario, run, stages),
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


def _flow(scenario: Scenario, run: Run, stages: Stages) -> dict[str, Floats]:
    """The rates of loads, released and moved, and the lead times. A released load is counted when it ends."""
    tally = run.state.tally
    parts_finished = run.state.histograms.lead_time.sum(axis=1)
    trips = stages.loads_moved
    carries_parts = scenario.inputs.stops["batch"] > 0
    move = scenario.tables.stop_move
    has_move = move != NONE
    load_rate = tally.loads_ended / stages.period
    parts_in_a_load = scenario.traffic.lots[0] / scenario.traffic.loads_in_lot[0]
    lead_time = mean_of(tally.lead_time, parts_finished)
    return {
        "started": load_rate * parts_in_a_load,
        "load_rate": load_rate,
        "lead_time": lead_time,
        "critical_path": scenario.network.bill.critical_paths(lead_time),
        "part_trips": scenario.by_part(trips * carries_parts),
        "move_trips": sum_by(move[has_move], trips[has_move], len(scenario.network.moves)),
    }
