"""Where to expand the cost (step 2). Any centre gives a valid bound, and the best is where the bound is least."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import inserted_at
from tbsmip.solvers.exact.boxes.segments import WIDEST_FIRST_SEGMENT, Focus
from tbsmip.solvers.exact.dual.ascent import maximise_dual
from tbsmip.solvers.exact.dual.lagrangian import Dual, DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.dual.marginal_costs import lot_price
from tbsmip.solvers.exact.dual.multipliers import Multipliers
from tbsmip.solvers.exact.dual.queue_costs import Queues

# The Newton steps in a move of the centre. More of them give a better centre, and take longer.
_STEPS_TO_RECENTRE = 10
# A type is nearly tied if the remainder at another point is over one part in this many of that point's reduced cost.
_TIE_PARTS = 4
# The centre of such a type may lie at these shares of the way to that point.
_MIXTURE_SHARES = np.array([0.12, 0.3, 0.5, 0.7, 0.88])


@dataclass(frozen=True)
class Guess:
    """Where a box's optimum may lie: a `centre` of features by types, each fleet's size, and a focus for segments."""

    centre: Floats
    devices: tuple[int, ...]
    focus: Focus

    @staticmethod
    def at(structure: Structure, candidate: Ints) -> "Guess":
        options = structure.options_of(candidate)
        width = np.full(len(options.lot), WIDEST_FIRST_SEGMENT / 2)
        focus = Focus(options.value.astype(float), options.lot.astype(float), width)
        return Guess(options.features, tuple(structure.fleet_sizes(candidate).tolist()), focus)

    def sizes_in(self, box: Box) -> tuple[int, ...]:
        """The nearest sizes that a box has."""
        return tuple(ranges.nearest_size(size) for ranges, size in zip(box.fleets, self.devices, strict=True))


@dataclass(frozen=True)
class WarmStart(Guess):
    """A box's best centre and reference sizes, with their multipliers."""

    multipliers: Multipliers

    @classmethod
    def of(cls, solution: DualSolution, tolerance: float) -> Self:
        """Centre on a dual solution's mixtures. The segments next to the focus cost about `tolerance` in all."""
        points = solution.local.points
        centre = solution.mean_features
        weighted_values = solution.shares * points.features[LOADS] * points.value
        value = points.total(weighted_values) / centre[LOADS]
        # A segment of relative width w lowers the lot by about w^2 / 4, and the types share the tolerance equally.
        lot_cost = len(value) * lot_price(solution) * centre[LOT]
        width = np.sqrt(4 * tolerance / np.maximum(lot_cost, tolerance))
        focus = Focus(value, centre[LOT], np.minimum(width, WIDEST_FIRST_SEGMENT))
        multipliers = replace(solution.multipliers, smoothing_ratio=solution.smoothing_ratio)
        return cls(centre, solution.local.devices, focus, multipliers)

    def with_sizes(self, structure: Structure, devices: tuple[int, ...]) -> Self:
        """The start for other sizes of the fleets, whose tangents stay at the same share of their capacity."""
        if devices == self.devices:
            return self
        growth = Queues(structure, devices, devices).pole / Queues(structure, self.devices, self.devices).pole
        multipliers = replace(self.multipliers, tangent_load=growth * self.multipliers.tangent_load)
        return replace(self, devices=devices, multipliers=multipliers)


def recentre(
    first_order: DualSolution,
    remainders: Sequence[Remainders],
    tolerance: float,
    target: float,
    check_stop: Callable[[], None],
) -> WarmStart:
    """Find the point where the bound would be least, if each type's centre could follow its choice.

    A type has no remainder while its centre is at its cheapest point. But a type that is nearly tied would then switch
    to the other point, where its remainder is large. With its centre a share t of the way between the two, the
    remainder is only t (1 - t) times as large. So such mixtures become points of their own, and the usual dual ascent
    chooses among them. `remainders` has each fleet's at the solution `first_order`, and the other arguments are those
    of `maximise_dual`.
    """
    dual = _dual_with_mixtures(first_order, remainders)
    solution = maximise_dual(dual, first_order.multipliers, tolerance, target, _STEPS_TO_RECENTRE, check_stop)
    return WarmStart.of(solution, tolerance)


def _dual_with_mixtures(first_order: DualSolution, remainders: Sequence[Remainders]) -> Dual:
    """The dual of the tangents on breakpoints that include the mixtures, each lowered by its remainders."""
    local = first_order.local
    points = local.points
    squares = points.relative_to(points.features[LOADS], first_order.cheapest) ** 2
    remainder_cost = sum(fleet.prices @ fleet.quadratic for fleet in remainders) * squares
    own, other, share = _mixtures_of_tied_types(first_order, remainder_cost)
    if len(own):
        points = points.with_mixtures(own, other, share)
        local = LocalModel(local.box, points, local.expansion, local.devices)

    terms = []
    for fleet, model in zip(remainders, local.fleets, strict=True):
        lowering = fleet.linear_tables(local)
        lowering[:, inserted_at(own)] += fleet.quadratic[:, other] * (squares[other] * share * (1 - share))
        load, moment = lowering
        terms.append(model.lowered_tangents(load, moment, cost=0.0))
    return Dual(local.in_trust_region(), terms)


def _mixtures_of_tied_types(solution: DualSolution, remainder_cost: Floats) -> tuple[Ints, Ints, Floats]:
    """The arguments of `Breakpoints.with_mixtures`, given the table of what the remainder costs at each point."""
    margin = solution.reduced + solution.multipliers.temperature
    # A type's runner-up is the point whose remainder costs most relative to its margin.
    runner_up = solution.local.points.cheapest(-remainder_cost / margin)
    is_near_tie = remainder_cost > margin / _TIE_PARTS
    tied = np.flatnonzero(is_near_tie[runner_up])
    part = tied.repeat(len(_MIXTURE_SHARES))
    own = solution.cheapest[part]
    other = runner_up[part]
    return own, other, np.tile(_MIXTURE_SHARES, len(tied))
