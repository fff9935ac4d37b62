"""Where to expand the cost. Any centre gives a valid bound; the best is where the bound itself is least."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.candidates import Candidates
from tbsmip.solvers.exact.climb import climb
from tbsmip.solvers.exact.losses import Losses
from tbsmip.solvers.exact.mesh import Focus, Mesh
from tbsmip.solvers.exact.prices import Dual, Prices, Response, first_prices
from tbsmip.solvers.exact.region import Region

_MOST_ROUNDS, _STEPS_A_ROUND, _STEPS_TO_RECENTRE = 10, 4, 10
# The first and the last tolerance of a search from nothing, as shares of the cost.
_ROUGH, _FINE = 0.03, 1e-4
_WIDEST_SPAN = 0.7
_BLENDS = np.array([0.12, 0.3, 0.5, 0.7, 0.88])


@dataclass(frozen=True)
class Guess:
    """A box's best point and prices as far as they are known, which its parts start from."""

    centre: Floats
    prices: Prices
    focus: Focus

    @classmethod
    def of(cls, mesh: Mesh, response: Response, tolerance: float) -> "Guess":
        """The spans of its focus would lose about `tolerance` in all."""
        centre, loads = response.blend, mesh.features[LOADS]
        value = mesh.total(response.shares * loads * mesh.value) / centre[LOADS]
        lot_cost = len(value) * response.lot_price * centre[LOT]
        width = np.minimum(np.sqrt(4 * tolerance / np.maximum(lot_cost, tolerance)), _WIDEST_SPAN)
        return cls(centre, response.warm_start, Focus(value, centre[LOT], width))


def middle_of(structure: Structure, box: Box) -> Focus:
    """For want of a guess."""
    lower, upper = box.value_range
    lots = np.sqrt(np.maximum(structure.least_lot, 1) * structure.most_lot)
    return Focus(np.sqrt(lower * upper), lots, np.full(box.types, _WIDEST_SPAN / 2))


def seek(structure: Structure, box: Box, candidates: Candidates, earlier: Guess | None) -> Guess:
    """Find a local optimum: expand the cost, price it, move to the types' response, and repeat.

    `earlier` is from a box with another fleet, so that its prices are of no use.
    """
    with candidates.together():
        guess, response = _local_optimum(structure, box, candidates, earlier)
    if candidates.cutoff == np.inf:
        candidates.offer_cheapest(box, response.dual.region.mesh, response.reduced, np.inf)
    return guess


def _local_optimum(
    structure: Structure, box: Box, candidates: Candidates, earlier: Guess | None
) -> tuple[Guess, Response]:
    focus = earlier.focus if earlier else middle_of(structure, box)
    mesh = Mesh.over(structure, box, focus, candidates.pause, rough=True)
    is_sample = len(mesh.part) < box.counts.sum()
    region = Region.about(structure, box, mesh, earlier.centre if earlier else np.sqrt(np.multiply(*mesh.extremes)))
    scale = abs(region.base) + np.sum(structure.feature_cost * region.at.centre) + mesh.least(mesh.cost).sum() or 1.0
    tolerance, estimate = scale * _ROUGH, np.inf
    prices = first_prices(region, tolerance)
    for _ in range(_MOST_ROUNDS):
        hopeless = min(candidates.cutoff + scale, scale * 1e6)
        dual = Dual(region.trusted() if estimate < np.inf else region, region.tangents)
        response = climb(dual, prices, tolerance, hopeless, _STEPS_A_ROUND, candidates.pause)
        candidates.offer(box, mesh, response.cheapest)
        movement, estimate = abs(response.estimate - estimate), response.estimate
        enough = max(_FINE * max(abs(estimate), 1e-3 * scale), (box.most - box.fewest) * structure.device_cost / 10)
        is_settled = max(movement, tolerance / 2) < enough or estimate > hopeless
        tolerance = max(enough, 0.3 * min(tolerance, movement), 0.03 * tolerance)
        guess = Guess.of(mesh, response, tolerance)
        if is_settled:
            break
        if is_sample:
            mesh = Mesh.over(structure, box, guess.focus, candidates.pause, rough=True)
        region, prices = Region.about(structure, box, mesh, guess.centre), guess.prices
    return guess, response


def recentre(losses: Losses, tolerance: float, enough: float, pause: Callable[[], None]) -> Guess:
    """The least point of the bound, if each type's centre could follow its choice.

    A type loses nothing while its centre is at its cheapest option. But one that is nearly tied with a rival would then
    switch to that and lose much. With its centre a share t of the way between the two, it loses only t (1 - t) times as
    much. So such blends become options of their own, and the usual search for prices chooses among them.
    """
    region, plain = losses.region, losses.plain
    mesh = region.mesh
    best, temperature = plain.cheapest, plain.prices.temperature
    change = mesh.features[LOADS] - mesh.spread(mesh.features[LOADS][best])
    by_fleet = losses.rates * change**2
    loss = losses.prices @ by_fleet
    rival = mesh.cheapest(-loss / (plain.reduced + temperature))
    tied = np.flatnonzero(loss[rival] > (plain.reduced[rival] + temperature) / 4)

    own, other, share = best[tied].repeat(len(_BLENDS)), rival[tied].repeat(len(_BLENDS)), np.tile(_BLENDS, len(tied))
    if len(tied):
        region = Region(region.box, mesh.with_blends(own, other, share), region.at)
    lowered = np.zeros((2, len(region.trips)))
    lowered[:, own + np.arange(len(own))] = by_fleet[:, other] * (share * (1 - share))
    lowered += losses.straight(region)
    dual = Dual(region.trusted(), region.lowered(lowered[0], lowered[1], 0.0))
    response = climb(dual, plain.prices, tolerance, enough, _STEPS_TO_RECENTRE, pause)
    return Guess.of(region.mesh, response, tolerance)
