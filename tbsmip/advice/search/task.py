"""What is to be decided, and the refined model of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from tbsmip.advice.search.cap_weights import CapWeights, cap_weights
from tbsmip.advice.search.plant_variants import with_attention, without_caps
from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.budget import over_budget
from tbsmip.formulations.objective import Objective, Tariff
from tbsmip.formulations.variables import Variables
from tbsmip.network.build import network_of
from tbsmip.network.caps import Cap, caps_of
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.plant import Plant
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import Model, wip_model

# The number of vehicles in each fleet. It is empty for a plant that has none.
Fleets: TypeAlias = tuple[int, ...]


class MeasuredCrews(NamedTuple):
    """What the simulation has shown of the crews at the largest sizes. Both fields have a value for each crew.

    Attributes:
        saturation: The demand over the most at which the crew and its machines keep up.
        attention: The share of the attended times that the model is given, so that it finds the crew no fuller.
    """

    saturation: tuple[float, ...]
    attention: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Task:
    """A plant, its prices, and what a plan for it may be.

    Attributes:
        plant: The factory.
        objective: The rates, with those of the vehicles.
        fleets: The size of each fleet, or None if they are to be chosen.
        fewest_vehicles: Whether the fewest vehicles that will do come before the least cost.
        common_batch: Whether all part types share one batch size.
        vehicle_type: The name of the vehicles, if they are not those of the user's plant.
        measured_crews: The crews' capacity, if it has been simulated.
    """

    plant: Plant
    objective: Objective
    fleets: Fleets | None
    fewest_vehicles: bool
    common_batch: bool
    vehicle_type: str | None = None
    measured_crews: MeasuredCrews | None = None

    @cached_property
    def network(self) -> Network:
        return network_of(self.plant)

    @cached_property
    def capped(self) -> CappedFigures:
        """Reads the figure that each of the plant's caps limits."""
        return CappedFigures(caps_of(self.network))

    @cached_property
    def cap_weights(self) -> CapWeights:
        return cap_weights(self.caps)

    @cached_property
    def tariff(self) -> Tariff:
        return Tariff(self.objective, self.plant)

    @cached_property
    def variables(self) -> Variables:
        return Variables(self.network, self.common_batch)

    @cached_property
    def model(self) -> Model:
        """The refined model of the plant without its caps, as the simulation is to judge those."""
        plant = without_caps(self.plant, self.caps)
        if self.measured_crews:
            plant = with_attention(plant, self.measured_crews.attention)
        return wip_model(plant, "refined")

    @cached_property
    def pricing(self) -> Pricing:
        """The prices of the work that the types bring to the pools, for the search by prices."""
        return Pricing(self.model, self.tariff)

    @cached_property
    def station_wait_rates(self) -> Floats:
        """For each station, what one more time unit of waiting there adds to the cost."""
        workload = self.model.workload
        return (self.tariff.by_place.waiting * workload.demand) @ workload.visit_counts

    @cached_property
    def pickup_wait_rates(self) -> Floats:
        """For each fleet, what one more time unit of waiting for its vehicles adds to the cost."""
        workload = self.model.workload
        by_type = self.tariff.by_place.calling * workload.demand
        return np.array([by_type @ fleet.legs for fleet in workload.fleets])

    @property
    def caps(self) -> tuple[Cap, ...]:
        return self.capped.caps

    @property
    def chooses_fleets(self) -> bool:
        return self.fleets is None

    @property
    def has_sizes_to_choose(self) -> bool:
        return bool((self.variables.lower < self.variables.upper).any())

    def allows_fleets(self, fleets: Fleets) -> bool:
        """Whether the advice may have these fleets, apart from the budget."""
        return self.fleets in (None, fleets)

    def can_afford(self, fleets: Fleets) -> bool:
        """Whether the budget buys these fleets. Vehicles that are given need not be bought."""
        if self.fleets is not None and np.less_equal(fleets, self.fleets).all():
            return True
        return not over_budget(self.plant, [fleets]).any()

    def measure(self, plans: Sequence[Plan]) -> Measures:
        """The model's measures, with a row for each plan."""
        shape = len(plans), len(self.network.parts)
        batches = np.reshape([plan.batches for plan in plans], shape)
        lots = np.reshape([plan.lots for plan in plans], shape)
        return self.model(batches, [plan.fleets for plan in plans], lots)

    def plan_near(self, batches: Floats | Sequence[int], lots: Floats | Sequence[int], fleets: Fleets) -> Plan:
        """The allowed plan that comes nearest to these sizes, which need not be whole."""
        variables = self.variables
        values = variables.encode(np.round(batches), np.round(lots))
        return self.plan_of(np.clip(values, variables.lower, variables.upper), fleets)

    def plan_of(self, sizes_and_lots: Ints, fleets: Fleets) -> Plan:
        batches = self.variables.batches(sizes_and_lots)
        lots = self.variables.lot_sizes(sizes_and_lots, batches)
        return plan_of(batches[0].tolist(), lots[0].tolist(), fleets)

    def largest_plan(self, fleets: Fleets | None = None) -> Plan:
        """The plan with the largest batches and lots. By default each fleet has one vehicle."""
        return self.plan_of(self.variables.upper, fleets or (1,) * len(self.network.fleets))

    def allows_sizes(self, plan: Plan) -> bool:
        """Whether the plan's batches and lots are among those that may be chosen. A lot need not be of full loads."""
        parts = self.network.parts
        if self.common_batch and len(set(plan.batches)) > 1:
            return False
        if not all(batch in sizes for batch, sizes in zip(plan.batches, parts.allowed_batches, strict=True)):
            return False
        is_within = np.greater_equal(plan.lots, parts.least_lot) & np.less_equal(plan.lots, parts.most_lot)
        return bool(np.where(parts.has_lot, is_within, np.equal(plan.lots, plan.batches)).all())


def on_fleets(plan: Plan, fleets: Sequence[int]) -> Plan:
    """The same sizes with other numbers of vehicles."""
    return plan_of(plan.batches, plan.lots, fleets)


def with_more(fleets: Fleets, fleet: int, more: int) -> Fleets:
    """The fleets with so many vehicles added to one of them. A negative number takes some away, but never the last."""
    sizes = list(fleets)
    sizes[fleet] = max(sizes[fleet] + more, 1)
    return tuple(sizes)
