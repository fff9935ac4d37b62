"""From one run's tally to its measures."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.histogram import quantile
from tbsmip.simulation.kernel.state import AWAITING, CALLING, CARRIED, ON_MACHINE, QUEUED
from tbsmip.simulation.run import Run
from tbsmip.simulation.scenario import Scenario

# In the order of the census.
QUEUE_PERCENTILES = "input_queue_p95", "output_queue_p95", "input_loads_p95", "output_loads_p95"
_PERCENTILE = 0.95


def measure(scenario: Scenario, run: Run) -> dict[str, Floats]:
    """Each measure of the plant, or a row of it by station, part type or stop. NaN where no load was seen.

    WIP is an average over time, and lead times are averages over loads, so neither is derived from the other.
    """
    stops, tally, period = scenario.layout.stops, run.state.tally, run.counted_time or np.nan
    time, exits, batch = run.time_by_stage().T, tally.exits.T, stops["batch"]
    parts = time * batch / period

    def by_station(values: np.ndarray) -> Floats:
        return np.bincount(stops["station"], values, len(scenario.plant.stations)).astype(float)

    not_begun = np.nan_to_num(
        _ratio(stops["setup"] + stops["work"] * (1 - 1 / batch) / 2, stops["setup"] + stops["work"])
    )
    input_queue = by_station(parts[QUEUED] + parts[ON_MACHINE] * not_begun)
    in_process = by_station(parts[ON_MACHINE] * (1 - not_begun))
    output_queue = by_station(parts[CALLING] + parts[AWAITING])
    loaded, empty = (time[stage].sum() / period / scenario.devices for stage in (CARRIED, AWAITING))
    wait = _ratio(by_station(time[QUEUED]), by_station(exits[QUEUED]))
    return {
        "total": parts.sum(),
        "input_queues": input_queue.sum(),
        "processors": in_process.sum(),
        "output_queues": output_queue.sum(),
        "in_transit": parts[CARRIED].sum(),
        "fleet_utilization": loaded + empty,
        "loaded_share": loaded,
        "empty_share": empty,
        "utilization": by_station(time[ON_MACHINE]) / period / scenario.network.machines,
        "wait": np.where(scenario.workload.parts_processed > 0, wait, 0.0),
        "output_wait": _ratio(by_station(time[CALLING] + time[AWAITING]), by_station(exits[AWAITING])),
        "input_queue": input_queue,
        "in_process": in_process,
        "output_queue": output_queue,
        "lead_time": _ratio(tally.lead_time, tally.lead_counts.sum(axis=1)),
        "wip": np.bincount(stops["part"], parts.sum(axis=0)),
        "trips": np.bincount(stops["part"], exits[CARRIED]) / period,
        "stop_trips": exits[CARRIED] / period,
    } | percentiles(scenario, tally.lead_counts, tally.queue_counts)


def percentiles(scenario: Scenario, lead_counts: np.ndarray, queue_counts: np.ndarray) -> dict[str, Floats]:
    queues = dict(zip(QUEUE_PERCENTILES, quantile(queue_counts, _PERCENTILE), strict=True))
    return queues | {"lead_time_p95": quantile(lead_counts, _PERCENTILE) * scenario.layout.tick}


def _ratio(amounts: np.ndarray, counts: np.ndarray) -> Floats:
    return amounts / np.where(counts > 0, counts, np.nan)
