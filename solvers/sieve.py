"""The costs of a whole grid of plans under the classic model, without recomputing what its plans share.

A plan is a *head*, which sets the first types' batches, and a *tail*, which sets the rest. Nearly all the sums of a
`Structure` are then a head's part plus a tail's part, and each part is worked out once. A fleet's load and second
moment also have products of the two, which one small matrix product gives for all pairs.

The sieve only chooses the plans that the model itself is to score. It shares its algebra with the exact solver, so a
test holds its cost of every plan to the model's.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints, row_dot
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.structure import has_structure, structure_of
from tbsmip.solvers.grid import Grid
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.queueing import wait

# A fleet's quadratic forms grow with the square of the number of types, and under scrap with that of cohorts.
_MOST_TYPES = 100
_MOST_COHORTS = 1_000
# The sums of so many tails and heads are held at once. More would save calls, and take more memory.
_MOST_TAILS = 2_500
_HEADS_AT_A_TIME = 2_000
# A block's arrays stay in the processor's cache.
_BLOCK_CELLS = 12_000
# Sums in another order differ in their last bits, which a queue near saturation magnifies. So loads are taken low.
_ROUNDED_DOWN = 1 - 1e-13


def can_sift(formulation: Formulation) -> bool:
    """Whether it has a `Structure`, no lots, and a batch variable for each of several part types."""
    if not (isinstance(formulation, Problem) and has_structure(formulation)):
        return False
    if type(formulation.model) is not ClassicModel or formulation.network.parts.has_lot.any():
        return False
    return 1 < formulation.variables.sizes.stop <= _MOST_TYPES and len(formulation.network.cohorts) <= _MOST_COHORTS


@dataclass(frozen=True)
class Block:
    """The costs of some plans, as heads by tails.

    A cost is infinite if a queue is overloaded, or over its `max_utilization`. The model tests the other limits.
    """

    heads: Ints
    tails: Ints
    costs: Floats

    def rows(self, cells: Ints) -> Ints:
        """The candidates at these places of the flattened costs."""
        head, tail = np.divmod(cells, len(self.tails))
        return self.heads[head] + self.tails[tail]


@dataclass(frozen=True)
class _Halves:
    """Some heads or some tails, and what they add to the sums of a plan. Each field has a row for each.

    Attributes:
        rows: Their variables. Those that the other half sets are 0.
        rates: x, by stream. It is 0 for those of the other half's types.
        cost: The own costs of their part types.
        station_load: Their part of a_i, at each of the structure's `stations`.
        station_moment: Their part of b_i.
    """

    rows: Ints
    rates: Floats
    cost: Floats
    station_load: Floats
    station_moment: Floats

    def __getitem__(self, some: slice) -> "_Halves":
        return _Halves(
            self.rows[some], self.rates[some], self.cost[some], self.station_load[some], self.station_moment[some]
        )


class _Factors(NamedTuple):
    """Two matrices whose product holds some quantity, as heads by tails."""

    left: Floats
    right: Floats

    def product(self, heads: slice) -> Floats:
        return self.left[heads] @ self.right


class _FleetSums(NamedTuple):
    """A fleet's mix cost, its a, and its weight times b, each as heads by tails and without any slowdown."""

    mix: Floats
    load: Floats
    weighted_moment: Floats


class _FleetForms:
    """The formulas of `StreamSums` times T, as quadratic forms: T a = x' load x, and T b = x' moment x."""

    def __init__(self, fleet: FleetTerms) -> None:
        self._fleet = fleet
        streams = fleet.streams
        self._load = np.outer(streams.loaded_time, streams.trips)
        self._load += streams.pickups @ streams.empty_time.T
        self._moment = np.outer(streams.loaded_moment, streams.trips)
        self._moment += streams.pickups @ streams.empty_moment.T
        self._moment += 2 * streams.loaded_time_from @ streams.empty_time.T

    def factors(self, heads: Floats, tails: Floats) -> list[_Factors]:
        """T, and T times each of the `_FleetSums`, for these rates of heads and of tails."""
        fleet = self._fleet
        return [
            _linear(fleet.streams.trips, heads, tails),
            _linear(fleet.mix_cost, heads, tails),
            _quadratic(_ROUNDED_DOWN * self._load, heads, tails),
            _quadratic(fleet.weight * self._moment, heads, tails),
        ]


