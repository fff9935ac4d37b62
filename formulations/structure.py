"""The algebra of an objective under the classic model, for the solvers that need more than a black box."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.features import LOADS, LOT, LOTS, Rows, StationSums, StreamSums, features_of
from tbsmip.formulations.linear_problems import is_stated, stated_objective
from tbsmip.formulations.lot_costs import LotCosts
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.protocol import Formulation
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.plant.input_limits import MAX_BATCH
from tbsmip.wip.queueing import wait_factor
from tbsmip.wip.stays import Stays


@dataclass(frozen=True)
class Options:
    """Some choices, in the order of their types. `cost` is what each costs whatever the other types choose.

    `floor` is at most the `cost` of any whole number of loads from this one up, but for its part that `features` give.
    """

    part: Ints
    value: Ints
    lot: Ints
    features: Floats
    lot_cost: Floats
    lot_floor: Floats


@dataclass(frozen=True)
class Structure:
    """Each type takes one option: a value of its batch variable, and a lot. With c vehicles,

        cost = constant + the options' own costs + mix_cost @ x / T + fleet_weight psi(c, a) b + device_cost c
               + the sum over `stations` of weight_i psi(machines_i, a_i) b_i

    An option's own cost is `feature_cost` times its features (see `sums`), plus its `lot_cost`. `streams` gives T, a
    and b, and `stations` a_i and b_i. The other stations' waits are linear in the features, and so among the own costs.
    Every coefficient but `mix_cost` is 0 or more. `constant` is infinite if a station is always overloaded.

    The limits are a < c, a <= `most_load(c)`, a_i < machines_i, and with p the peak and c' = c - reserve,

        psi(c', p a) p b + (a - loaded_time @ x + lag @ (n x - x) / c') / T <= max_wait

    Attributes:
        lower: The least value of each type's batch variable. With a common batch and no lots, all types are one.
        upper: The greatest.
        least_lot: The least lot of each type, or 0 if its lot is its load.
        most_lot: The greatest.
        is_lot_chosen: Whether a type's lot is a variable, and then a whole number of loads.
        shares_size: Whether several types must all take the same value.
    """

    problem: Problem
    lower: Ints
    upper: Ints
    least_lot: Ints
    most_lot: Ints
    is_lot_chosen: Bools
    shares_size: bool
    fewest_devices: int
    most_devices: int
    limits: Limits
    constant: float
    feature_cost: Floats
    lot_costs: LotCosts | None
    mix_cost: Floats
    fleet_weight: float
    device_cost: float
    streams: StreamSums
    stations: StationSums

    @property
    def has_lots(self) -> bool:
        """Whether an option has five features, and not two."""
        return len(self.feature_cost) > LOTS

    @property
    def least_cost(self) -> float:
        """A first bound: no waits, the least lots, and the mix cost of the stream whose own is least."""
        smallest = self.sizes(np.arange(len(self.lower)), self.lower)
        lots = np.where(self.least_lot > 0, self.least_lot, smallest)
        terms = self.constant, self.feature_cost[LOT] @ lots, self.least_mix, self.device_cost * self.fewest_devices
        return self.constant if self.constant == np.inf else float(sum(terms) - ROUNDING * np.abs(terms).sum())

    @property
    def least_mix(self) -> float:
        """The mix cost is a mean of its streams' own."""
        return float(np.min(self.mix_cost / self.streams.trips))

    def most_load(self, devices: int) -> float:
        """No feasible a is greater, even by rounding."""
        return min(float(self.limits.most_load(devices)) * (1 + ROUNDING), devices)

    def sizes(self, part: Ints, value: Ints) -> Ints:
        """The batch size that each value stands for."""
        return self.problem.variables.size_at(np.zeros_like(part) if self.shares_size else part, value)

    def options(
        self, part: Ints, value: Ints, lot: Ints, fleets: tuple[int, int], pause: Callable[[], None] = lambda: None
    ) -> Options:
        """Work out options, whose `part` never falls. A lot of 0 is the load.

        A lot's cost may depend on the fleet, and is its least from one of the `fleets` to the other. Long work calls
        `pause` now and then, which may raise to end it.
        """
        sizes = self.sizes(part, value)
        lot = np.where(lot > 0, lot, sizes)
        costs = (np.zeros(len(part)),) * 2
        if self.lot_costs:
            costs = self.lot_costs(part, sizes, lot, fleets, pause)
        return Options(part, value, lot, features_of(sizes, lot if self.has_lots else None), *costs)

    def candidates(self, values: Ints, lots: Ints, devices: Ints | int) -> Ints:
        """Rows of each type's value and lot, with their fleets, as candidates of the problem."""
        columns = [values[:, :1] if self.shares_size else values, lots[:, self.is_lot_chosen]]
        if self.problem.chooses_fleet:
            columns.append(np.broadcast_to(devices, len(values))[:, None])
        return np.concatenate(columns, axis=1)

    def choice(self, candidate: Ints) -> tuple[Options, int]:
        """A candidate's option for each type, and its fleet."""
        variables, types = self.problem.variables, len(self.lower)
        devices = self.problem.devices or int(candidate[variables.fleet])
        lots = variables.lot_sizes(candidate)[0, :types]
        values = np.broadcast_to(candidate[variables.sizes], types)
        return self.options(np.arange(types), values, lots, (devices, devices)), devices

    def without_costs(self) -> Self:
        """The same limits, with a cost of 0 for every candidate that keeps them."""
        return replace(
            self,
            constant=0.0,
            feature_cost=np.zeros_like(self.feature_cost),
            lot_costs=None,
            mix_cost=np.zeros_like(self.mix_cost),
            fleet_weight=0.0,
            device_cost=0.0,
            stations=replace(self.stations, weight=np.zeros_like(self.stations.weight)),
        )


