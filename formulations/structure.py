"""The algebra of an objective under the classic model, for the solvers that need more than a black box."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.protocol import Formulation
from tbsmip.formulations.published import is_stated, stated_objective
from tbsmip.wip.queueing import wait_factor


@dataclass(frozen=True)
class SetupStations:
    """The stations whose load depends on the batch sizes. Matrices are variables by stations.

    Station i costs weight_i psi(machines_i, a_i) b_i, and needs a_i < machines_i, where

        a_i = base_load + x @ load        b_i = base_moment + x @ moment + Q @ batch_moment
    """

    machines: Ints
    weight: Floats
    base_load: Floats
    load: Floats
    base_moment: Floats
    moment: Floats
    batch_moment: Floats


@dataclass(frozen=True)
class Structure:
    """The cost in terms of the batch variables Q and x = 1 / Q. With a common batch there is one variable.

        cost = constant + batch_cost @ Q + mix_cost @ x / T + fleet_weight psi(c, a) b + setup stations + device_cost c
               + trip_cost T

        T = trips @ x
        a = loaded_time @ x + (x @ pickups) @ (x @ empty_time) / T
        b = loaded_moment @ x + ((x @ pickups) @ (x @ empty_moment) + 2 (x @ loaded_time_from) @ (x @ empty_time)) / T

    subject to a < c and a <= max_utilization c. Matrices are variables by pick-up stations. Every coefficient but
    `mix_cost` is 0 or more. `constant` is infinite if a station is overloaded whatever the batches.
    """

    problem: Problem
    lower: Ints
    upper: Ints
    fewest_devices: int
    most_devices: int
    max_utilization: float
    constant: float
    batch_cost: Floats
    mix_cost: Floats
    fleet_weight: float
    device_cost: float
    trip_cost: float
    trips: Floats
    loaded_time: Floats
    loaded_moment: Floats
    pickups: Floats
    loaded_time_from: Floats
    empty_time: Floats
    empty_moment: Floats
    setups: SetupStations

    def mix_and_slope(self, inverse: Floats) -> tuple[float, Floats]:
        """mix_cost @ x / T, and its derivative by x."""
        trips = self.trips @ inverse
        mix = float(self.mix_cost @ inverse / trips)
        return mix, (self.mix_cost - mix * self.trips) / trips

    def candidates(self, sizes: Ints, devices: Ints | int) -> Ints:
        """Rows of batch variables, with their fleet sizes, as candidates of the problem."""
        rows = np.atleast_2d(sizes)
        return np.column_stack([rows, np.broadcast_to(devices, len(rows))]) if self.problem.chooses_fleet else rows


def has_structure(formulation: Formulation) -> bool:
    """Whether the cost and the limits are data, and the model is the one that this algebra describes."""
    if not (isinstance(formulation, Problem) and is_stated(formulation) and formulation.model.has_algebra):
        return False
    work, objective = formulation.model.workload, stated_objective(formulation)
    limits = work.limits
    beyond = work.network.has_lot.any() or work.has_load_times or work.exact_in_transit or limits.is_stressed
    beyond = beyond or limits.max_wait < np.inf or formulation.variables.has_ranks
    return objective is not None and not (beyond or objective.setup or objective.cycle_stock)


def structure_of(formulation: Formulation, solver: str) -> Structure:
    """The algebra of a formulation. `solver` names the one that needs it, for the error if there is none."""
    objective = stated_objective(formulation)
    if not (isinstance(formulation, Problem) and objective and has_structure(formulation)):
        raise InputError(
            f"solver {solver} needs the algebra of p1, p2 or p3, or of an Objective, under the classic model, which "
            "this formulation or model does not have; use enumeration or genetic"
        )
    return _derive(formulation, objective)


def _derive(problem: Problem, objective: Objective) -> Structure:
    work = problem.model.workload
    # What one time unit more in each place, for every part of a type, costs.
    waiting, worked_on, calling, riding = objective.holding_rates(problem.plant).T * work.demand

    def merged(values: Floats) -> Floats:
        return values.sum(axis=0, keepdims=True) if problem.common_batch else values

    def per_x(per_load: Floats) -> Floats:
        return merged((per_load.T * work.demand).T)

    varies, picks_up = work.setup_time.any(axis=0), work.parts_picked_up > 0
    factor = np.where(varies, 0.0, wait_factor(work.machines, work.processing_load))
    overloaded = not np.isfinite(factor).all()
    station_weight = waiting @ work.visits
    queue_cost = station_weight * np.where(np.isfinite(factor), factor, 0.0)
    # A part waits for half of the others in its load before its turn, and for the other half after it.
    work_per_batch = (waiting + worked_on) / 2 * work.route_time
    own_work = (worked_on - waiting) / 2 @ work.route_time + waiting @ work.route_setup + worked_on @ work.loaded_time
    awaiting_device = work.streams.empty_time @ (calling @ work.pickups)
    in_transit = (riding - worked_on) @ work.legs * work.loaded_time
    sizes, fleet = problem.variables.sizes, problem.variables.fleet
    return Structure(
        problem=problem,
        lower=problem.lower[sizes],
        upper=problem.upper[sizes],
        fewest_devices=problem.devices or int(problem.lower[fleet]),
        most_devices=problem.devices or min(int(problem.upper[fleet]), problem.affordable),
        max_utilization=problem.plant.fleet.max_utilization,
        constant=np.inf if overloaded else float(own_work + queue_cost @ work.fixed_moment),
        batch_cost=merged(work_per_batch + work.batch_moment @ queue_cost),
        mix_cost=per_x(awaiting_device + in_transit),
        fleet_weight=float(calling @ work.legs),
        device_cost=objective.device or 0.0,
        trip_cost=objective.trip,
        trips=per_x(work.legs),
        loaded_time=per_x(work.loaded_time),
        loaded_moment=per_x(work.streams.loaded_moment),
        pickups=per_x(work.pickups[:, picks_up]),
        loaded_time_from=per_x(work.streams.loaded_time_from[:, picks_up]),
        empty_time=per_x(work.streams.empty_time[:, picks_up]),
        empty_moment=per_x(work.streams.empty_moment[:, picks_up]),
        setups=SetupStations(
            machines=work.machines[varies],
            weight=station_weight[varies],
            base_load=work.processing_load[varies],
            load=per_x(work.setup_time[:, varies]),
            base_moment=work.fixed_moment[varies],
            moment=per_x(work.setup_moment[:, varies]),
            batch_moment=merged(work.batch_moment[:, varies]),
        ),
    )
