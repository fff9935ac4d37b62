"""What a solver minimises: any `Formulation`, or a `Problem` over a plant's batches, lots and fleets."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arguments import whole_number
from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.budget import Purse
from tbsmip.formulations.fleet_range import FleetRange
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.returned_values import OwnMethod
from tbsmip.formulations.variables import Variables
from tbsmip.network.choice import Devices, devices_by_name, given_fleets
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.plant import Plant
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import ModelChoice, wip_model


class Formulation(Protocol):
    """Minimise a cost over the integer vectors from `lower` to `upper`, both included.

    This is all that a black-box solver knows of a problem.
    """

    lower: Ints
    upper: Ints

    def score(self, candidates: Ints) -> tuple[Floats, Floats]:
        """For each row: its cost, infinite where it is infeasible, and how far it is from feasible, 0 where it is."""
        ...


class Problem(ABC):
    """A formulation over a WIP model's measures. Subclass it with a `cost`, and an `excess` for limits of your own.

    Set `chooses_fleet` in the subclass to make each fleet's number of vehicles a variable, after all the others. An
    answer is then proven only if the plant's budget, or your own `upper`, says how large each fleet may be.

    Args:
        plant: The factory.
        model: "classic", "refined", or your own WIP function.
        devices: The number of vehicles, where it is not chosen; by name for several fleets. The default is the
            plant's.
        common_batch: Whether all part types share one batch size.

    Attributes:
        lower: The least value of each variable.
        upper: The greatest value of each variable.

    Raises:
        InputError: If the fleet is neither given nor chosen, or is both.
    """

    chooses_fleet = False
    # How many of the best answers the first range of fleets is to hold.
    top = 1

    def __init__(
        self,
        plant: Plant,
        *,
        model: ModelChoice = "classic",
        devices: Devices | None = None,
        common_batch: bool = False,
    ) -> None:
        if self.chooses_fleet and devices is not None:
            raise InputError(
                f"devices: found {devices}, but problem {self.name} chooses the fleet; leave it out, or use p1"
            )
        self.plant = plant
        self.model = wip_model(plant, model)
        self.network = self.model.network
        self.common_batch = common_batch
        self.given_fleets = None if self.chooses_fleet else given_fleets(self.network, devices)
        self.devices = None if self.given_fleets is None else sum(self.given_fleets)
        self._purse = Purse(plant)
        self.affordable = self._purse.affordable
        self.variables = Variables(self.network, common_batch, self.chooses_fleet)
        self.lower: Ints = self.variables.lower.copy()
        self.upper: Ints = self.variables.upper.copy()
        if self.chooses_fleet:
            self._guess_fleets()

    def _guess_fleets(self) -> None:
        """Append each fleet's range to the bounds. `coverage` judges whether a search in these ranges was enough."""
        fleet_range = self._fleet_range()
        most = fleet_range.most(self.top)
        fewest = np.ones_like(most)
        if self._keeps("score", "_grade", "decode"):  # A user's own may accept a fleet that is overloaded.
            fewest = np.minimum(most, fleet_range.fewest)
        self._guessed_fleets = fewest, most
        self.lower = np.append(self.lower, fewest)
        self.upper = np.append(self.upper, most)

    @property
    def name(self) -> str:
        """What results call the problem."""
        return type(self).__name__.lower()

    @abstractmethod
    def cost(self, estimate: Measures) -> Floats:
        """What is minimised.

        Args:
            estimate: The measures of many candidates.

        Returns:
            Each candidate's cost. That of an infeasible one is ignored.
        """

    def excess(self, estimate: Measures) -> Floats | float:
        """A further limit. Stability, the plant's limits and its budget hold without it.

        Args:
            estimate: The measures of many candidates.

        Returns:
            How far each candidate is over the limit: 0 or less where it keeps it. Several limits have a column each.
        """
        return 0.0

    def score(self, candidates: Ints) -> tuple[Floats, Floats]:
        """Grade candidates.

        Args:
            candidates: A row of variables for each.

        Returns:
            Their costs, infinite where infeasible, and their distances from feasible, 0 where feasible.
        """
        cost, violation = self._grade(candidates, self.measure(candidates))
        return np.where(violation > 0, np.inf, cost), violation

    def _grade(self, candidates: Ints, measures: Measures) -> tuple[Floats, Floats]:
        """As `score`, for candidates that have been measured.

        Args:
            candidates: A row of variables for each.
            measures: Their measures.

        Returns:
            Their costs, also where they break a limit, and their distances from feasible.
        """
        rows = np.atleast_2d(candidates)
        violation = measures.overload + np.zeros(len(rows))
        if self.chooses_fleet:
            violation += self._purse.overspent(rows[:, self.variables.fleets])
        with np.errstate(invalid="ignore"):  # An overloaded candidate's infinite WIP may meet a zero rate.
            if not self._keeps("excess"):
                violation += self._own("excess").excesses(rows, measures)
            cost = self.cost(measures) if self._stated_tariff() else self._own("cost").costs(rows, measures)
        return cost, violation

    def _own(self, method: str) -> OwnMethod:
        return OwnMethod(f"problem {self.name}: {method}", getattr(self, method), self.measure)

    def measure(self, candidates: ArrayLike) -> Measures:
        """Ask the model.

        Args:
            candidates: A row of variables for each.

        Returns:
            Their measures.
        """
        batches, devices = self.decode(candidates)
        lots = self.variables.lot_sizes(candidates, batches)
        return self.model(batches, devices, lots)

    def decode(self, candidates: ArrayLike) -> tuple[Ints, Ints]:
        """Take candidates apart.

        Args:
            candidates: A row of variables for each.

        Returns:
            The batch sizes, a row for each candidate, and the fleet: one size, or one for each candidate. With several
            fleets or none, that is a matrix with a column for each fleet.
        """
        rows = np.atleast_2d(candidates)
        batches = self.variables.batches(rows)
        if len(self.network.fleets) != 1:  # Then a model takes a column for each fleet.
            if self.chooses_fleet:
                return batches, rows[:, self.variables.fleets]
            return batches, np.array([self.given_fleets], dtype=np.int64)
        if self.chooses_fleet:
            return batches, rows[:, self.variables.fleets.start]
        return batches, np.asarray(self.devices)

    def plan(self, candidate: ArrayLike) -> Plan:
        """Say what one candidate stands for.

        Args:
            candidate: Its variables.

        Returns:
            Its batches, lots and fleet.
        """
        batches, _ = self.decode(candidate)
        lots = self.variables.lot_sizes(candidate, batches)
        return plan_of(batches[0].tolist(), lots[0].tolist(), self._fleets_of(candidate))

    def _fleets_of(self, candidate: ArrayLike) -> tuple[int, ...]:
        """The fleets of one candidate, whether they are chosen or given.

        Args:
            candidate: Its variables.

        Returns:
            The number of vehicles in each fleet.
        """
        _, devices = self.decode(candidate)
        return tuple(np.ravel(devices).astype(np.int64).tolist())

    def encode(self, batches: ArrayLike, devices: Devices | None = None, lots: ArrayLike | None = None) -> Ints:
        """Make a candidate.

        Args:
            batches: A size for each part type.
            devices: The size of each fleet, where it is chosen. The default is the plant's, or else the largest.
            lots: A lot for each part type, of which those count that are chosen. The default is the batches.

        Returns:
            The candidate within the bounds that is nearest to this choice.
        """
        candidate = self.variables.encode(batches, lots)
        if self.chooses_fleet:
            largest = self.upper[self.variables.fleets]
            asked_for = self._fleet_sizes_asked_for(devices)
            for fleet, size, most in zip(self.network.fleets, asked_for, largest, strict=True):
                candidate = np.append(candidate, size or fleet.servers or most)
        within_bounds = np.clip(candidate, self.lower, self.upper).astype(np.int64)
        return self.variables.canonical(within_bounds).ravel()

    def _fleet_sizes_asked_for(self, devices: Devices | None) -> Sequence[int]:
        """A size for each fleet, which is 0 where none is asked for. One number stands for every fleet."""
        names = [fleet.name for fleet in self.network.fleets]
        if not (devices is None or isinstance(devices, Mapping)):
            sizes = np.ravel(devices).tolist()
            devices = sizes * len(names) if len(sizes) == 1 else sizes
        asked_for = devices_by_name(names, devices)
        return [whole_number("devices", asked_for.get(name, 0), least=0) for name in names]

    def _stated_tariff(self) -> Tariff | None:
        """The cost as data, where it is known to be no more than that."""
        return None

    def _fleet_range(self) -> FleetRange:
        lower = self.lower[self.variables.sizes_and_lots]
        upper = self.upper[self.variables.sizes_and_lots]
        return FleetRange(self.model, self.variables, self._stated_tariff(), lower, upper, self.affordable)

    def _keeps(self, *methods: str, of: type | None = None) -> bool:
        """Whether these methods are still those of the class `of`: neither a subclass nor this object has its own."""
        for name in methods:
            in_use = getattr(self, name)
            if getattr(in_use, "__func__", None) is not getattr(of or Problem, name):
                return False
        return True
