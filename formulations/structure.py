"""The algebra of P1, P2 and P3 under the classic model, for the solvers that need more than a black box."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.protocol import Formulation
from tbsmip.formulations.published import P1, P2, P3
from tbsmip.wip.classic import ClassicModel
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
    """A subclass may change the cost in any way, so only the three problems themselves qualify."""
    is_published = isinstance(formulation, Problem) and type(formulation) in (P1, P2, P3)
    return is_published and type(formulation.model) is ClassicModel  # type: ignore[attr-defined]


def structure_of(formulation: Formulation, solver: str) -> Structure:
    if not (isinstance(formulation, Problem) and has_structure(formulation)):
        raise InputError(
            f"solver {solver} needs the algebra of p1, p2 or p3 under the classic model, which this formulation or "
            "model does not have; use enumeration or genetic"
        )
    return _derive(formulation)


def _derive(problem: Problem) -> Structure:
    work = problem.model.workload
    rate = problem.processor_rate if isinstance(problem, P2) else problem.plant.costs.wip
    handling_rate = problem.handling_rate if isinstance(problem, P2) else rate

    def merged(values: Floats) -> Floats:
        return values.sum(axis=0, keepdims=True) if problem.common_batch else values

    def per_x(per_load: Floats) -> Floats:
        return merged((per_load.T * work.demand).T)

    varies, picks_up = work.setup_time.any(axis=0), work.parts_picked_up > 0
    factor = np.where(varies, 0.0, wait_factor(work.machines, work.processing_load))
    overloaded = not np.isfinite(factor).all()
    queue_cost = rate * work.parts_processed * np.where(np.isfinite(factor), factor, 0.0)
    constant = rate * (work.setup_wip + work.parts_on_board) + queue_cost @ work.fixed_moment
    variables = slice(-1) if problem.chooses_fleet else slice(None)
    return Structure(
        problem=problem,
        lower=problem.lower[variables],
        upper=problem.upper[variables],
        fewest_devices=problem.devices or int(problem.lower[-1]),
        most_devices=min(int(problem.upper[-1]), problem.affordable)
        if isinstance(problem, P3)
        else problem.devices or 0,
        max_utilization=problem.plant.fleet.max_utilization,
        constant=np.inf if overloaded else float(constant),
        batch_cost=merged(rate * work.wip_per_batch + work.batch_moment @ queue_cost),
        mix_cost=per_x(handling_rate * work.pickup_wip + (handling_rate - rate) * work.parts_moved * work.loaded_time),
        fleet_weight=handling_rate * work.parts_moved,
        device_cost=problem.device_rate if isinstance(problem, P3) else 0.0,
        trips=per_x(work.legs),
        loaded_time=per_x(work.loaded_time),
        loaded_moment=per_x(work.loaded_moment),
        pickups=per_x(work.pickups[:, picks_up]),
        loaded_time_from=per_x(work.loaded_time_from[:, picks_up]),
        empty_time=per_x(work.empty_time[:, picks_up]),
        empty_moment=per_x(work.empty_moment[:, picks_up]),
        setups=SetupStations(
            machines=work.machines[varies],
            weight=rate * work.parts_processed[varies],
            base_load=work.processing_load[varies],
            load=per_x(work.setup_time[:, varies]),
            base_moment=work.fixed_moment[varies],
            moment=per_x(work.setup_moment[:, varies]),
            batch_moment=merged(work.batch_moment[:, varies]),
        ),
    )