def has_structure(formulation: Formulation) -> bool:
    """Whether the cost and the limits are data, and the model is the one that this algebra describes."""
    return isinstance(formulation, Problem) and is_stated(formulation) and formulation.model.has_algebra


def require_structure(formulation: Formulation, solver: str) -> tuple[Problem, Objective]:
    """The problem and its objective. `solver` names what needs their algebra, for the error if there is none."""
    objective = stated_objective(formulation)
    if not (isinstance(formulation, Problem) and objective and has_structure(formulation)):
        raise InputError(
            f"solver {solver} needs the algebra of p1, p2 or p3, or of an Objective, under the classic model and fcfs, "
            "which this formulation, model or dispatch rule does not have; use enumeration or genetic"
        )
    return formulation, objective


def structure_of(formulation: Formulation, solver: str) -> Structure:
    """The algebra of a formulation, or the error of `require_structure`."""
    problem, objective = require_structure(formulation, solver)
    work, variables = problem.model.workload, problem.variables
    network = work.network
    rows = Rows(work, merged=problem.common_batch and len(work.demand) > 0 and not network.has_lot.any())
    types = len(rows.by_type(work.demand))
    lower, upper = (np.broadcast_to(ends[variables.sizes], types) for ends in (problem.lower, problem.upper))
    least_lot, most_lot = network.least_lot[:types].copy(), network.most_lot[:types].copy()
    least_lot[variables.lot_types] = problem.lower[variables.lots]
    most_lot[variables.lot_types] = problem.upper[variables.lots]

    # What one time unit more in each place, for every part of a type, costs.
    waiting, worked_on, calling, riding = objective.holding_rates(problem.plant).T * work.demand
    station_weight = waiting @ work.visits
    is_given = network.has_lot & ~network.has_chosen_lot
    varies = np.logical_or(work.setup_time[~is_given].any(axis=0), work.load_time.any(axis=0))
    constant, feature_cost = _own_costs(problem, objective, rows, waiting, worked_on)
    queue_constant, queue_cost = _steady_queues(rows, ~varies, station_weight, is_given)

    mix_cost = work.streams.empty_time @ (calling @ work.pickups)
    if work.exact_in_transit:
        constant += riding @ work.loaded_time
    else:  # The published estimate has each trip take the mean time, and its error lands on the machines.
        constant += worked_on @ work.loaded_time
        mix_cost += (riding - worked_on) @ work.legs * work.loaded_time

    lot_costs = None
    if rows.has_lots:
        options = (upper - lower + 1.0) + (most_lot - least_lot)
        lot_costs = LotCosts(work, options, waiting, worked_on, calling)
    return Structure(
        problem=problem,
        lower=lower,
        upper=upper,
        least_lot=least_lot,
        most_lot=most_lot,
        is_lot_chosen=network.has_chosen_lot[:types],
        shares_size=problem.common_batch and types > 1,
        fewest_devices=problem.devices or int(problem.lower[variables.fleet]),
        most_devices=problem.devices or min(int(problem.upper[variables.fleet]), problem.affordable),
        limits=work.limits,
        constant=float(constant + queue_constant),
        feature_cost=feature_cost + queue_cost,
        lot_costs=lot_costs,
        mix_cost=rows.by_stream(mix_cost),
        fleet_weight=float(calling @ work.legs),
        device_cost=objective.device or 0.0,
        streams=StreamSums.of(rows),
        stations=StationSums.of(rows, varies, station_weight),
    )


def _own_costs(
    problem: Problem, objective: Objective, rows: Rows, waiting: Floats, worked_on: Floats
) -> tuple[float, Floats]:
    """Trips, setups, stock, and the stays of the types without a lot: a constant, and features by types."""
    work, types = rows.workload, len(rows.workload.demand)
    stays = Stays(work, np.outer([0.0, MAX_BATCH], np.ones(types)))
    at_zero, at_most = (waiting * stays.not_begun + worked_on * stays.begun) * ~work.network.has_lot
    stock = objective.stock_rates(problem.plant) / 2 if objective.cycle_stock else np.zeros(types)
    trips = objective.trip * work.streams.trips

    costs = np.zeros((types, 5 if rows.has_lots else 2))
    costs[:, LOT] = (at_most - at_zero) / MAX_BATCH + stock
    costs[:, LOADS] = trips[:types] * work.demand
    costs[:, LOTS if rows.has_lots else LOADS] += objective.setup * work.route_setup * work.demand
    return float(at_zero.sum() - stock.sum() + trips[types:].sum()), rows.by_type(costs).T


def _steady_queues(rows: Rows, steady: Bools, weight: Floats, is_given: Bools) -> tuple[float, Floats]:
    """The waits at the stations whose load no choice changes: a constant, and features by types."""
    work = rows.workload
    load = work.processing_load + (work.demand[is_given] / work.network.most_lot[is_given]) @ work.setup_time[is_given]
    factor = wait_factor(work.machines[steady], load[steady])
    cost = weight[steady] * np.where(np.isfinite(factor), factor, 0.0)
    _, moment, base_moment = rows.of_stations(steady)
    constant = cost @ base_moment if np.isfinite(factor).all() else np.inf
    return float(constant), np.array([matrix @ cost for matrix in moment])
