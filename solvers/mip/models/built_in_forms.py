"""The built-in ways to write a queue's delay and the choice of a size.

`Form` says what each function is given and what it returns. docs/mip.md compares them under "Formulations".
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.mip.models.expressions import Term, dot, total
from tbsmip.solvers.mip.models.form import Delay, Encoding, Form
from tbsmip.solvers.mip.models.linear_function import Curve


def convex_delay(block: BlockData, curve: Curve, in_use: Term) -> tuple[Term, Term]:
    """Write the point as a convex combination of the breakpoints. The curve is convex, so this needs no binaries."""
    breakpoints = len(curve.loads)
    block.weight = pyo.Var(range(breakpoints), domain=pyo.NonNegativeReals)
    weights = list(block.weight.values())
    block.mix = pyo.Constraint(expr=total(weights) == in_use)
    load = dot(curve.loads, weights)
    cost = dot(curve.costs, weights)
    return load, cost


def epigraph_delay(block: BlockData, curve: Curve, in_use: Term) -> tuple[Term, Term]:
    """Keep the cost on or above the line through each segment."""
    block.carried = pyo.Var(domain=pyo.NonNegativeReals)
    block.cost = pyo.Var(domain=pyo.NonNegativeReals)
    most_load = float(curve.loads[-1])
    capacity = most_load * in_use
    block.cap = pyo.Constraint(expr=block.carried <= capacity)

    # Costs are measured in units of the middle breakpoint's, so that the solver's tolerances suit them.
    idle_cost = float(curve.costs[0])
    waiting_costs = curve.costs - idle_cost
    unit = float(np.median(waiting_costs)) or 1.0

    block.above = pyo.ConstraintList()
    for intercept, slope in _segment_lines(curve.loads, waiting_costs / unit):
        scale = max(slope, 1.0) ** 0.5  # A steep row is scaled down, also for the tolerances.
        line = intercept / scale * in_use + slope / scale * block.carried
        block.above.add(block.cost / scale >= line)
    cost = unit * block.cost + idle_cost * in_use
    return block.carried, cost


def _segment_lines(loads: Floats, heights: Floats) -> Iterable[tuple[float, float]]:
    """The intercept and the slope of the line through each pair of neighbouring breakpoints."""
    slopes = np.diff(heights) / np.diff(loads)
    intercepts = heights[:-1] - slopes * loads[:-1]
    return zip(intercepts.tolist(), slopes.tolist(), strict=True)


def incremental_delay(block: BlockData, curve: Curve, in_use: Term) -> tuple[Term, Term]:
    """Fill the segments from the left, with a binary for each that is full (Markowitz and Manne, 1957)."""
    widths = np.diff(curve.loads)
    rises = np.diff(curve.costs)
    segments = len(widths)
    block.filled = pyo.Var(range(segments), bounds=(0, 1))
    block.is_full = pyo.Var(range(segments - 1), domain=pyo.Binary)
    filled = list(block.filled.values())

    block.order = pyo.ConstraintList()
    block.order.add(filled[0] <= in_use)
    for segment, is_full in block.is_full.items():
        block.order.add(is_full <= filled[segment])
        block.order.add(filled[segment + 1] <= is_full)

    idle_cost = float(curve.costs[0])
    load = dot(widths, filled)
    cost = dot(rises, filled) + idle_cost * in_use
    return load, cost


def logarithmic_delay(block: BlockData, curve: Curve, in_use: Term) -> tuple[Term, Term]:
    """Combine only the two ends of one segment, which a Gray code names (Vielma and Nemhauser, 2011)."""
    load, cost = convex_delay(block, curve, in_use)
    weights = list(block.weight.values())
    digits = _gray_codes(len(weights) - 1)
    block.bit = pyo.Var(range(len(digits)), domain=pyo.Binary)
    block.code = pyo.ConstraintList()
    for place, by_segment in enumerate(digits):
        # A breakpoint lies between two segments. The first and the last lie beside one, which counts twice.
        padded = np.pad(by_segment, 1, mode="edge")
        left = padded[:-1]
        right = padded[1:]
        needs_one = left * right
        needs_zero = (1 - left) * (1 - right)
        bit = block.bit[place]
        block.code.add(dot(needs_one, weights) <= bit)
        block.code.add(dot(needs_zero, weights) <= in_use - bit)
    return load, cost


def one_hot_size(block: BlockData, picks: Sequence[VarData]) -> None:
    """Make each option's pick a binary."""
    for pick in picks:
        pick.domain = pyo.Binary


def incremental_size(block: BlockData, picks: Sequence[VarData]) -> None:
    """Add a binary for each option but the first, which says that the choice is this option or a later one."""
    options = len(picks)
    block.at_least = pyo.Var(range(1, options), domain=pyo.Binary)
    block.steps = pyo.ConstraintList()
    for place, at_least in block.at_least.items():
        is_last = place == options - 1
        later = 0 if is_last else block.at_least[place + 1]
        block.steps.add(at_least == picks[place] + later)


def logarithmic_size(block: BlockData, picks: Sequence[VarData]) -> None:
    """Add a binary for each digit of the chosen option's Gray code."""
    digits = _gray_codes(len(picks))
    places = range(len(digits))
    block.bit = pyo.Var(places, domain=pyo.Binary)
    block.code = pyo.Constraint(places)
    for place in places:
        block.code[place] = dot(digits[place], picks) == block.bit[place]


def _gray_codes(count: int) -> Ints:
    """The first `count` Gray codes, with a row for each binary digit. Neighbouring columns differ in one digit."""
    numbers = np.arange(count)
    codes = numbers ^ (numbers >> 1)
    length = (count - 1).bit_length()
    places = np.arange(length)
    return (codes >> places[:, None]) & 1


_DELAY_FUNCTIONS: dict[str, Delay] = {
    "convex": convex_delay,
    "epigraph": epigraph_delay,
    "incremental": incremental_delay,
    "logarithmic": logarithmic_delay,
}
_ENCODING_FUNCTIONS: dict[str, Encoding] = {
    "one-hot": one_hot_size,
    "incremental": incremental_size,
    "logarithmic": logarithmic_size,
}


def delay_of(form: Form) -> Delay:
    """The user's own function, or the built-in one that the form names."""
    if callable(form.delay):
        return form.delay
    return _DELAY_FUNCTIONS[form.delay]


def encoding_of(form: Form) -> Encoding:
    """The user's own function, or the built-in one that the form names."""
    if callable(form.encoding):
        return form.encoding
    return _ENCODING_FUNCTIONS[form.encoding]
