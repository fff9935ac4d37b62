"""What a simulation observed, as the `Measures` that the models give too, so that an objective can price it."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.network.lots import cycle_stock, loads_in_lot
from tbsmip.simulation.results.observed import Observed
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.wip.measures import Measures


class _MeasureSource:
    """A source of measures, each with a single row. That of the whole plant has one for each fleet in `fleets`."""

    fleets: list["_MeasureSource"]

    def __init__(self, figures: dict[str, ArrayLike]) -> None:
        for name, figure in figures.items():
            setattr(self, name, np.asarray(figure)[None])


def as_measures(scenario: Scenario, observed: Observed, at_peak: Observed | None = None) -> Measures:
    """One row of measures. Those that a simulation does not observe, such as second moments, are refused.

    Args:
        scenario: What was played.
        observed: The figures of one replication, or their means or half-widths over many.
        at_peak: The same of `scenario.at_peak()`. Without it, a fleet with a peak or a reserve has no figures there.
    """
    plant = _of_plant(scenario, observed)
    fleets = range(len(scenario.network.fleets))
    plant.fleets = [_of_fleet(scenario, observed, at_peak, fleet) for fleet in fleets]
    return Measures(plant, "the simulation")


def _of_plant(scenario: Scenario, observed: Observed) -> _MeasureSource:
    plan = scenario.plan
    network = scenario.network
    origins = network.moves.origin
    workers = [crew.servers for crew in network.crews]
    figures: dict[str, ArrayLike] = {
        **vars(observed),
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
        "station_load": (observed.station_utilization - observed.worker_wait_share) * network.machines,
        "worker_wait_load": observed.worker_wait_share * network.machines,
        "crew_load": observed.crew_utilization * workers,
        "move_rate": observed.move_trips,
        "empty_travel": _only_at(origins, observed.empty_travel),
        "output_wait": _only_at(origins, observed.output_wait),
    }
    if not network.fleets:
        figures |= {"fleet_wait": 0.0, "pickup_wait": 0.0}
    if not any(fleet.limits.is_stressed for fleet in network.fleets):
        for name in ("stable", "utilization", "pickup_wait"):
            figures[f"peak_{name}"] = figures[name]
    return _MeasureSource(figures)


def _of_fleet(scenario: Scenario, observed: Observed, at_peak: Observed | None, fleet: int) -> _MeasureSource:
    network = scenario.network
    vehicles = scenario.plan.fleets[fleet]
    origins = network.moves.origin[network.moves.fleet == fleet]
    utilization = observed.utilization_by_fleet[fleet]
    figures: dict[str, ArrayLike] = {
        "devices": vehicles,
        "stable": True,
        "trips": observed.trips_by_fleet[fleet],
        "calls": observed.calls_by_fleet[fleet],
        "utilization": utilization,
        "fleet_load": utilization * vehicles,
        "loaded_load": observed.loaded_share_by_fleet[fleet] * vehicles,
        "fleet_wait": observed.fleet_wait_by_fleet[fleet],
        "pickup_wait": observed.pickup_wait_by_fleet[fleet],
        "empty_travel": _only_at(origins, observed.empty_travel_by_fleet[fleet]),
    }

    limits = network.fleets[fleet].limits
    under_limits = at_peak if limits.is_stressed else observed
    if under_limits is not None:
        figures["peak_stable"] = True
        figures["peak_utilization"] = under_limits.limited_utilization_by_fleet[fleet]
        # The clock of the run at the peak is `peak` times as fast.
        figures["peak_pickup_wait"] = under_limits.pickup_wait_by_fleet[fleet] / limits.peak
    return _MeasureSource(figures)


def _only_at(origins: Ints, waits: Floats) -> Floats:
    """Waits by station, with 0 where nothing is picked up. A NaN there would spoil a weighted sum of waits."""
    kept = np.zeros(len(waits))
    kept[origins] = waits[origins]
    return kept
