"""Bound tightening: narrows a box's ranges to what a candidate at or below the cutoff can reach (step 7)."""

from dataclasses import replace

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.boxes.fleet_box import FleetBox
from tbsmip.solvers.exact.dual.fleet_model import FleetModel
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import RANGE_SLACK


def with_tightened_trips(local: LocalModel, known: Relaxation, cutoff: float) -> LocalModel:
    """The same model, with its box's ranges of T narrowed by a relaxation."""
    fleets = []
    for fleet in local.fleets:
        rise, fall = known.rise_and_fall(local.points, fleet.trips_change, cutoff)
        fleets.append(_with_trips_near_centre(fleet, rise, fall))
    return LocalModel(local.box.with_fleets(fleets), local.points, local.expansion, local.devices)


def tightened_fleet(remainders: Remainders, known: Relaxation, cutoff: float) -> FleetBox:
    """The ranges of T, of the slabs and of the size of the remainders' fleet, narrowed."""
    fleet = remainders.fleet
    # Row 0 is for T, and the others are for T times the position along each slab.
    tables = np.vstack([fleet.trips_change, fleet.linear(remainders.slab_directions)])
    rise, fall = known.rise_and_fall(remainders.local.points, tables, cutoff)

    ranges = _with_trips_near_centre(fleet, rise[0], fall[0])
    if ranges.slabs is not None and not ranges.is_empty:
        ranges = _with_slabs_near_centre(ranges, remainders, rise[1:], fall[1:])
    if sizes := known.sizes.get(remainders.index):
        ranges = sizes.within(ranges, cutoff - known.bound)
    return ranges


def _with_trips_near_centre(fleet: FleetModel, rise: float, fall: float) -> FleetBox:
    """The part of a fleet's ranges in which T is at most so far above and below its value at the centre."""
    trips = fleet.expansion.trips
    return fleet.box.with_trips(trips - fall, trips + rise)


def _with_slabs_near_centre(ranges: FleetBox, remainders: Remainders, rise: Floats, fall: Floats) -> FleetBox:
    """Narrow each slab, given how far T times the distance from the centre's position can be above and below 0."""
    assert ranges.slabs is not None
    curvature = remainders.curvature
    position = curvature.position(remainders.fleet.expansion)[: ranges.slab_count]
    slack = RANGE_SLACK * np.abs(curvature.widest_slabs).max()
    down = _most_over_trips(ranges, fall) + slack
    up = _most_over_trips(ranges, rise) + slack
    low, high = ranges.slabs
    low = np.maximum(low, position - down)
    high = np.minimum(high, position + up)
    return replace(ranges, slabs=np.array([low, high]))


def _most_over_trips(ranges: FleetBox, values: Floats) -> Floats:
    """The most that each value divided by T can be."""
    return np.maximum(values / ranges.least_trips, values / ranges.most_trips)
