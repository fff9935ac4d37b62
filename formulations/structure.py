"""The algebra of an objective under the classic model, for the solvers that need more than a black box."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.errors import InputError, quote
from tbsmip.formulations.budget import device_prices
from tbsmip.formulations.cap_sums import CapSums
from tbsmip.formulations.features import LOT, Features
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.formulations.linear_problems import is_stated, stated_objective, stated_tariff
from tbsmip.formulations.lot_costs import LotCosts, LotFigures
from tbsmip.formulations.objective import Objective, PlaceRates, Tariff
from tbsmip.formulations.own_costs import mix_cost, own_costs, steady_queue_costs, steady_stations
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.station_sums import StationSums
from tbsmip.formulations.stream_sums import StreamSums
from tbsmip.network.caps import shop_caps
from tbsmip.network.fleet_kinds import is_fcfs_queue
from tbsmip.network.limits import ROUNDING
from tbsmip.network.pools import FleetPool
from tbsmip.wip.classic import ClassicModel


@dataclass(frozen=True)
class Options:
    """Some choices of a batch size and a lot, in the order of their part types. Each field's last axis is by option.

    Attributes:
        part: The part type.
        value: The value of its batch variable.
        lot: The lot.
        features: The features.
        lot_cost: What the lot's stays at its stations cost, whatever the other types choose.
        lot_floor: A floor under the `lot_cost` of this batch size, with this or any larger number of full loads.
        lot_terms: The times of its parts that the caps count, in the rows that `lot_costs.py` names. They are 0 for a
            type without a lot, and there are no rows unless the plant has both lots and caps.
    """

    part: Ints
    value: Ints
    lot: Ints
    features: Floats
    lot_cost: Floats
    lot_floor: Floats
    lot_terms: Floats


@dataclass(frozen=True)
class Structure:
    """The cost and the limits of a problem, as formulas.

    Each type takes one option: a value of its batch variable, and a lot. Each fleet takes a size. Then

        cost = constant + the options' own costs + the sum over `fleets` of the cost in `FleetTerms`
               + the sum over `stations` of weight_i W_i,    with W_i = psi(machines_i, a_i) b_i

    An option's own cost is `feature_cost` times its `features`, plus its `lot_cost`. The other stations' waits are
    linear in the features, and so among the own costs. Every coefficient but a fleet's `mix_cost` is 0 or more.
    `constant` is infinite if one of those other stations is overloaded, or over its `max_utilization`.

    The limits are those of each fleet, the `budget`, a_i < machines_i and a_i <= most_load_i, and the `caps`.

    Attributes:
        features: The layout of the features and the streams.
        lower: The least value of each type's batch variable. With a common batch and no lots, all types are one.
        upper: The greatest.
        least_lot: The least lot of each type, or 0 if its lot is its load.
        most_lot: The greatest.
        is_lot_chosen: Whether a type's lot is a variable, and then a whole number of loads.
        shares_size: Whether several types must all take the same value.
        feature_cost: The cost of one unit of each feature, as features by part types.
        lot_costs: What prices the lots, or None in a plant without any.
        fleets: Each fleet's terms. A plant may have none.
        budget: The most that the fleets' sizes times their prices may come to. It is infinite where they are given.
        caps: The caps on the WIP, the lead times and the stations' queues, or None if there are none.
        cap_weight: By cap, what one unit of its figure adds to the cost. It is 0 unless `for_feasibility` sets it.
    """

    problem: Problem
    features: Features
    lower: Ints
    upper: Ints
    least_lot: Ints
    most_lot: Ints
    is_lot_chosen: Bools
    shares_size: bool
    constant: float
    feature_cost: Floats
    lot_costs: LotCosts | None
    fleets: tuple[FleetTerms, ...]
    budget: float
    stations: StationSums
    caps: CapSums | None
    cap_weight: Floats | float = 0.0

    @property
    def has_lots(self) -> bool:
        """Whether some type has a lot that may differ from its batch."""
        return self.features.has_lots

    @property
    def only_costs_vehicles(self) -> bool:
        """Whether all candidates with the same fleets have the same cost."""
        by_fleet = [fleet.mix_cost.any() for fleet in self.fleets]
        has_lot_costs = self.lot_costs is not None and self.lot_costs.has_costs
        return not (self.feature_cost.any() or self.queue_weight.any() or any(by_fleet) or has_lot_costs)

    @cached_property
    def queue_weight(self) -> Floats:
        """What one time unit more of waiting costs at each *queue*: the fleets, and then the `stations`."""
        return np.append([fleet.weight for fleet in self.fleets], self.stations.weight)

    @cached_property
    def least_cost(self) -> float:
        """A first lower bound: no waits, the least lots, and each fleet's least cost."""
        if self.constant == np.inf:
            return np.inf
        smallest = self.sizes(np.arange(len(self.lower)), self.lower)
        lots = np.where(self.least_lot > 0, self.least_lot, smallest)
        terms = [self.constant, self.feature_cost[LOT] @ lots]
        terms += [fleet.least_cost(fleet.fewest, max(fleet.fewest, fleet.most)) for fleet in self.fleets]
        rounding = ROUNDING * np.abs(terms).sum()
        return float(sum(terms) - rounding)

    def least_cost_with(self, fewest: Sequence[int]) -> float:
        """The `least_cost` of the plans with at least so many vehicles in each fleet."""
        by_fleet = zip(self.fleets, fewest, strict=True)
        added = sum(fleet.device_cost * (size - fleet.fewest) for fleet, size in by_fleet)
        return self.least_cost + added * (1 - ROUNDING)

    def sizes(self, part: Ints, value: Ints) -> Ints:
        """The batch size that each value stands for."""
        variable = np.zeros_like(part) if self.shares_size else part
        return self.problem.variables.size_at(variable, value)

    def options(
        self,
        part: Ints,
        value: Ints,
        lot: Ints,
        fleets: tuple[ArrayLike, ArrayLike],
        pause: Callable[[], None] = lambda: None,
    ) -> Options:
        """Work out the features and the lot costs of some options.

        Args:
            part: The part type of each, in rising order.
            value: The value of its batch variable.
            lot: Its lot, or 0 if that is its load.
            fleets: Each fleet's fewest vehicles, and each one's most. A lot's cost and terms may depend on the fleets,
                and are their least over these.
            pause: Is called now and then in long work, and may raise to end it.
        """
        sizes = self.sizes(part, value)
        lot = np.where(lot > 0, lot, sizes)
        features = self.features.of_options(part, sizes, lot)
        if self.lot_costs is None:
            zeros = np.zeros(len(part))
            return Options(part, value, lot, features, *LotFigures(zeros, zeros, np.zeros((0, len(part)))))
        fewest, most = (np.ravel(sizes).tolist() for sizes in fleets)
        factors = [fleet.fetch_factors(*ends) for fleet, *ends in zip(self.fleets, fewest, most, strict=True)]
        fetch_factors = np.reshape(factors, (-1, 2)).T
        return Options(part, value, lot, features, *self.lot_costs(part, sizes, lot, fetch_factors, pause))

    def candidates(self, values: Ints, lots: Ints, devices: ArrayLike) -> Ints:
        """The problem's candidates, from values and lots as plans by part types.

        `devices` holds each fleet's size: one row for all plans, or a row for each.
        """
        sizes = values[:, :1] if self.shares_size else values
        columns = [sizes, lots[:, self.is_lot_chosen]]
        if self.problem.chooses_fleet and self.fleets:
            by_fleet = np.reshape(devices, (-1, len(self.fleets)))
            columns.append(np.broadcast_to(by_fleet, (len(values), len(self.fleets))))
        return np.concatenate(columns, axis=1)

    def fleet_sizes(self, candidate: Ints) -> Ints:
        """A candidate's number of vehicles in each fleet, whether those are chosen or given."""
        problem = self.problem
        if problem.chooses_fleet:
            return candidate[problem.variables.fleets]
        return np.array([fleet.most for fleet in self.fleets], dtype=np.int64)

    def options_of(self, candidate: Ints) -> Options:
        """A candidate's option for each part type."""
        variables = self.problem.variables
        types = len(self.lower)
        devices = self.fleet_sizes(candidate)
        lots = variables.lot_sizes(candidate)[0, :types]
        values = np.broadcast_to(candidate[variables.sizes], types)
        return self.options(np.arange(types), values, lots, (devices, devices))

    def for_feasibility(self) -> Self:
        """The same limits, with a cost of at most 1 for every candidate that keeps them.

        That cost is the mean of the capped figures' shares of their caps, or 0 if there are none.
        """
        fleets = [replace(each, mix_cost=0 * each.mix_cost, weight=0.0, device_cost=0.0) for each in self.fleets]
        return replace(
            self,
            constant=0.0,
            feature_cost=np.zeros_like(self.feature_cost),
            lot_costs=self.lot_costs and self.lot_costs.without_costs(),
            fleets=tuple(fleets),
            stations=replace(self.stations, weight=np.zeros_like(self.stations.weight)),
            cap_weight=1 / (len(self.caps) * self.caps.values) if self.caps else 0.0,
        )


