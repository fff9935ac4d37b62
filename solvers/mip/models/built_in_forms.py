"""The built-in ways to write a queue's delay, and the choice of a size. docs/mip.md sets them side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from tbsmip.solvers.mip.models.expressions import dot, total
from tbsmip.solvers.mip.models.linearisation import Curve


def convex_delay(block: Any, curve: Curve, in_use: Any) -> tuple[Any, Any]:
    """A mix of breakpoints. The curve is convex, so this needs no binaries."""
    block.weight = pyo.Var(range(len(curve.loads)), domain=pyo.NonNegativeReals)
    weights = list(block.weight.values())
    block.mix = pyo.Constraint(expr=total(weights) == in_use)
    return dot(curve.loads, weights), dot(curve.costs, weights)


def epigraph_delay(block: Any, curve: Curve, in_use: Any) -> tuple[Any, Any]:
    """The cost lies above the line of each segment."""
    block.carried, block.cost = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.NonNegativeReals)
    block.cap = pyo.Constraint(expr=block.carried <= float(curve.loads[-1]) * in_use)
    # Costs count in units of the middle breakpoint's, and steep rows in loads, so that the solver's tolerances suit.
    unit = float(np.median(curve.costs - curve.costs[0])) or 1.0
    costs = (curve.costs - curve.costs[0]) / unit
    slopes = np.diff(costs) / np.diff(curve.loads)
    block.above = pyo.ConstraintList()
    for load, cost, slope in zip(curve.loads.tolist(), costs.tolist(), slopes.tolist(), strict=False):
        scale = max(slope, 1.0) ** 0.5
        block.above.add(block.cost / scale >= (cost - slope * load) / scale * in_use + slope / scale * block.carried)
    return block.carried, unit * block.cost + float(curve.costs[0]) * in_use


def incremental_delay(block: Any, curve: Curve, in_use: Any) -> tuple[Any, Any]:
    """Segments fill from the left, with a binary for each that is full (Markowitz and Manne, 1957)."""
    segments = len(curve.loads) - 1
    block.filled = pyo.Var(range(segments), bounds=(0, 1))
    block.is_full = pyo.Var(range(segments - 1), domain=pyo.Binary)
    block.order = pyo.ConstraintList()
    block.order.add(block.filled[0] <= in_use)
    for segment, is_full in block.is_full.items():
        block.order.add(is_full <= block.filled[segment])
        block.order.add(block.filled[segment + 1] <= is_full)
    filled = list(block.filled.values())
    return dot(np.diff(curve.loads), filled), dot(np.diff(curve.costs), filled) + float(curve.costs[0]) * in_use


def logarithmic_delay(block: Any, curve: Curve, in_use: Any) -> tuple[Any, Any]:
    """A mix of the two ends of one segment, which a Gray code names (Vielma and Nemhauser, 2011)."""
    load, cost = convex_delay(block, curve, in_use)
    weights, bits = list(block.weight.values()), _gray_bits(len(curve.loads) - 1)
    # A breakpoint lies between two segments, and the first and last beside one.
    left, right = np.hstack([bits[:, :1], bits]), np.hstack([bits, bits[:, -1:]])
    block.bit = pyo.Var(range(len(bits)), domain=pyo.Binary)
    block.code = pyo.ConstraintList()
    for bit, is_one, is_zero in zip(block.bit.values(), left * right, (1 - left) * (1 - right), strict=True):
        block.code.add(dot(is_one, weights) <= bit)
        block.code.add(dot(is_zero, weights) <= in_use - bit)
    return load, cost


def one_hot_size(block: Any, picks: Sequence[Any]) -> None:
    """A binary for each option."""
    for pick in picks:
        pick.domain = pyo.Binary


def incremental_size(block: Any, picks: Sequence[Any]) -> None:
    """A binary for each option but the first, which says that the choice is this one or a later one."""
    block.at_least = pyo.Var(range(1, len(picks)), domain=pyo.Binary)
    block.steps = pyo.ConstraintList()
    for place, at_least in block.at_least.items():
        block.steps.add(at_least == picks[place] + (block.at_least[place + 1] if place + 1 < len(picks) else 0))


def logarithmic_size(block: Any, picks: Sequence[Any]) -> None:
    """A binary for each digit of the option's Gray code."""
    bits = _gray_bits(len(picks))
    block.bit = pyo.Var(range(len(bits)), domain=pyo.Binary)
    block.code = pyo.Constraint(range(len(bits)), rule=lambda _, digit: dot(bits[digit], picks) == block.bit[digit])


def _gray_bits(count: int) -> np.ndarray:
    """Digits by codes. Neighbours differ in one digit."""
    codes = np.arange(count) ^ (np.arange(count) >> 1)
    return (codes >> np.arange((count - 1).bit_length())[:, None]) & 1
