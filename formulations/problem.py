"""A formulation over a plant's batch sizes and fleet, with the WIP model as a black box."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError, quote
from tbsmip.plant.choice import choose_devices
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import Estimate
from tbsmip.wip.models import ModelChoice, wip_model


class Problem(ABC):
    """Give it a `cost`, and `excess` for limits of your own.

    A candidate holds one batch size a part type, or a single one with `common_batch`. Where `chooses_fleet` is set, the
    number of devices follows.
    """

    chooses_fleet = False

    def __init__(
        self, plant: Plant, *, model: ModelChoice = "classic", devices: int | None = None, common_batch: bool = False
    ) -> None:
        self.plant = plant
        self.model = wip_model(plant, model)
        self.common_batch = common_batch
        self.devices = None if self.chooses_fleet else choose_devices(plant, devices)
        self.lower: Ints = np.array([part.min_batch for part in plant.parts])
        self.upper: Ints = np.array([plant.largest_batch(part) for part in plant.parts])
        if common_batch:
            self._share_one_size()

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    @abstractmethod
    def cost(self, estimate: Estimate) -> Floats:
        """What is minimised, for each candidate. Its value for an infeasible one is ignored."""

    def excess(self, estimate: Estimate) -> Floats | float:
        """How far each candidate is over a further limit: 0 or less where it keeps it."""
        return 0.0

    def score(self, candidates: Ints) -> tuple[Floats, Floats]:
        return self._score_estimate(self.model(*self.decode(candidates)))

    def decode(self, candidates: ArrayLike) -> tuple[Ints, Ints]:
        """The batch sizes, a row for each candidate, and the fleet: one size, or one for each candidate."""
        rows = np.atleast_2d(candidates)
        batches = rows[:, :-1] if self.chooses_fleet else rows
        devices = rows[:, -1] if self.chooses_fleet else np.asarray(self.devices)
        return np.broadcast_to(batches, (len(rows), len(self.plant.parts))), devices

    def encode(self, batches: ArrayLike, devices: int | None = None) -> Ints:
        """The candidate within the bounds that is nearest to a choice."""
        sizes = np.asarray(batches)
        candidate = np.atleast_1d(np.round(np.median(sizes))) if self.common_batch else sizes
        if self.chooses_fleet:
            candidate = np.append(candidate, devices or self.plant.fleet.devices or self.upper[-1])
        return np.clip(candidate, self.lower, self.upper).astype(np.int64)

    def _score_estimate(self, estimate: Estimate) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore"):  # An overloaded candidate's infinite WIP may meet a zero rate.
            cost, excess = self.cost(estimate), np.maximum(self.excess(estimate), 0.0)
        violation = estimate.overload + np.where(np.isfinite(excess), excess, 1.0)
        return np.where(violation > 0, np.inf, cost), violation

    def _share_one_size(self) -> None:
        least, most = self.lower.max(keepdims=True), self.upper.min(keepdims=True)
        if least > most:
            large, small = (quote(self.plant.parts[k].name) for k in (self.lower.argmax(), self.upper.argmin()))
            raise NoCommonBatch(
                f"no common batch size exists: part {large} needs at least {least[0]} and part {small} at most "
                f"{most[0]}; widen one of their ranges"
            )
        self.lower, self.upper = least, most


class NoCommonBatch(InputError):
    """The part types' ranges share no size. `solve` reports that as an infeasible result."""
