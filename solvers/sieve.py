"""The costs of a whole grid of plans under the classic model, without recomputing what its plans share.

A plan is a head, which sets the first types' batches, and a tail, which sets the rest. Nearly all that the model sums
is then a head's part plus a tail's part, and each part is worked out once. The fleet's load and second moment also
have products of the two, which one small matrix product gives for all pairs.

The sieve only chooses the plans that the model itself is to score. It is built on the model's sums, and not on the
exact solver's algebra, so that the two solvers still check each other.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints, row_dot
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.structure import has_structure
from tbsmip.network.lots import cycle_stock
from tbsmip.solvers.grid import Grid
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.queueing import wait, wait_factor
from tbsmip.wip.traffic import FleetTraffic, Traffic

_MOST_TYPES = 100
_MOST_TAILS, _HEADS_AT_A_TIME = 2_500, 2_000
# A block's arrays stay in the processor's cache.
_BLOCK_CELLS = 12_000
# Sums in another order differ in their last bits, which a queue near saturation magnifies. So loads are taken low.
_SHADED = 1 - 1e-13


def can_sift(formulation: Formulation) -> bool:
    if not (isinstance(formulation, Problem) and has_structure(formulation)):
        return False
    if type(formulation.model) is not ClassicModel or formulation.model.network.parts.has_lot.any():
        return False
    return 1 < formulation.variables.sizes.stop <= _MOST_TYPES


@dataclass(frozen=True)
class Block:
    """The cost of each pair of `heads` and `tails`. `max_wait` is not tested; over another limit it is infinite."""

    heads: Ints
    tails: Ints
    costs: Floats

    def rows(self, cells: Ints) -> Ints:
        """The candidates at these places of the flattened costs."""
        head, tail = np.divmod(cells, len(self.tails))
        return self.heads[head] + self.tails[tail]


@dataclass(frozen=True)
class _Sums:
    """What is additive over the types, with a row for each plan."""

    rates: Floats
    cost: Floats
    station_load: Floats
    station_moment: Floats

    def less(self, other: "_Sums") -> "_Sums":
        return _Sums(*(mine - theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))


class Sieve:
    """For a problem that `can_sift`, and the objective that it states."""

    def __init__(self, problem: Problem, objective: Objective) -> None:
        assert isinstance(problem.model, ClassicModel)
        self._problem, self._objective = problem, objective
        self._workload = work = problem.model.workload
        self._waiting, self._worked_on, calling, riding = objective.holding_rates(problem.plant).T * work.demand
        self._stock = objective.stock_rates(problem.plant) * objective.cycle_stock
        self._fleet_weight, self._station_weight = calling @ work.legs, self._waiting @ work.visit_counts
        self._varies = work.setup_time.any(axis=0) | work.load_time.any(axis=0)

        # With r the streams' rates: T a = r' load r, T b = r' moment r, and the mean trips cost mix r / T.
        streams = work.sole_fleet.streams
        self._load = np.outer(streams.loaded_time, streams.trips) + streams.pickups @ streams.empty_time.T
        self._moment = np.outer(streams.loaded_moment, streams.trips) + streams.pickups @ streams.empty_moment.T
        self._moment += 2 * streams.loaded_time_from @ streams.empty_time.T
        self._mix = streams.empty_time @ (calling @ work.sole_fleet.pickups)
        if problem.model.exact_in_transit:
            self._on_board = riding @ work.riding_time
        else:
            self._on_board = self._worked_on @ work.riding_time
            self._mix += (riding - self._worked_on) @ work.legs * streams.loaded_time

    def blocks(self, grid: Grid) -> Iterator[Block]:
        """Each plan of the problem's grid once."""
        problem, fleet = self._problem, self._problem.variables.fleets.start if self._problem.chooses_fleet else None
        head, tail = Grid(grid.axes[:fleet], grid.variables).split(_MOST_TAILS)
        in_head = np.arange(grid.variables) < len(head.axes)
        tails = tail.rows(np.arange(tail.count))
        # A head is summed with the largest tail, and a tail as its difference from that one.
        tail_sums = self._sums(np.where(in_head, problem.upper, tails)).less(self._sums(problem.upper[None, :]))
        for first in range(0, head.count, _HEADS_AT_A_TIME):
            heads = head.rows(np.arange(first, min(first + _HEADS_AT_A_TIME, head.count)))
            yield from self._blocks_of(heads, self._sums(np.where(in_head, heads, problem.upper)), tails, tail_sums)

    def _blocks_of(self, heads: Ints, head: _Sums, tails: Ints, tail: _Sums) -> Iterator[Block]:
        trips = self._workload.sole_fleet.streams.trips
        pairings = [
            _sum(head.rates @ trips, tail.rates @ trips),
            _sum(head.cost, tail.cost),
            _sum(head.rates @ self._mix, tail.rates @ self._mix),
            _quadratic(_SHADED * self._load, head.rates, tail.rates),
            _quadratic(self._fleet_weight * self._moment, head.rates, tail.rates),
        ]
        step = max(1, _BLOCK_CELLS // len(tails))
        for first in range(0, len(heads), step):
            some = slice(first, first + step)
            total_trips, cost, mix, load, moment = (left[some] @ right for left, right in pairings)
            per_trip = 1 / total_trips
            cost += mix * per_trip
            with np.errstate(invalid="ignore"):  # An overloaded queue's infinite wait may meet a zero rate.
                for index, station in enumerate(np.flatnonzero(self._varies)):
                    busy = _SHADED * (head.station_load[some, index, None] + tail.station_load[:, index])
                    squares = head.station_moment[some, index, None] + tail.station_moment[:, index]
                    cost += self._station_weight[station] * wait(self._workload.machines[station], busy, squares)
            yield from self._with_each_fleet(Block(heads[some], tails, cost), load * per_trip, moment * per_trip)

    def _with_each_fleet(self, block: Block, load: Floats, weighted_moment: Floats) -> Iterator[Block]:
        problem, fleet = self._problem, self._problem.variables.fleets.start if self._problem.chooses_fleet else None
        fleets = [problem.devices or 1] if fleet is None else range(problem.lower[fleet], problem.upper[fleet] + 1)
        for devices in fleets:
            heads = block.heads
            if fleet is not None:
                heads = heads.copy()
                heads[:, fleet] = devices
            with np.errstate(invalid="ignore"):
                costs = block.costs + wait(devices, load, weighted_moment) + (self._objective.device or 0.0) * devices
            is_within = (load <= self._workload.network.sole_fleet.limits.most_load(devices)) & (costs < np.inf)
            yield Block(heads, block.tails, np.where(is_within, costs, np.inf))

    def _sums(self, rows: Ints) -> _Sums:
        work, objective, varies = self._workload, self._objective, self._varies
        traffic = Traffic(work, self._problem.variables.batches(rows))
        trips = FleetTraffic(traffic, work.sole_fleet)
        cost = traffic.stays.not_begun @ self._waiting + traffic.stays.begun @ self._worked_on + self._on_board
        cost += cycle_stock(traffic.lots) @ self._stock + objective.trip * trips.trips
        cost += objective.setup * traffic.setup_load.sum(axis=1)
        # Where a station's load is constant, its wait is linear in its second moment. An overloaded one is left out.
        factor = wait_factor(work.machines, work.processing_load)
        cost += traffic.station_moment @ (self._station_weight * np.where(varies | np.isinf(factor), 0.0, factor))
        station_load = np.broadcast_to(traffic.station_load, traffic.station_moment.shape)
        return _Sums(trips.stream_rate, cost, station_load[:, varies], traffic.station_moment[:, varies])


def _sum(heads: Floats, tails: Floats) -> tuple[Floats, Floats]:
    """Two matrices whose product holds each head plus each tail, which is quicker than broadcasting."""
    return np.column_stack([heads, np.ones(len(heads))]), np.vstack([np.ones(len(tails)), tails])


def _quadratic(form: Floats, heads: Floats, tails: Floats) -> tuple[Floats, Floats]:
    """Two matrices whose product holds (h + t)' form (h + t), for each row h of `heads` and t of `tails`."""
    left, right = _sum(row_dot(heads @ form, heads), row_dot(tails @ form, tails))
    used = tails.any(axis=0)
    return np.hstack([left, heads @ (form + form.T)[:, used]]), np.vstack([right, tails[:, used].T])
