"""The work on one box: bound it, narrow it, and repeat while that pays (step 9)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.features import LOADS
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.branching import Evidence
from tbsmip.solvers.exact.candidates import Candidates
from tbsmip.solvers.exact.centre import Guess, recentre
from tbsmip.solvers.exact.climb import climb
from tbsmip.solvers.exact.curvature import Curvature
from tbsmip.solvers.exact.joint_bound import joint_bound
from tbsmip.solvers.exact.losses import Losses
from tbsmip.solvers.exact.mesh import Mesh
from tbsmip.solvers.exact.prices import Dual
from tbsmip.solvers.exact.region import Region
from tbsmip.solvers.exact.relaxation import Relaxation, relax, without_waits

_MOST_ROUNDS, _MOST_RECENTRINGS, _STEPS_A_BOUND = 12, 3, 4
# Prices are sought to this share of the gap.
_TOLERANCE = 0.05
# A round that leaves more of the gap than this has stalled.
_PROGRESS = 0.75
# A shortlist is tried if it would hold all of the box but for this many, in logarithms: soon, or as a last resort.
_SOON, _LAST_RESORT = 4, 12


def is_close(gap: float, cutoff: float) -> bool:
    """Whether so little is left that the costlier ways to end a search may pay."""
    return gap <= 1e-3 * abs(cutoff)


@dataclass(frozen=True)
class Goal:
    """Candidates that cost more than `cutoff` do not matter. `is_settled` says whether a bound ends a box."""

    structure: Structure
    cutoff: Callable[[], float]
    is_settled: Callable[[float], bool]


class Exploration:
    """`box` is what is left, `bound` holds for it, and `gap` is about how far that is below the cutoff."""

    def __init__(
        self, goal: Goal, box: Box, guess: Guess, gap: float, curvature: Curvature, candidates: Candidates
    ) -> None:
        self._goal, self._curvature, self._candidates = goal, curvature, candidates
        self.box, self.guess, self.bound = box, guess, -math.inf
        self.gap = self._above_zero(gap)
        self._last_move: Floats | float = 0.0
        self._tries_joint_bound = not goal.structure.has_lots
        self._lay_mesh()

    def run(self, is_centred: bool) -> Evidence | None:
        """What the last bound lost, or None if the box is done with."""
        for _ in range(0 if is_centred else _MOST_RECENTRINGS):
            if not (losses := self._expand()):
                return None
            if self._recentre(losses) < self.gap:
                break

        before = math.inf
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            if not (losses := self._expand()):
                return None
            evidence, latest = self._raise_bound(losses)
            if self._goal.is_settled(self.bound):
                return None
            # Most boxes end in their first round, and so need no second bound.
            if self._tries_joint_bound and self._is_close and (before < math.inf or not is_centred):
                self._raise_by_joint_bound(losses.region)
                if self._goal.is_settled(self.bound):
                    return None
            is_stalled = not rounds_left or self.gap >= _PROGRESS * before or self._needs_a_split(evidence)
            is_coarse = self._mesh.has_spans and evidence.sag > self.gap / 5
            if not self._narrow(losses, latest) or self._list(is_stalled):
                return None
            if is_coarse or not is_stalled:
                self._recentre(losses)

            gap = self._gap_now()
            if is_stalled and gap >= _PROGRESS * self.gap:
                break
            if is_coarse and not is_stalled:
                self.box = self._mesh.narrowed(self.box)
                self._lay_mesh()
            before, self.gap = self.gap, min(self.gap, gap)
        self.box = self._mesh.narrowed(self.box)
        return evidence

    def _needs_a_split(self, evidence: Evidence) -> bool:
        """Whether most of the gap is due to a range that no narrowing of the types will close."""
        box, gap = self.box, self.gap
        is_far = box.most_trips > 3 * box.least_trips and gap > abs(self._goal.cutoff()) / 100
        by_trips = is_far and evidence.over_trips > gap / 2
        by_fleets = self._goal.structure.device_cost * (box.most - box.fewest) > gap / 2
        return by_trips or by_fleets or evidence.by_slabs.sum() > 0.7 * gap

    @property
    def _is_close(self) -> bool:
        return is_close(self.gap, self._goal.cutoff())

    def _gap_now(self) -> float:
        return self._above_zero(self._goal.cutoff() - self._known.bound)

    def _above_zero(self, gap: float) -> float:
        """Prices cannot be sought to a tolerance of 0."""
        return max(gap, 1e-12 * abs(self._goal.cutoff()), 1e-100)

    def _lay_mesh(self) -> None:
        self._mesh = Mesh.over(self._goal.structure, self.box, self.guess.focus, self._candidates.pause)
        self._known = without_waits(self._goal.structure, self.box, self._mesh)

    def _expand(self) -> Losses | None:
        """The box about the guess's centre, or None if nothing in it matters."""
        cutoff = self._goal.cutoff()
        if self._known.bound > cutoff:
            return None
        region = Region.about(self._goal.structure, self.box, self._mesh, self.guess.centre)
        if self.box.most_trips == math.inf:
            rise, fall = self._known.greatest(self._mesh, np.array([region.trips, -region.trips]), cutoff)
            box = region.box.with_trips(region.at.trips - fall, region.at.trips + rise)
            region = Region(box, region.mesh, region.at)
        self.box = region.box
        if self.box.is_empty:
            return None
        plain = Dual(region, region.tangents).at(self.guess.prices)
        return Losses(region, self._curvature, plain, self.gap)

    def _recentre(self, losses: Losses) -> float:
        """Move the guess. Returns about what so long a move would have cost the bound."""
        at, cutoff = losses.region.at, self._goal.cutoff()
        guess = recentre(losses, _TOLERANCE * self.gap, cutoff + abs(cutoff) + self.gap, self._candidates.pause)
        move = guess.centre - at.centre
        turns_back = move[LOADS] * self._last_move < 0
        self.guess = replace(guess, centre=at.centre + np.where(turns_back, 0.5, 1.0) * move)
        self._last_move = move[LOADS]
        share_of_trips = at.structure.streams.trips[: self.box.types] @ np.abs(move[LOADS]) / at.trips
        return float(share_of_trips**2 * losses.prices[0] * at.load[FLEET] / 10)

    def _raise_bound(self, losses: Losses) -> tuple[Evidence, Relaxation]:
        cutoff, pause = self._goal.cutoff, self._candidates.pause
        dual = Dual(losses.region, losses.bounding())
        response = climb(
            dual, self.guess.prices, _TOLERANCE * self.gap, cutoff() + self.gap, _STEPS_A_BOUND, pause, False
        )
        if not self._goal.is_settled(response.estimate):
            self._candidates.offer_roundings(losses.region, losses.plain, response)
        latest = relax(dual, response, self._known, cutoff(), self.gap, self._goal.is_settled)
        self._known = max(self._known, latest, key=lambda relaxation: relaxation.bound)
        self.bound, self.gap = max(self.bound, self._known.bound), self._gap_now()
        return Evidence(dual, response, losses, latest.bound), latest

    def _raise_by_joint_bound(self, region: Region) -> None:
        cutoff, gap, pause = self._goal.cutoff(), self.gap, self._candidates.pause
        dual = Dual(region, region.tangents, on_plane=True)
        plain = climb(dual, self.guess.prices, _TOLERANCE**2 * gap, cutoff + gap, _STEPS_A_BOUND, pause, False)
        joint = joint_bound(plain, self._curvature, self._known, cutoff, _TOLERANCE * gap)
        self._tries_joint_bound = joint is not None and joint.bound > self._known.bound - gap
        if joint and joint.bound > self._known.bound:
            self._known = joint
            self.bound, self.gap = max(self.bound, joint.bound), self._gap_now()

    def _narrow(self, losses: Losses, latest: Relaxation) -> bool:
        """Drop what cannot be at or below the cutoff (step 7). Returns whether anything is left."""
        cutoff, known, mesh = self._goal.cutoff(), self._known, self._mesh
        self.box = self._with_narrowed_ranges(losses)
        kept = mesh.with_whole_spans(known.reduced <= cutoff - known.bound)
        kept &= mesh.with_whole_spans(latest.reduced <= cutoff - latest.bound)
        if self.box.is_empty or not np.logical_or.reduceat(kept, mesh.starts).all():
            return False
        if not kept.all():
            self._mesh = mesh.only(kept)
            self._known = Relaxation.of(self._mesh, known.bound, known.reduced[kept], 0.0)
        return True

    def _with_narrowed_ranges(self, losses: Losses) -> Box:
        region, cutoff, known = losses.region, self._goal.cutoff(), self._known
        tables = np.array([region.trips, *map(region.linear, losses.leading)])
        rise, fall = known.greatest(self._mesh, np.vstack([tables, -tables]), cutoff).reshape(2, -1)
        box = self.box.with_trips(region.at.trips - fall[0], region.at.trips + rise[0])
        if box.slabs is not None and not box.is_empty:
            position = self._curvature.position(region.at)[: box.slab_count]
            rounding = 1e-9 * np.abs(self._curvature.widest_slabs).max()
            moves = np.array([fall[1:], rise[1:]])
            down, up = np.maximum(moves / box.least_trips, moves / box.most_trips) + rounding
            slabs = np.maximum(box.slabs[0], position - down), np.minimum(box.slabs[1], position + up)
            box = replace(box, slabs=np.array(slabs))
        if device_cost := self._goal.structure.device_cost:
            box = replace(box, most=math.floor(min(box.most, box.fewest + (cutoff - known.bound) / device_cost + 1e-9)))
        return box

    def _list(self, is_stalled: bool) -> bool:
        """Score the candidates with the least reduced costs, if that may pay. Returns whether it ended the box."""
        mesh, box, known, cutoff = self._mesh, self.box, self._known, self._goal.cutoff()
        if known.bound > cutoff:
            return True
        # Only then is each choice of points one candidate, and each candidate such a choice.
        is_in_full = not mesh.has_spans and not (self._goal.structure.shares_size and np.ptp(mesh.value))
        beyond_list = np.log(mesh.counts).sum() - math.log(self._candidates.list_length) if is_in_full else math.inf
        is_close = is_stalled and self._is_close
        if box.fewest < box.most or not (is_close or beyond_list <= (_LAST_RESORT if is_stalled else _SOON)):
            return False
        left_out = self._candidates.offer_cheapest(box, mesh, known.reduced, cutoff - known.bound)
        if is_in_full:
            self.bound = max(self.bound, known.bound + left_out)
        return self._goal.is_settled(self.bound)
