"""What is to be decided, and the refined model of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.objective import Objective, Tariff
from tbsmip.formulations.variables import Variables
from tbsmip.network.build import limits_of, network_of
from tbsmip.network.limits import Limits
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import LARGEST_NUMBER
from tbsmip.plant.plant import Plant
from tbsmip.wip.measures import Measures, fleet_states
from tbsmip.wip.models import Model, wip_model


@dataclass(frozen=True, eq=False)
class Task:
    """A plant, its prices, and what a plan for it may be.

    Attributes:
        plant: The factory.
        objective: The rates, with that of a vehicle.
        devices: The number of vehicles, or None if it is to be chosen.
        fewest_vehicles: Whether the fewest vehicles that will do come before the least cost.
        common_batch: Whether all part types share one batch size.
        vehicle_type: The name of the vehicles, if they are not those of the user's plant.
    """

    plant: Plant
    objective: Objective
    devices: int | None
    fewest_vehicles: bool
    common_batch: bool
    vehicle_type: str | None = None

    @cached_property
    def network(self) -> Network:
        return network_of(self.plant)

    @cached_property
    def limits(self) -> Limits:
        return limits_of(self.plant.fleet)

    @cached_property
    def tariff(self) -> Tariff:
        return Tariff(self.objective, self.plant)

    @cached_property
    def variables(self) -> Variables:
        return Variables(self.network, self.common_batch)

    @cached_property
    def affordable(self) -> int:
        return affordable_devices(self.plant)

    @cached_property
    def uncapped_plant(self) -> Plant:
        """The plant without its caps on the fleet's wait and utilisation, as the simulation is to judge those.

        A `max_wait` stays as one that is never reached, so that the refined model still corrects the wait at the peak.
        """
        fleet = self.plant.fleet
        caps = {"max_utilization": 1.0, "max_wait": fleet.max_wait and LARGEST_NUMBER}
        return self.plant.model_copy(update={"fleet": fleet.model_copy(update=caps)})

    @cached_property
    def model(self) -> Model:
        """The refined model of the `uncapped_plant`."""
        return wip_model(self.uncapped_plant, "refined")

    @cached_property
    def station_wait_rates(self) -> Floats:
        """For each station, what one more time unit of waiting there adds to the cost."""
        workload = self.model.workload
        return (self.tariff.by_place.waiting * workload.demand) @ workload.visit_counts

    @cached_property
    def pickup_wait_rate(self) -> float:
        """What one more time unit of waiting for a vehicle adds to the cost."""
        workload = self.model.workload
        return float((self.tariff.by_place.calling * workload.demand) @ workload.legs)

    @property
    def has_caps(self) -> bool:
        """Whether the fleet's wait or utilisation is limited."""
        return self.limits.max_wait < math.inf or self.limits.max_utilization < 1

    @property
    def has_sizes_to_choose(self) -> bool:
        return bool((self.variables.lower < self.variables.upper).any())

    def measure(self, plans: Sequence[Plan]) -> Measures:
        """The model's measures, with a row for each plan."""
        shape = len(plans), len(self.network.parts)
        batches = np.reshape([plan.batches for plan in plans], shape)
        lots = np.reshape([plan.lots for plan in plans], shape)
        return self.model(batches, [plan.devices for plan in plans], lots)

    def plan_near(self, batches: Floats | Sequence[int], lots: Floats | Sequence[int], devices: int) -> Plan:
        """The allowed plan that comes nearest to these sizes, which need not be whole."""
        variables = self.variables
        values = variables.encode(np.round(batches), np.round(lots))
        return self.plan_of(np.clip(values, variables.lower, variables.upper), devices)

    def plan_of(self, sizes_and_lots: Ints, devices: int) -> Plan:
        batches = self.variables.batches(sizes_and_lots)
        lots = self.variables.lot_sizes(sizes_and_lots, batches)
        return Plan(tuple(batches[0].tolist()), tuple(lots[0].tolist()), devices)

    def allows_sizes(self, plan: Plan) -> bool:
        """Whether the plan's batches and lots are among those that may be chosen. A lot need not be of full loads."""
        parts = self.network.parts
        if self.common_batch and len(set(plan.batches)) > 1:
            return False
        if not all(batch in sizes for batch, sizes in zip(plan.batches, parts.allowed_batches, strict=True)):
            return False
        is_within = np.greater_equal(plan.lots, parts.least_lot) & np.less_equal(plan.lots, parts.most_lot)
        return bool(np.where(parts.has_lot, is_within, np.equal(plan.lots, plan.batches)).all())


def saturated_load(measures: Measures) -> Floats:
    """For each plan, the vehicles that its trips would take by the model if loads were always waiting."""
    (fleet,) = fleet_states(measures)
    return np.maximum(fleet.saturated_load, TINY)
