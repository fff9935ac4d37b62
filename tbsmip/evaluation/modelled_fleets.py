"""Each fleet's figures, read from a model's measures of one plan."""

from typing import TYPE_CHECKING, cast

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.fleet_figures import FleetMeasures, TourMeasures, stop_measures
from tbsmip.network.network import Network
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.measures import Measures, fleet_states, of_fleet

if TYPE_CHECKING:
    from tbsmip.wip.trains import Trains


def modelled_fleets(network: Network, measures: Measures) -> tuple[FleetMeasures, ...]:
    """The figures of all the network's fleets."""
    states = fleet_states(measures)
    return tuple(_fleet(network, state, of_fleet(measures, index)) for index, state in enumerate(states))


def is_gridlocked(state: FleetState) -> bool:
    """Whether the fleet of one plan is so large that its congestion stops it."""
    slowdown = state.traffic.work.pool.slowdown(state.devices)
    return bool(np.isinf(slowdown).any())


def tour_measures(network: Network, state: FleetState) -> TourMeasures | None:
    """The figures of a tour, from the state of its fleet under one plan. None if its trains never finish it."""
    trains = cast("Trains", state)
    times = trains.times
    if not times.ever_finish[0]:
        return None
    names = [network.stations[station].name for station in trains.work.tour.stops]
    gap = float(times.gap[0])
    delivered = (gap * times.rates.alighting[0]).tolist()
    picked_up = (gap * times.rates.boarding[0]).tolist()
    fills = trains.fill_by_stop[0].tolist()
    fullest = int(np.argmax(fills))
    return TourMeasures(
        interval=float(trains.interval[0]),
        mean_gap=gap,
        tour_time=float(times.lap.time[0]),
        fill=fills[fullest],
        fullest_stretch=(names[fullest], names[(fullest + 1) % len(names)]),
        stops=tuple(map(stop_measures, names, delivered, picked_up, fills)),
    )


def _fleet(network: Network, state: FleetState, own: Measures) -> FleetMeasures:
    pool = state.traffic.work.pool
    devices = int(own.devices.item())
    dispatch = pool.rule if pool.tour is None else "tour"
    if is_gridlocked(state):
        return FleetMeasures(pool.name, devices, utilization=None, pickup_wait=None, trips=None, dispatch=dispatch)

    trips = float(own.trips[0])
    return FleetMeasures(
        name=pool.name,
        devices=devices,
        utilization=float(own.utilization[0]),
        pickup_wait=finite_or_none(own.pickup_wait[0]),
        trips=trips,
        loaded_share=float(own.loaded_load[0]) / devices,
        mean_loads=float(own.calls[0]) / trips if trips else None,
        dispatch=dispatch,
        tour=None if pool.tour is None else tour_measures(network, state),
    )
