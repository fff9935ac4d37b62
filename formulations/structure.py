"""The algebra of an objective under the classic model, for the solvers that need more than a black box."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.features import LOADS, LOT, LOTS, StationSums, StreamSums, TypeRows, features_of
from tbsmip.formulations.linear_problems import is_stated, stated_objective, stated_tariff
from tbsmip.formulations.lot_costs import LotCosts
from tbsmip.formulations.objective import Objective, PlaceRates, Tariff
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.plant.input_limits import MAX_BATCH
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.queueing import wait_factor
from tbsmip.wip.stays import Stays
from tbsmip.wip.workload import Workload


@dataclass(frozen=True)
class Options:
    """Some choices of a batch size and a lot, in the order of their part types. Each field has an entry for each.

    Attributes:
        part: The part type.
        value: The value of its batch variable.
        lot: The lot.
        features: The features, with a column for each option.
        lot_cost: What the lot's stays at its stations cost, whatever the other types choose.
        lot_floor: A floor under the `lot_cost` of this batch size, with this or any larger number of full loads.
    """

    part: Ints
    value: Ints
    lot: Ints
    features: Floats
    lot_cost: Floats
    lot_floor: Floats


@dataclass(frozen=True)
class Structure:
    """The cost and the limits of a problem with one fleet, as formulas.

    Each type takes one option: a value of its batch variable, and a lot. With c vehicles,

        cost = constant + the options' own costs + mix_cost @ x / T + fleet_weight psi(c, a) b + device_cost c
               + the sum over `stations` of weight_i psi(machines_i, a_i) b_i

    An option's own cost is `feature_cost` times its `features`, plus its `lot_cost`. `streams` gives T, a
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
        fewest_devices: The least c.
        most_devices: The greatest c.
        limits: The fleet's limits.
        feature_cost: The cost of one unit of each feature, as features by part types.
        lot_costs: What prices the lots, or None in a plant without any.
        mix_cost: By stream, the cost of the times that depend on the mix of the trips, such as the empty trip's.
        fleet_weight: What one time unit more of waiting for a vehicle costs.
        device_cost: The cost of one vehicle.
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
        """A first lower bound: no waits, the least lots, and the mix cost of the stream whose own is least."""
        if self.constant == np.inf:
            return np.inf
        smallest = self.sizes(np.arange(len(self.lower)), self.lower)
        lots = np.where(self.least_lot > 0, self.least_lot, smallest)
        holding = self.feature_cost[LOT] @ lots
        terms = self.constant, holding, self.least_mix, self.device_cost * self.fewest_devices
        rounding = ROUNDING * np.abs(terms).sum()
        return float(sum(terms) - rounding)

    @property
    def least_mix(self) -> float:
        """The least mix cost of any one stream. That of a plan is a weighted mean of the streams' own."""
        return float(np.min(self.mix_cost / self.streams.trips))

    def most_load(self, devices: int) -> float:
        """The largest a that so many vehicles may have, with room for rounding."""
        return min(float(self.limits.most_load(devices)) * (1 + ROUNDING), devices)

    def sizes(self, part: Ints, value: Ints) -> Ints:
        """The batch size that each value stands for."""
        variable = np.zeros_like(part) if self.shares_size else part
        return self.problem.variables.size_at(variable, value)

    def options(
        self, part: Ints, value: Ints, lot: Ints, fleets: tuple[int, int], pause: Callable[[], None] = lambda: None
    ) -> Options:
        """Work out the features and the lot costs of some options.

        Args:
            part: The part type of each, in rising order.
            value: The value of its batch variable.
            lot: Its lot, or 0 if that is its load.
            fleets: The fewest and the most vehicles. A lot's cost may depend on the fleet, and is its least over these.
            pause: Is called now and then in long work, and may raise to end it.
        """
        sizes = self.sizes(part, value)
        lot = np.where(lot > 0, lot, sizes)
        lot_cost = lot_floor = np.zeros(len(part))
        if self.lot_costs:
            lot_cost, lot_floor = self.lot_costs(part, sizes, lot, fleets, pause)
        features = features_of(sizes, lot if self.has_lots else None)
        return Options(part, value, lot, features, lot_cost, lot_floor)

    def candidates(self, values: Ints, lots: Ints, devices: Ints | int) -> Ints:
        """The problem's candidates, from values and lots as plans by part types, and the fleet for all or for each."""
        sizes = values[:, :1] if self.shares_size else values
        columns = [sizes, lots[:, self.is_lot_chosen]]
        if self.problem.chooses_fleet:
            columns.append(np.broadcast_to(devices, len(values))[:, None])
        return np.concatenate(columns, axis=1)

    def choice(self, candidate: Ints) -> tuple[Options, int]:
        """A candidate's option for each part type, and its number of vehicles."""
        variables = self.problem.variables
        types = len(self.lower)
        devices = self.problem.devices or int(candidate[variables.fleets].item())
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
    problem, _ = require_structure(formulation, solver)
    tariff = stated_tariff(problem)
    assert tariff is not None
    assert isinstance(problem.model, ClassicModel)
    workload = problem.model.workload
    parts = problem.network.parts
    variables = problem.variables
    is_merged = problem.common_batch and len(parts) > 0 and not parts.has_lot.any()
    rows = TypeRows(workload, is_merged)
    types = 1 if is_merged else len(parts)

    lower = np.broadcast_to(problem.lower[variables.sizes], types)
    upper = np.broadcast_to(problem.upper[variables.sizes], types)
    least_lot = parts.least_lot[:types].copy()
    most_lot = parts.most_lot[:types].copy()
    least_lot[variables.lot_types] = problem.lower[variables.lots]
    most_lot[variables.lot_types] = problem.upper[variables.lots]
    fewest_devices, most_devices = _fleet_sizes(problem)

    # What one more time unit in each place costs, for all the parts of each type.
    rates = PlaceRates(*tariff.holding.T * workload.demand)
    station_weight = rates.waiting @ workload.visit_counts
    has_given_lot = parts.has_lot & ~parts.has_chosen_lot
    load_varies = np.logical_or(workload.setup_time[~has_given_lot].any(axis=0), workload.load_time.any(axis=0))
    own_constant, own_cost = _own_costs(rows, tariff, rates)
    riding_constant, mix_cost = _trip_costs(workload, rates, problem.model.exact_in_transit)
    queue_constant, queue_cost = _steady_queue_costs(rows, ~load_varies, station_weight, has_given_lot)

    lot_costs = None
    if rows.has_lots:
        option_counts = (upper - lower + 1.0) + (most_lot - least_lot)
        lot_costs = LotCosts(workload, option_counts, rates)
    return Structure(
        problem=problem,
        lower=lower,
        upper=upper,
        least_lot=least_lot,
        most_lot=most_lot,
        is_lot_chosen=parts.has_chosen_lot[:types],
        shares_size=problem.common_batch and types > 1,
        fewest_devices=fewest_devices,
        most_devices=most_devices,
        limits=problem.network.sole_fleet.limits,
        constant=own_constant + riding_constant + queue_constant,
        feature_cost=own_cost + queue_cost,
        lot_costs=lot_costs,
        mix_cost=rows.by_stream(mix_cost),
        fleet_weight=float(rates.calling @ workload.legs),
        device_cost=tariff.device_rate,
        streams=StreamSums.of(rows),
        stations=StationSums.of(rows, load_varies, station_weight),
    )


