"""Bound tightening: narrows a box's ranges to what a candidate at or below the cutoff can reach (step 7)."""

import math
from dataclasses import replace

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.bounds.curvature import Curvature
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import RANGE_SLACK


def with_tightened_trips(local: LocalModel, known: Relaxation, cutoff: float) -> LocalModel:
    """The same model, with its box's range of T narrowed by a relaxation."""
    rise, fall = known.rise_and_fall(local.points, local.trips_change, cutoff)
    box = _with_trips_near_centre(local, rise, fall)
    return LocalModel(box, local.points, local.expansion)


def tightened_box(remainders: Remainders, curvature: Curvature, known: Relaxation, cutoff: float) -> Box:
    """The box of the remainders' local model, with its ranges of T, of the slabs and of the fleet narrowed."""
    local = remainders.local
    # Row 0 is for T, and the others are for T times the position along each slab.
    slab_tables = [local.linear(direction) for direction in remainders.slab_directions]
    tables = np.array([local.trips_change, *slab_tables])
    rise, fall = known.rise_and_fall(local.points, tables, cutoff)

    box = _with_trips_near_centre(local, rise[0], fall[0])
    if box.slabs is not None and not box.is_empty:
        box = _with_slabs_near_centre(box, local, curvature, rise[1:], fall[1:])
    gap = cutoff - known.bound
    return _with_affordable_fleet(box, local.structure.device_cost, gap)


def _with_trips_near_centre(local: LocalModel, rise: float, fall: float) -> Box:
    """The part of the model's box in which T is at most so far above and below its value at the centre."""
    trips = local.expansion.trips
    return local.box.with_trips(trips - fall, trips + rise)


def _with_slabs_near_centre(box: Box, local: LocalModel, curvature: Curvature, rise: Floats, fall: Floats) -> Box:
    """Narrow each slab, given how far T times the distance from the centre's position can be above and below 0."""
    assert box.slabs is not None
    position = curvature.position(local.expansion)[: box.slab_count]
    slack = RANGE_SLACK * np.abs(curvature.widest_slabs).max()
    down = _most_over_trips(box, fall) + slack
    up = _most_over_trips(box, rise) + slack
    low, high = box.slabs
    low = np.maximum(low, position - down)
    high = np.minimum(high, position + up)
    return replace(box, slabs=np.array([low, high]))


def _most_over_trips(box: Box, values: Floats) -> Floats:
    """The most that each value divided by T can be."""
    return np.maximum(values / box.least_trips, values / box.most_trips)


def _with_affordable_fleet(box: Box, device_cost: float, gap: float) -> Box:
    """Drop the fleets whose extra vehicles alone cost more than the gap."""
    if not device_cost:
        return box
    affordable = box.fewest_devices + gap / device_cost + RANGE_SLACK
    return replace(box, most_devices=math.floor(min(box.most_devices, affordable)))
