"""Job shops of any size that come with a plan which works. `limited_shops` and `handling_shops` build on them.

Tests and benchmarks use them. Unlike the library's plants they depend on the models, and may change with those.
"""

import dataclasses
import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.instances.realistic import Lots, Recipe
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.plant import Plant
from tbsmip.wip.models import wip_model

# Stations and vehicles grow with the root of the number of types, as in the library's job shops.
_STATIONS_PER_ROOT = 2.2
_VEHICLES_PER_ROOT = 0.55
_FEWEST_STATIONS = 6
_FEWEST_VEHICLES = 2

# The rule of thumb tries these shares of the largest batch, and of the largest lots.
_BATCH_SHARES = np.geomspace(0.1, 2, 20).tolist()
_LOT_SHARES = np.geomspace(0.05, 1, 12).tolist()


@dataclass(frozen=True)
class PlannedShop:
    """A plant, and a plan under which it is stable and keeps its limits.

    Attributes:
        plant: The factory. Its fleets have the plan's sizes.
        plan: The plan. It is sound, but not the best.
        seed: Fixes the draws of whatever is built on the shop.
    """

    plant: Plant
    plan: Plan
    seed: int = 0

    def replace(self, **changes: object) -> "PlannedShop":
        """The shop with `plant.replace(**changes)`. The plan keeps its sizes, and takes the new fleets'."""
        plant = self.plant.replace(**changes)
        fleets = [fleet.devices or 1 for fleet in plant.all_fleets]
        return dataclasses.replace(self, plant=plant, plan=plan_of(self.plan.batches, self.plan.lots, fleets))


def job_shop(
    types: int, lots: Lots | None = None, seed: int = 0, *, max_batch: int = 40, devices: int | None = None
) -> PlannedShop:
    """A realistic job shop with one fleet, and the plan that a rule of thumb gives it.

    Args:
        types: The number of part types.
        lots: "given" or "chosen". With None, each load is a lot.
        seed: Fixes all else. An even one gives a one-way loop, and an odd one two-way aisles.
        max_batch: What the largest container holds. Make it small for a shop that is to be enumerated.
        devices: The number of vehicles. By default it suits the number of types.
    """
    size = math.sqrt(types)
    recipe = Recipe(
        kind="job shop",
        types=types,
        stations=max(_FEWEST_STATIONS, round(_STATIONS_PER_ROOT * size)),
        devices=devices or max(_FEWEST_VEHICLES, round(_VEHICLES_PER_ROOT * size)),
        max_batch=max_batch,
        one_way=seed % 2 == 0,
        lots=lots,
        seed=seed,
    )
    plant = Plant(**recipe.data())
    return PlannedShop(plant, _square_root_plan(plant, recipe.devices), seed)


def enlarged(shop: PlannedShop, factor: float) -> PlannedShop:
    """The shop with its plan's batches and chosen lots larger by this factor, as far as they may be."""
    network = wip_model(shop.plant).network
    wanted_batches = factor * np.array(shop.plan.batches)
    wanted_lots = factor * np.array(shop.plan.lots)
    batches, lots = _allowed_sizes(network, wanted_batches, wanted_lots)
    return dataclasses.replace(shop, plan=plan_of(batches.tolist(), lots.tolist(), shop.plan.fleets))


def _square_root_plan(plant: Plant, devices: int) -> Plan:
    """Of the plans whose batches go with the root of the demand, the one with the least WIP in the classic model."""
    model = wip_model(plant)
    parts = model.network.parts
    largest_batch = max(sizes[-1] for sizes in parts.allowed_batches)
    proportions = np.sqrt(parts.demand / parts.demand.max())
    lot_shares = _LOT_SHARES if parts.has_chosen_lot.any() else [1.0]

    candidates = []
    for batch_share, lot_share in itertools.product(_BATCH_SHARES, lot_shares):
        wanted_batches = batch_share * largest_batch * proportions
        candidates.append(_allowed_sizes(model.network, wanted_batches, lot_share * parts.most_lot))
    batches, lots = np.stack(candidates, axis=1)
    best = np.argmin(model(batches, devices, lots).total)
    return Plan(tuple(batches[best].tolist()), tuple(lots[best].tolist()), devices)


def _allowed_sizes(network: Network, wanted_batches: Floats, wanted_lots: Floats) -> tuple[Ints, Ints]:
    """The batches and lots that are nearest to the wanted ones. These shops allow every batch up to the largest."""
    parts = network.parts
    largest_batches = [sizes[-1] for sizes in parts.allowed_batches]
    batches = _nearest_whole(wanted_batches, largest_batches)

    most_loads = np.maximum(parts.most_lot // batches, 1)
    loads = _nearest_whole(wanted_lots / batches, most_loads)
    own_lots = np.where(parts.has_lot, parts.most_lot, batches)
    lots = np.where(parts.has_chosen_lot, loads * batches, own_lots)
    return batches, lots


def _nearest_whole(values: Floats, most: ArrayLike) -> Ints:
    rounded = np.rint(values)
    return np.clip(rounded, 1, most).astype(np.int64)
