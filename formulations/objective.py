"""A linear cost, as data. Scoring, the exact solver's algebra, `verify`, the studies and the report all read it."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from tbsmip.arguments import real_number
from tbsmip.arrays import Floats, total_of
from tbsmip.errors import InputError, quote
from tbsmip.network.choice import by_part, has_names
from tbsmip.network.lots import cycle_stock
from tbsmip.plant.plant import Plant
from tbsmip.text import quote_some
from tbsmip.wip.measures import PLACES, Measures, of_fleet
from tbsmip.wip.workload import Workload

Rate: TypeAlias = float | Sequence[float] | Mapping[str, float]
Amount = TypeVar("Amount", float, Floats)


@dataclass(frozen=True)
class Costs(Generic[Amount]):
    """A cost per time unit by kind: numbers for one plan, or arrays with an entry for each row of some measures."""

    holding: Amount
    devices: Amount
    trips: Amount
    setups: Amount

    @property
    def total(self) -> Amount:
        """The four kinds together."""
        return self.holding + self.devices + self.trips + self.setups


class PlaceRates(NamedTuple):
    """Holding rates by part type, for each of the four `PLACES` in their order."""

    waiting: Floats
    worked_on: Floats
    calling: Floats
    riding: Floats


@dataclass(frozen=True, kw_only=True)
class Objective:
    """What a plan costs per time unit. Pass it wherever a `problem` is asked for.

    A holding rate is one number for all part types, a list in the file's order, or numbers by part name.

    Attributes:
        wip: The holding rate of one part, anywhere in the plant.
        input_queues: The holding rate that replaces `wip` in the input queues.
        processors: The holding rate that replaces `wip` on the machines.
        output_queues: The holding rate that replaces `wip` in the output queues.
        in_transit: The holding rate that replaces `wip` on the vehicles.
        device: The rate of one vehicle: one for all fleets, a list, or numbers by fleet name. With it the fleets are
            chosen, within the plant's budget; without, they are given.
        trip: The cost of one loaded trip.
        setup: The cost of one time unit that a machine spends on a setup.
        setup_cost: The weight of the `setup_cost` that the plant states for each setup: 1 pays it, and 0 leaves it out.
        cycle_stock: Whether the finished parts of each lot are charged too, at the rate `wip`.
        name: What results call the problem.

    Raises:
        InputError: If a rate is not a number of 0 or more.
    """

    wip: Rate = 0.0
    input_queues: Rate | None = None
    processors: Rate | None = None
    output_queues: Rate | None = None
    in_transit: Rate | None = None
    device: Rate | None = None
    trip: float = 0.0
    setup: float = 0.0
    setup_cost: float = 0.0
    cycle_stock: bool = False
    name: str = "objective"

    def __post_init__(self) -> None:
        checked: dict[str, Rate] = {"wip": _rates("objective, wip", self.wip)}
        for place in PLACES:
            if getattr(self, place) is not None:
                checked[place] = _rates(f"objective, {place}", getattr(self, place))
        if self.device is not None:
            checked["device"] = _rates("objective, device", self.device, "fleet")
        checked["trip"] = _rate("objective, trip", self.trip)
        checked["setup"] = _rate("objective, setup", self.setup)
        checked["setup_cost"] = _rate("objective, setup_cost", self.setup_cost)
        for key, rate in checked.items():
            object.__setattr__(self, key, rate)

    @property
    def chooses_fleet(self) -> bool:
        """Whether the number of vehicles is to be chosen."""
        return self.device is not None

    @property
    def only_counts_devices(self) -> bool:
        """Whether it is the number of vehicles, and so no cost in money."""
        return self == Objective(device=1.0, name=self.name)

    @property
    def prices_setups(self) -> bool:
        """Whether setups cost anything, by their time or by their number."""
        return bool(self.setup or self.setup_cost)

    def for_given_fleet(self) -> Self:
        """The same rates, but none for vehicles."""
        return dataclasses.replace(self, device=None)

    def holding_rates(self, plant: Plant) -> Floats:
        """The holding rates in full.

        Args:
            plant: The factory, which gives the part types.

        Returns:
            A row for each type, with the rates in its input queues, on machines, in its output queues and in transit.

        Raises:
            InputError: If the rates by part type do not match the plant's types.
        """
        rates = np.empty((len(plant.parts), len(PLACES)))
        for column, place in enumerate(PLACES):
            key = "wip" if getattr(self, place) is None else place
            rates[:, column] = _by_type(plant, getattr(self, key), key)
        return rates

    def stock_rates(self, plant: Plant) -> Floats:
        """The holding rates of finished parts.

        Args:
            plant: The factory, which gives the part types.

        Returns:
            A rate for each type, which is 0 without `cycle_stock`.

        Raises:
            InputError: If the rates by part type do not match the plant's types.
        """
        return _by_type(plant, self.wip if self.cycle_stock else 0.0, "wip")

    def device_rates(self, plant: Plant) -> Floats:
        """The rates of the vehicles.

        Args:
            plant: The factory, which gives the fleets.

        Returns:
            A rate for each fleet, which is 0 where the fleets are given.

        Raises:
            InputError: If the rates by fleet do not match the plant's fleets.
        """
        names = [fleet.name for fleet in plant.all_fleets]
        if isinstance(self.device, float | None):
            return np.full(len(names), self.device or 0.0)
        rates = self.device
        if isinstance(rates, Mapping) and set(rates) == set(names):
            return np.array([rates[name] for name in names])
        if isinstance(rates, Mapping) or len(rates) != len(names):
            raise InputError(f"objective, device: found {quote(rates)}; give a rate for each of {quote_some(names)}")
        return np.array(rates)

    def costs(self, plant: Plant, measures: Measures) -> Costs[Floats]:
        """Price the measures of a model or a simulation.

        Args:
            plant: The factory that was measured.
            measures: Its measures.

        Returns:
            The cost by kind, which has no meaning for a row that is not stable.

        Raises:
            InputError: If the measures lack one that has a rate.
        """
        return Tariff(self, plant).costs(measures)


class Tariff:
    """An objective laid out for one plant, to price many candidates. It reads the fewest measures that will do.

    Attributes:
        objective: The objective.
        holding: Its holding rates, as part types by places.
        by_place: The same rates, with a name for each place.
        stock: The rate of a finished part of each type.
        device_rates: For each fleet, the cost of one vehicle, or 0.
        device_rate: The least of those.
        is_by_totals: Whether the total WIP and the handling WIP, which a user's WIP function gives, are enough.
    """

    def __init__(self, objective: Objective, plant: Plant) -> None:
        self.objective = objective
        self.holding: Floats = objective.holding_rates(plant)
        self.by_place = rates = PlaceRates(*self.holding.T)
        self.stock: Floats = objective.stock_rates(plant)
        self.device_rates: Floats = objective.device_rates(plant)
        self.device_rate = float(min(self.device_rates, default=0.0))

        self._is_same_everywhere = bool((self.holding == rates.waiting[:, None]).all())
        is_same_for_all_types = (self.holding == self.holding[:1]).all()
        is_same_at_machines = np.array_equal(rates.waiting, rates.worked_on)
        is_same_with_fleet = np.array_equal(rates.calling, rates.riding)
        self.is_by_totals = bool(is_same_for_all_types and is_same_at_machines and is_same_with_fleet)

    def costs(self, measures: Measures) -> Costs[Floats]:
        """As `Objective.costs`."""
        objective = self.objective
        with np.errstate(invalid="ignore"):  # An overloaded candidate's infinite WIP may meet a zero rate.
            holding = self._holding_cost(measures)
        if objective.cycle_stock:
            holding = holding + cycle_stock(measures.lots) @ self.stock

        # Adding these zeros gives an entry for each row, also where one value serves all rows.
        trips = setups = zeros = np.zeros(len(holding))
        if objective.trip:
            trips = zeros + objective.trip * measures.trips
        if objective.setup:
            setups = zeros + objective.setup * measures.setup_load.sum(axis=1)
        if objective.setup_cost:
            setups = setups + objective.setup_cost * measures.setup_cost
        return Costs(holding, zeros + self._vehicle_cost(measures), trips, setups)

    def costs_of_one(self, measures: Measures) -> Costs[float]:
        """The costs of the first row of some measures, as plain numbers."""
        costs = self.costs(measures)
        return Costs(float(costs.holding[0]), float(costs.devices[0]), float(costs.trips[0]), float(costs.setups[0]))

    def cost_of_a_lot(self, workload: Workload) -> Floats:
        """What the setups of one lot cost, by their time and by their number, for each of the network's cohorts."""
        setup_time = workload.setup_time.sum(axis=1)
        return self.objective.setup * setup_time + self.objective.setup_cost * workload.setup_cost

    def _vehicle_cost(self, measures: Measures) -> Floats:
        if (self.device_rates == self.device_rate).all():
            return self.device_rate * measures.devices.astype(float)
        return total_of([rate * of_fleet(measures, fleet).devices for fleet, rate in enumerate(self.device_rates)])

    def _holding_cost(self, measures: Measures) -> Floats:
        if not self.holding.size:
            return np.zeros(len(measures.total))
        if not self.is_by_totals:
            if self._is_same_everywhere:
                return measures.type_wip @ self.by_place.waiting
            return np.einsum("rkp,kp->r", measures.part_wip, self.holding)  # Rows, part types and places.

        at_machines = self.by_place.waiting[0]
        if self._is_same_everywhere:
            return at_machines * measures.total
        with_fleet = self.by_place.calling[0]
        return at_machines * (measures.total - measures.handling) + with_fleet * measures.handling


def _by_type(plant: Plant, rate: Rate, key: str) -> Floats:
    if isinstance(rate, float):
        return np.full(len(plant.parts), rate)
    return np.array(by_part(plant, rate, f"objective, {key}", "rate"), dtype=float)


def _rate(where: str, value: object) -> float:
    return real_number(where, value, zero_allowed=True)


def _rates(where: str, value: object, owner: str = "part") -> Rate:
    """A checked rate as plain data, also from an array or a pandas Series."""
    if has_names(value):
        return {str(name): _rate(f"{where}, {owner} {quote(name)}", rate) for name, rate in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(_rate(where, rate) for rate in value)
    return _rate(where, value)