def has_structure(formulation: Formulation) -> bool:
    """Whether the cost and the limits are data, and the model and the fleets are those that this algebra describes."""
    return isinstance(formulation, Problem) and is_stated(formulation) and formulation.model.has_algebra


def require_structure(formulation: Formulation, solver: str) -> tuple[Problem, Objective]:
    """The problem and its objective. `solver` names what needs their algebra, for the error if there is none."""
    objective = stated_objective(formulation)
    if isinstance(formulation, Problem) and objective and has_structure(formulation):
        return formulation, objective
    if isinstance(formulation, Problem) and formulation.network.crews:
        raise InputError(
            f'solver {solver} cannot take "crews", as it has no bound on the wait for a worker; to solve this plant, '
            "use local-search, enumeration or genetic"
        )
    fleets = formulation.network.fleets if isinstance(formulation, Problem) else ()
    for fleet in fleets:
        if not is_fcfs_queue(fleet):
            owner = f"fleet {quote(fleet.name)}" if len(fleets) > 1 else "the fleet"
            raise InputError(
                f"solver {solver} needs vehicles that carry one load and answer calls by fcfs, but {owner} has "
                f"{_key_without_algebra(fleet)}; to solve it, use local-search, enumeration or genetic"
            )
    raise InputError(
        f"solver {solver} needs the algebra of p1, p2 or p3, or of an Objective, under the classic model, which this "
        "formulation or model does not have; use enumeration or genetic"
    )


