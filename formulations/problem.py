"""A formulation over a plant's batch sizes and fleet, with the WIP model as a black box."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.fleet_range import FleetRange
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.variables import Variables
from tbsmip.network.choice import choose_devices
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import ModelChoice, wip_model


class Problem(ABC):
    """Subclass it with a `cost`, and an `excess` for limits of your own.

    Set `chooses_fleet` in the subclass to make the number of vehicles the last variable. An answer is then proven only
    if the plant's budget, or your own `upper[-1]`, says which fleet is the largest.

    Args:
        plant: The factory.
        model: "classic", "refined", or your own WIP function.
        devices: The number of vehicles, where it is not chosen. The default is the plant's.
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
        self, plant: Plant, *, model: ModelChoice = "classic", devices: int | None = None, common_batch: bool = False
    ) -> None:
        if self.chooses_fleet and devices is not None:
            raise InputError(
                f"devices: found {devices}, but problem {self.name} chooses the fleet; leave it out, or use p1"
            )
        self.plant = plant
        self.model = wip_model(plant, model)
        self.common_batch = common_batch
        self.devices = None if self.chooses_fleet else choose_devices(plant, devices)
        self.affordable = affordable_devices(plant)
        self.variables = Variables(self.model.workload.network, common_batch, self.chooses_fleet)
        self.lower: Ints = self.variables.lower.copy()
        self.upper: Ints = self.variables.upper.copy()
        if self.chooses_fleet:
            fleets = self._fleet_range()
            most = fleets.most(self.top)
            fewest = min(most, fleets.fewest()) if self._keeps("score", "decode") else 1
            # A range that differs from this later is the user's own, and so part of the problem.
            self._guessed_fleets = fewest, most
            self.lower, self.upper = np.append(self.lower, fewest), np.append(self.upper, most)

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
            How far each candidate is over the limit: 0 or less where it keeps it.
        """
        return 0.0

    def score(self, candidates: Ints) -> tuple[Floats, Floats]:
        """Grade candidates.

        Args:
            candidates: A row of variables for each.

        Returns:
            Their costs, infinite where infeasible, and their distances from feasible, 0 where feasible.
        """
        measures = self.measure(candidates)
        with np.errstate(invalid="ignore"):  # An overloaded candidate's infinite WIP may meet a zero rate.
            cost, excess = self.cost(measures), np.maximum(self.excess(measures), 0.0)
        violation = measures.overload + np.where(np.isfinite(excess), excess, 1.0)
        if self.chooses_fleet:
            violation = violation + np.maximum(measures.devices - self.affordable, 0)
        return np.where(violation > 0, np.inf, cost), violation

    def measure(self, candidates: ArrayLike) -> Measures:
        """Ask the model.

        Args:
            candidates: A row of variables for each.

        Returns:
            Their measures.
        """
        batches, devices = self.decode(candidates)
        return self.model(batches, devices, self.variables.lot_sizes(candidates, batches))

    def decode(self, candidates: ArrayLike) -> tuple[Ints, Ints]:
        """Take candidates apart.

        Args:
            candidates: A row of variables for each.

        Returns:
            The batch sizes, a row for each candidate, and the fleet: one size, or one for each candidate.
        """
        rows, fleet = np.atleast_2d(candidates), self.variables.fleet
        return self.variables.batches(rows), np.asarray(self.devices) if fleet is None else rows[:, fleet]

    def plan(self, candidate: ArrayLike) -> Plan:
        """Say what one candidate stands for.

        Args:
            candidate: Its variables.

        Returns:
            Its batches, lots and fleet.
        """
        batches, devices = self.decode(candidate)
        lots = self.variables.lot_sizes(candidate, batches)
        return Plan(tuple(batches[0].tolist()), tuple(lots[0].tolist()), int(devices.item()))

    def encode(self, batches: ArrayLike, devices: int | None = None, lots: ArrayLike | None = None) -> Ints:
        """Make a candidate.

        Args:
            batches: A size for each part type.
            devices: The fleet, where it is chosen. The default is the plant's, or else the largest.
            lots: A lot for each part type, of which those count that are chosen. The default is the batches.

        Returns:
            The candidate within the bounds that is nearest to this choice.
        """
        candidate = self.variables.encode(batches, lots)
        if self.chooses_fleet:
            candidate = np.append(candidate, devices or self.plant.fleet.devices or self.upper[-1])
        return self.variables.canonical(np.clip(candidate, self.lower, self.upper).astype(np.int64)).ravel()

    def _stated_tariff(self) -> Tariff | None:
        """The cost as data, where it is known to be no more than that."""
        return None

    def _fleet_range(self) -> FleetRange:
        others = slice(self.variables.fleet)
        return FleetRange(self.model, self.variables, self._stated_tariff(), self.lower[others], self.upper[others])

    def _keeps(self, *methods: str, of: type | None = None) -> bool:
        """Whether neither a subclass nor this object has replaced any of these methods."""
        owner = of or Problem
        return all(getattr(getattr(self, name), "__func__", None) is getattr(owner, name) for name in methods)
