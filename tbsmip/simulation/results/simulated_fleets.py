"""Each fleet's simulated figures with their intervals, and those of its tour."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.fleet_figures import FleetMeasures, StopMeasures, TourMeasures, stop_measures
from tbsmip.network.pools import Tour
from tbsmip.simulation.results.observed import Observed
from tbsmip.simulation.results.statistics import Figures
from tbsmip.simulation.runs.scenario import Scenario


@dataclass(frozen=True)
class TourHalfWidths:
    """The 95% half-widths of the figures of the same names in a `SimulatedTour`."""

    mean_gap: float | None
    tour_time: float | None
    fill: float | None


@dataclass(frozen=True, kw_only=True)
class SimulatedTour(TourMeasures):
    """A tour's simulated figures."""

    half_width: TourHalfWidths


@dataclass(frozen=True)
class OwnFleetHalfWidths:
    """The 95% half-widths of the figures of the same names in a `SimulatedFleet`."""

    utilization: float | None
    pickup_wait: float | None
    trips: float | None
    loaded_share: float | None
    mean_loads: float | None


@dataclass(frozen=True, kw_only=True)
class SimulatedFleet(FleetMeasures):
    """One fleet's simulated figures."""

    half_width: OwnFleetHalfWidths


def simulated_fleets(scenario: Scenario, figures: Figures) -> Iterator[SimulatedFleet]:
    """The record of each fleet."""
    for index, pool in enumerate(scenario.network.fleets):
        yield SimulatedFleet(
            name=pool.name,
            devices=scenario.plan.fleets[index],
            **vars(_fleet(figures.values, index)),
            dispatch=pool.rule if pool.tour is None else "tour",
            tour=None if pool.tour is None else _tour(scenario, figures, index, pool.tour),
            half_width=_fleet(figures.half_widths, index),
        )


def _fleet(observed: Observed, index: int) -> OwnFleetHalfWidths:
    return OwnFleetHalfWidths(
        utilization=finite_or_none(observed.utilization_by_fleet[index]),
        pickup_wait=finite_or_none(observed.pickup_wait_by_fleet[index]),
        trips=finite_or_none(observed.trips_by_fleet[index]),
        loaded_share=finite_or_none(observed.loaded_share_by_fleet[index]),
        mean_loads=finite_or_none(observed.mean_loads_by_fleet[index]),
    )


def _tour(scenario: Scenario, figures: Figures, index: int, tour: Tour) -> SimulatedTour | None:
    """The figures of a fleet's tour, or None if no train got round it."""
    halts = scenario.fleet_tables.halts_of(index).tolist()
    fills = figures.values.fill[halts]
    if np.isnan(fills).any():
        return None
    names = [scenario.network.stations[station].name for station in tour.stops]
    fullest = int(fills.argmax())
    after_fullest = (fullest + 1) % len(names)

    def read(observed: Observed) -> TourHalfWidths:
        return TourHalfWidths(
            mean_gap=finite_or_none(observed.gap_by_fleet[index]),
            tour_time=finite_or_none(observed.tour_time_by_fleet[index]),
            fill=finite_or_none(observed.fill[halts[fullest]]),
        )

    return SimulatedTour(
        interval=float(scenario.inputs.fleets["interval"][index]),
        **vars(read(figures.values)),
        fullest_stretch=(names[fullest], names[after_fullest]),
        stops=tuple(_stop(name, figures, halt) for name, halt in zip(names, halts, strict=True)),
        half_width=read(figures.half_widths),
    )


def _stop(station: str, figures: Figures, halt: int) -> StopMeasures:
    """One stop. Its containers are rounded up from the intervals' lower ends, so that chance does not add one."""
    values, half_widths = figures
    delivered = float(values.put_down[halt])
    picked_up = float(values.taken_up[halt])
    least_delivered = delivered - np.nan_to_num(half_widths.put_down[halt])
    least_picked_up = picked_up - np.nan_to_num(half_widths.taken_up[halt])
    stop = stop_measures(station, least_delivered, least_picked_up, float(values.fill[halt]))

    is_used = delivered + picked_up > 0
    mostly_enough = finite_or_none(values.containers_p95[halt])
    return dataclasses.replace(
        stop,
        delivered=delivered,
        picked_up=picked_up,
        containers=max(stop.containers, int(is_used)),
        containers_p95=None if mostly_enough is None else int(mostly_enough),
    )