def _key_without_algebra(fleet: FleetPool) -> str:
    """The key that makes a fleet something else than the classic queue."""
    if fleet.tour is not None:
        return 'a "tour"'
    if fleet.loads_per_trip > 1:
        return f'"loads_per_trip" {fleet.loads_per_trip}'
    return f'"dispatch" {fleet.rule}'


def structure_of(formulation: Formulation, solver: str) -> Structure:
    """The algebra of a formulation, or the error of `require_structure`."""
    problem, _ = require_structure(formulation, solver)
    tariff = stated_tariff(problem)
    assert tariff is not None
    workload = problem.model.workload
    parts = problem.network.parts
    variables = problem.variables
    is_merged = problem.common_batch and len(parts) > 0 and not parts.has_lot.any()
    features = Features(workload, is_merged)
    types = features.types

    lower = np.broadcast_to(problem.lower[variables.sizes], types)
    upper = np.broadcast_to(problem.upper[variables.sizes], types)
    least_lot = parts.least_lot[:types].copy()
    most_lot = parts.most_lot[:types].copy()
    least_lot[variables.lot_types] = problem.lower[variables.lots]
    most_lot[variables.lot_types] = problem.upper[variables.lots]

    # What one more time unit in each place costs, for all the parts of each type.
    rates = PlaceRates(*tariff.holding.T * workload.demand)
    station_weight = rates.waiting @ workload.visit_counts
    steady = steady_stations(workload)
    own_constant, own_cost = own_costs(features, tariff, rates)
    queue_constant, queue_cost = steady_queue_costs(features, steady, station_weight)
    fleets = _fleet_terms(problem, features, tariff, rates)

    caps = None
    if stated := [cap for cap in shop_caps(problem.network) if cap.key != "max_utilization"]:
        caps = CapSums(stated, features, [fleet.streams for fleet in fleets], ~steady.mask, steady.factor)
    lot_costs = None
    if features.has_lots:
        option_counts = (upper - lower + 1.0) + (most_lot - least_lot)
        lot_costs = LotCosts(workload, option_counts, rates, caps.queue_stations if caps else None)
    budget = problem.plant.costs.budget
    return Structure(
        problem=problem,
        features=features,
        lower=lower,
        upper=upper,
        least_lot=least_lot,
        most_lot=most_lot,
        is_lot_chosen=parts.has_chosen_lot[:types],
        shares_size=problem.common_batch and types > 1,
        constant=own_constant + queue_constant,
        feature_cost=own_cost + queue_cost,
        lot_costs=lot_costs,
        fleets=fleets,
        budget=budget if problem.chooses_fleet and budget is not None else math.inf,
        stations=StationSums.of(features, ~steady.mask, station_weight),
        caps=caps,
    )


def _fleet_terms(problem: Problem, features: Features, tariff: Tariff, rates: PlaceRates) -> tuple[FleetTerms, ...]:
    assert isinstance(problem.model, ClassicModel)
    fewest = most = np.array(problem.given_fleets or ())
    if problem.chooses_fleet:
        fewest = problem.lower[problem.variables.fleets]
        most = np.minimum(problem.upper[problem.variables.fleets], problem.affordable)
    prices = device_prices(problem.plant)

    terms = []
    for index, work in enumerate(features.workload.fleets):
        sizes = np.arange(fewest[index], most[index] + 1)
        blocked = int(np.isinf(work.pool.slowdown(sizes)).sum())  # Congestion stops so many of the largest sizes.
        fleet = FleetTerms(
            pool=work.pool,
            streams=StreamSums.of(features, work),
            fewest=int(fewest[index]),
            most=int(most[index]) - blocked,
            mix_cost=mix_cost(features, work, rates, problem.model.exact_in_transit),
            weight=float(rates.calling @ work.legs),
            device_cost=float(tariff.device_rates[index]),
            price=float(prices[index]),
        )
        terms.append(fleet)
    return tuple(terms)
