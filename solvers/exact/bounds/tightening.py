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
    trips = local.expansion.trips
    box = local.box.with_trips(trips - fall, trips + rise)
    return LocalModel(box, local.points, local.expansion)


def tightened_box(remainders: Remainders, curvature: Curvature, known: Relaxation, cutoff: float) -> Box:
    """The box of the remainders' local model, with its ranges of T, of the slabs and of the fleet narrowed."""
    local = remainders.local
    # Row 0 is for T, and the others are for T times the position along each slab.
    slab_tables = [local.linear(direction) for direction in remainders.slab_directions]
    tables = np.array([local.trips_change, *slab_tables])
    greatest = known.greatest_sums(local.points, np.vstack([tables, -tables]), cutoff)
    rise, fall = greatest.reshape(2, -1)

    trips = local.expansion.trips
    box = local.box.with_trips(trips - fall[0], trips + rise[0])
    if box.slabs is not None and not box.is_empty:
        position = curvature.position(local.expansion)[: box.slab_count]
        slack = RANGE_SLACK * np.abs(curvature.widest_slabs).max()
        least = position - (_most_over_trips(box, fall[1:]) + slack)
        greatest = position + (_most_over_trips(box, rise[1:]) + slack)
        low, high = box.slabs
        box = replace(box, slabs=np.array([np.maximum(low, least), np.minimum(high, greatest)]))
    return _with_affordable_fleet(box, local.structure.device_cost, cutoff - known.bound)


def _most_over_trips(box: Box, values: Floats) -> Floats:
    """The most that each value divided by T can be."""
    return np.maximum(values / box.least_trips, values / box.most_trips)


def _with_affordable_fleet(box: Box, device_cost: float, gap: float) -> Box:
    """Drop the fleets whose extra vehicles alone cost more than the gap."""
    if not device_cost:
        return box
    affordable = box.fewest_devices + gap / device_cost + RANGE_SLACK
    return replace(box, most_devices=math.floor(min(box.most_devices, affordable)))
