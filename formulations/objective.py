"""A linear cost, as data. Scoring, the exact solver's algebra, `verify`, the studies and the report all read it."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeAlias, TypeVar

import numpy as np

from tbsmip.arguments import real_number
from tbsmip.arrays import Floats
from tbsmip.errors import quote
from tbsmip.network.choice import by_part
from tbsmip.network.lots import cycle_stock
from tbsmip.plant.plant import Plant
from tbsmip.wip.measures import PLACES, Measures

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
        device: The rate of one vehicle. With it the fleet is chosen, within the plant's budget; without, it is given.
        trip: The cost of one loaded trip.
        setup: The cost of one time unit that a machine spends on a setup.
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
    device: float | None = None
    trip: float = 0.0
    setup: float = 0.0
    cycle_stock: bool = False
    name: str = "objective"

    def __post_init__(self) -> None:
        for key in ("wip", *PLACES, "device", "trip", "setup"):
            value, where = getattr(self, key), f"objective, {key}"
            if value is None and key in (*PLACES, "device"):
                continue
            is_holding_rate = key in ("wip", *PLACES)
            object.__setattr__(self, key, _holding_rate(where, value) if is_holding_rate else _rate(where, value))

    @property
    def chooses_fleet(self) -> bool:
        """Whether the number of vehicles is to be chosen."""
        return self.device is not None

    @property
    def only_counts_devices(self) -> bool:
        """Whether it is the number of vehicles, and so no cost in money."""
        return self == Objective(device=1.0, name=self.name)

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
    """An objective laid out for one plant, to price many candidates. It reads the fewest measures that will do."""

    def __init__(self, objective: Objective, plant: Plant) -> None:
        self.objective = objective
        self.holding: Floats = objective.holding_rates(plant)
        self.stock: Floats = objective.stock_rates(plant)
        waiting, worked_on, calling, riding = self.holding.T
        self._is_same_everywhere = bool((self.holding == self.holding[:, :1]).all())
        is_same_for_all_types = (self.holding == self.holding[:1]).all()
        # Then the total and the handling WIP, which a user's WIP function gives, are all that is needed.
        self.is_by_totals = bool(is_same_for_all_types and (waiting == worked_on).all() and (calling == riding).all())

    def costs(self, measures: Measures) -> Costs[Floats]:
        """As `Objective.costs`."""
        objective = self.objective
        with np.errstate(invalid="ignore"):  # An overloaded candidate's infinite WIP may meet a zero rate.
            holding = self._holding_cost(measures)
        if objective.cycle_stock:
            holding = holding + cycle_stock(measures.lots) @ self.stock
        nothing = np.zeros(len(holding))
        return Costs(
            holding=holding,
            devices=nothing + (objective.device or 0.0) * measures.devices,
            trips=nothing + objective.trip * measures.trips if objective.trip else nothing,
            setups=nothing + objective.setup * measures.setup_load.sum(axis=1) if objective.setup else nothing,
        )

    def _holding_cost(self, measures: Measures) -> Floats:
        if not self.holding.size:
            return np.zeros(len(measures.total))
        if not self.is_by_totals:
            if self._is_same_everywhere:
                return measures.type_wip @ self.holding[:, 0]
            return np.einsum("rkp,kp->r", measures.part_wip, self.holding)
        at_machines, _, with_fleet, _ = self.holding[0]
        if self._is_same_everywhere:
            return at_machines * measures.total
        return at_machines * (measures.total - measures.handling) + with_fleet * measures.handling


def _by_type(plant: Plant, rate: Rate, key: str) -> Floats:
    if isinstance(rate, float):
        return np.full(len(plant.parts), rate)
    return np.array(by_part(plant, rate, f"objective, {key}", "rate"), dtype=float)


def _rate(where: str, value: Any) -> float:
    return real_number(where, value, zero_allowed=True)


def _holding_rate(where: str, value: Any) -> Rate:
    """As plain data, also from an array or a pandas Series."""
    if hasattr(value, "items"):
        labelled = dict(value.items())
        if list(labelled) != list(range(len(labelled))) or isinstance(value, Mapping):
            return {str(name): _rate(f"{where}, part {quote(name)}", rate) for name, rate in labelled.items()}
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return tuple(_rate(where, rate) for rate in value)
    return _rate(where, value)
