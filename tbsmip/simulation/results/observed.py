"""From one run's tally to what was observed in it, and from there to the `Measures` that models give too."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, ratio_or_zero, sum_by
from tbsmip.network.lots import cycle_stock, loads_in_lot
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.histogram import quantile
from tbsmip.simulation.kernel.state import (
    AWAITING,
    CALLING,
    CARRIED,
    FOLLOWING,
    HELD,
    ON_MACHINE,
    QUEUED,
    STARVED,
    Histograms,
)
from tbsmip.simulation.runs.run import Run, loads_by_stage
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.wip.measures import Measures

_PERCENTILE = 0.95

# These have a steady value even while queues grow.
_RATES = "utilization", "loaded_share", "empty_share", "station_utilization", "setup_share", "late_share"
_RATES_OF_TRIPS = "trips", "part_trips", "move_trips"


@dataclass(frozen=True)
class Observed:
    """The figures of one replication, or their means or half-widths over many. NaN stands for no value.

    A name that `Measures` has too means the same here.
    """

    # The whole plant
    total: Floats
    input_queues: Floats
    processors: Floats
    output_queues: Floats
    in_transit: Floats
    trips: Floats
    utilization: Floats
    loaded_share: Floats
    empty_share: Floats
    fleet_wait: Floats
    pickup_wait: Floats
    pickup_wait_p95: Floats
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
        """A copy in which all other figures have no value."""
        blank = {field.name: np.full_like(getattr(self, field.name), np.nan) for field in fields(self)}
        return type(self)(**blank | {name: getattr(self, name) for name in names})

    def rates(self) -> Self:
        """What can be said of a plant that does not settle."""
        return self.keeping(*_RATES, *_RATES_OF_TRIPS)


def observe(scenario: Scenario, run: Run) -> Observed:
    """WIP is an average over time, and lead times are averages over parts, so neither is derived from the other."""
    network, stops, tally = scenario.network, scenario.inputs.stops, run.state.tally
    period, by_station = run.counted_time or np.nan, scenario.by_station
    time, exits = run.time_by_stage().T, tally.exits.T

    def by_part(values: np.ndarray) -> Floats:
        return scenario.by_source(values)[: len(network.parts.demand)]

    # Only a load's whole time on a machine is drawn, so it is split in proportion to the means.
    parts = loads_by_stage(scenario, run) * stops["batch"]
    running = stops["load_time"] + stops["work"]
    setting_up = ratio_or_zero(stops["setup"], stops["setup"] + running)
    behind_others = ratio_or_zero(stops["work"] * (1 - 1 / np.maximum(stops["batch"], 1)) / 2, running)
    at_setups = parts[ON_MACHINE] * setting_up
    at_work = parts[ON_MACHINE] - at_setups + parts[FOLLOWING]
    input_queue = parts[QUEUED] + parts[HELD] + at_setups + at_work * behind_others
    in_process = at_work * (1 - behind_others)
    output_queue = parts[CALLING] + parts[AWAITING]
    places = input_queue, in_process, output_queue, parts[CARRIED]

    fleet_time, machine_time = period * scenario.plan.devices, period * network.machines
    loaded_share, empty_share = time[CARRIED].sum() / fleet_time, time[AWAITING].sum() / fleet_time
    pickups, until_pickup = by_station(exits[AWAITING]), by_station(time[CALLING] + time[AWAITING])
    machine_wait = _mean(by_station(time[QUEUED]), by_station(exits[QUEUED]))
    trips, stop_move = exits[CARRIED] / period, scenario.routes.stop_move
    return Observed(
        total=parts.sum(),
        input_queues=input_queue.sum(),
        processors=in_process.sum(),
        output_queues=output_queue.sum(),
        in_transit=parts[CARRIED].sum(),
        trips=trips.sum(),
        utilization=loaded_share + empty_share,
        loaded_share=loaded_share,
        empty_share=empty_share,
        fleet_wait=_mean(time[CALLING].sum(), exits[CALLING].sum()),
        pickup_wait=_mean(until_pickup.sum(), pickups.sum()),
        station_utilization=by_station(time[ON_MACHINE] + time[FOLLOWING] + time[STARVED]) / machine_time,
        setup_share=by_station(time[ON_MACHINE] * setting_up) / machine_time,
        late_share=by_station(time[STARVED]) / machine_time,
        station_wait=np.where(by_station(stops["is_process"]) > 0, machine_wait, 0.0),
        empty_travel=_mean(by_station(time[AWAITING]), pickups),
        output_wait=_mean(until_pickup, pickups),
        input_queue=by_station(input_queue),
        station_wip=by_station(in_process),
        output_queue=by_station(output_queue),
        load_rate=tally.loads_finished / period,
        lead_time=_mean(tally.lead_time, run.state.histograms.lead_time.sum(axis=1)),
        type_wip=by_part(parts.sum(axis=0)),
        part_wip=np.column_stack([by_part(place) for place in places]),
        part_trips=by_part(trips * (stops["batch"] > 0)),
        move_trips=sum_by(stop_move[stop_move != NONE], trips[stop_move != NONE]),
        **percentiles(scenario, run.state.histograms),
    )


def percentiles(scenario: Scenario, histograms: Histograms) -> dict[str, Floats]:
    """The fields of `Observed` that come from histograms."""
    input_parts, output_parts, input_loads, output_loads = quantile(histograms.queues, _PERCENTILE)
    return {
        "input_queue_p95": input_parts,
        "output_queue_p95": output_parts,
        "input_loads_p95": input_loads,
        "output_loads_p95": output_loads,
        "lead_time_p95": quantile(histograms.lead_time, _PERCENTILE) * scenario.inputs.lead_tick,
        "pickup_wait_p95": quantile(histograms.pickup_wait, _PERCENTILE) * scenario.inputs.pickup_tick,
    }


def _mean(amounts: np.ndarray, counts: np.ndarray) -> Floats:
    return amounts / np.where(counts > 0, counts, np.nan)


def as_measures(scenario: Scenario, observed: Observed) -> Measures:
    """One row of measures. Those that a simulation does not observe, such as second moments, are refused."""
    return Measures(_Row(scenario, observed), "the simulation")


class _Row:
    def __init__(self, scenario: Scenario, observed: Observed) -> None:
        plan, network = scenario.plan, scenario.network
        # A wait for what never happens must not spoil a weighted sum of waits.
        has_pickups = np.isin(np.arange(len(network.machines)), network.moves.origin)
        figures = vars(observed) | {
            "batches": np.array(plan.batches, dtype=float),
            "lots": np.array(plan.lots, dtype=float),
            "devices": plan.devices,
            "stable": True,
            "stock": cycle_stock(plan.lots),
            "lot_rate": observed.load_rate / loads_in_lot(plan.batches, plan.lots),
            "setup_load": observed.setup_share * network.machines,
            "handling": observed.output_queues + observed.in_transit,
            "fleet_load": observed.utilization * plan.devices,
            "loaded_load": observed.loaded_share * plan.devices,
            "station_load": observed.station_utilization * network.machines,
            "empty_travel": np.where(has_pickups, observed.empty_travel, 0.0),
            "output_wait": np.where(has_pickups, observed.output_wait, 0.0),
        }
        if not scenario.network.sole_fleet.limits.is_stressed:
            figures |= {f"peak_{name}": figures[name] for name in ("stable", "utilization", "pickup_wait")}
        vars(self).update({name: np.asarray(figure)[None] for name, figure in figures.items()})