def _fleet_sizes(problem: Problem) -> tuple[int, int]:
    """The fewest and the most vehicles that a plan may have."""
    if problem.devices:
        return problem.devices, problem.devices
    fleet = problem.variables.fleets
    return int(problem.lower[fleet].item()), min(int(problem.upper[fleet].item()), problem.affordable)


def _own_costs(rows: TypeRows, tariff: Tariff, rates: PlaceRates) -> tuple[float, Floats]:
    """The cost of trips, setups, stock, and the stays of the types without a lot: a constant, and features by types."""
    workload = rows.workload
    types = len(workload.demand)
    # These stays are linear in the batch, so the model's own at two sizes give the intercept and the slope.
    stays = Stays(workload, np.outer([0.0, MAX_BATCH], np.ones(types)))
    stay_cost = rates.waiting * stays.not_begun + rates.worked_on * stays.begun
    at_zero, at_most = stay_cost * ~workload.network.parts.has_lot
    half_stock_rate = tariff.stock / 2  # The stock is (L - 1) / 2.
    trip_cost = tariff.objective.trip * workload.sole_fleet.streams.trips
    setup_cost = tariff.objective.setup * workload.route_setup

    costs = np.zeros((types, rows.feature_count))
    costs[:, LOT] = (at_most - at_zero) / MAX_BATCH + half_stock_rate
    costs[:, LOADS] = trip_cost[:types] * workload.demand
    costs[:, LOTS if rows.has_lots else LOADS] += setup_cost * workload.demand
    fixed_flow_cost = trip_cost[types:].sum()
    constant = at_zero.sum() - half_stock_rate.sum() + fixed_flow_cost
    return float(constant), rows.by_type(costs).T


def _trip_costs(workload: Workload, rates: PlaceRates, exact_in_transit: bool) -> tuple[float, Floats]:
    """The cost of holding parts through the empty and the loaded trips: a constant, and the mix cost by stream."""
    fleet = workload.sole_fleet
    cost_of_waiting_at = rates.calling @ fleet.pickups
    mix_cost = fleet.streams.empty_time @ cost_of_waiting_at
    if exact_in_transit:
        return float(rates.riding @ fleet.riding_time), mix_cost
    # The published estimate has each trip take the mean time, and its error lands on the machines.
    surcharge_for_riding = (rates.riding - rates.worked_on) @ fleet.legs
    return float(rates.worked_on @ fleet.riding_time), mix_cost + surcharge_for_riding * fleet.riding_time


def _steady_queue_costs(rows: TypeRows, steady: Bools, weight: Floats, has_given_lot: Bools) -> tuple[float, Floats]:
    """The cost of the waits at the stations whose load no choice changes: a constant, and features by types.

    There psi(a_i) is a constant, so the wait is linear in b_i. The constant is infinite if a station is overloaded.
    """
    workload = rows.workload
    lot_rate = workload.demand[has_given_lot] / workload.network.parts.most_lot[has_given_lot]
    load = workload.processing_load + lot_rate @ workload.setup_time[has_given_lot]
    factor = wait_factor(workload.machines[steady], load[steady])
    keeps_up = np.isfinite(factor)
    cost_of_moment = weight[steady] * np.where(keeps_up, factor, 0.0)

    coefficients = rows.of_stations(steady)
    constant = cost_of_moment @ coefficients.base_moment if keeps_up.all() else np.inf
    return float(constant), np.array([matrix @ cost_of_moment for matrix in coefficients.moment])