class Sieve:
    """Prices every plan by the formula of `Structure`. It takes a problem that `can_sift`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._structure = structure = structure_of(problem, "enumeration")
        self._forms = [_FleetForms(fleet) for fleet in structure.fleets]
        # The grid also holds the sizes that the budget or congestion rules out.
        ends = zip(problem._fleets_of(problem.lower), problem._fleets_of(problem.upper), strict=True)
        self._sizes = [range(fewest, most + 1) for fewest, most in ends]
        self._station_load = structure.stations.as_matrices(structure.stations.load)

    def blocks(self, grid: Grid) -> Iterator[Block]:
        """Each plan of the problem's grid once."""
        sizes = Grid(grid.axes[self._problem.variables.sizes], grid.variables)
        head_grid, tail_grid = sizes.split(_MOST_TAILS)
        types = np.arange(len(sizes.axes))
        cut = len(head_grid.axes)
        tails = self._halves(tail_grid.all_rows(), types[cut:])
        for rows in head_grid.in_runs(_HEADS_AT_A_TIME):
            heads = self._with_constants(self._halves(rows, types[:cut]))
            yield from self._blocks_of(heads, tails)

    def _halves(self, rows: Ints, types: Ints) -> _Halves:
        """What these part types add to the sums, for each of the rows that set their batches."""
        structure = self._structure
        layout = structure.features
        batches = structure.sizes(types, rows[:, types]).T.ravel()
        by_option = layout.of_options(types.repeat(len(rows)), batches, batches)
        features = np.zeros((layout.count, layout.types, len(rows)))
        features[:, types] = by_option.reshape(layout.count, len(types), len(rows))

        def total(coefficients: Floats) -> Floats:
            return np.tensordot(features, coefficients, axes=([0, 1], [0, 1]))

        rates = layout.rates(features).T.copy()
        rates[:, len(layout.stream_type) :] = 0  # `_with_constants` adds the fixed flows.
        cost = total(structure.feature_cost)
        return _Halves(rows, rates, cost, total(self._station_load), total(structure.stations.moment_matrices))

    def _with_constants(self, heads: _Halves) -> _Halves:
        """Add what no choice changes, which a plan must count once: the fixed flows, and the stations' base work."""
        stations = self._structure.stations
        features = self._structure.features
        fixed_flows = features.rates(np.zeros((features.count, features.types)))
        load = heads.station_load + stations.base_load
        moment = heads.station_moment + stations.base_moment
        return _Halves(heads.rows, heads.rates + fixed_flows, heads.cost, load, moment)

    def _blocks_of(self, heads: _Halves, tails: _Halves) -> Iterator[Block]:
        """Pair these heads with all the tails, a few heads at a time."""
        own_cost = _sum(heads.cost, tails.cost)
        fleet_factors = [forms.factors(heads.rates, tails.rates) for forms in self._forms]

        heads_a_block = max(1, _BLOCK_CELLS // len(tails.rows))
        for first in range(0, len(heads.rows), heads_a_block):
            some = slice(first, first + heads_a_block)
            costs = own_cost.product(some)
            self._add_station_waits(costs, heads[some], tails)
            block = Block(heads.rows[some], tails.rows, costs)
            fleets = []
            for trips, *others in fleet_factors:
                per_trip = 1 / trips.product(some)
                fleets.append(_FleetSums(*(each.product(some) * per_trip for each in others)))
            for devices in itertools.product(*self._sizes):
                yield self._with_fleets(block, devices, fleets)

    def _add_station_waits(self, costs: Floats, heads: _Halves, tails: _Halves) -> None:
        """Add weight_i psi(machines_i, a_i) b_i to the costs, for each of the structure's `stations`."""
        stations = self._structure.stations
        for station, machines in enumerate(stations.machines):
            load = heads.station_load[:, station, None] + tails.station_load[:, station]
            load *= _ROUNDED_DOWN
            moment = heads.station_moment[:, station, None] + tails.station_moment[:, station]
            weight = stations.weight[station]
            with np.errstate(invalid="ignore"):  # An overloaded queue's infinite wait may meet a zero rate.
                costs += weight * wait(machines, load, moment)
            if stations.most_load[station] < machines:
                costs[load > stations.most_load[station]] = np.inf

    def _with_fleets(self, block: Block, devices: Sequence[int], fleets: Sequence[_FleetSums]) -> Block:
        """Complete a block's plans and costs with so many vehicles in each fleet."""
        heads = block.heads.copy()
        if self._problem.chooses_fleet:
            heads[:, self._problem.variables.fleets] = devices
        costs = block.costs + self._structure.constant
        for fleet, size, sums in zip(self._structure.fleets, devices, fleets, strict=True):
            with np.errstate(invalid="ignore"):  # As at the stations.
                if fleet.pool.congestion:
                    slowdown = fleet.slowdown(size)
                    costs += slowdown * sums.mix + wait(size, slowdown * sums.load, slowdown**2 * sums.weighted_moment)
                else:
                    costs += sums.mix + wait(size, sums.load, sums.weighted_moment)
            costs += fleet.device_cost * size
            costs[sums.load > fleet.most_load(size)] = np.inf
        costs[np.isnan(costs)] = np.inf
        return Block(heads, block.tails, costs)


def _sum(heads: Floats, tails: Floats) -> _Factors:
    """Each head's number plus each tail's. A matrix product gives them more quickly than broadcasting does."""
    left = np.ones((len(heads), 2))
    left[:, 0] = heads
    right = np.ones((2, len(tails)))
    right[1] = tails
    return _Factors(left, right)


def _linear(coefficients: Floats, heads: Floats, tails: Floats) -> _Factors:
    """coefficients @ (h + t), for each row h of `heads` and t of `tails`."""
    return _sum(heads @ coefficients, tails @ coefficients)


def _quadratic(form: Floats, heads: Floats, tails: Floats) -> _Factors:
    """(h + t)' form (h + t), for each row h of `heads` and t of `tails`.

    That is h' form h + t' form t + h' (form + form') t, and the last term needs only the streams that the tails set.
    """
    head_squares = row_dot(heads @ form, heads)
    tail_squares = row_dot(tails @ form, tails)
    squares = _sum(head_squares, tail_squares)
    in_tail = tails.any(axis=0)
    cross_form = (form + form.T)[:, in_tail]
    left = np.hstack([squares.left, heads @ cross_form])
    right = np.vstack([squares.right, tails[:, in_tail].T])
    return _Factors(left, right)
