"""The algebra's cost and capped figures against the model's, plan by plan."""

import numpy as np
import pytest

import tbsmip
from support.limited_shops import limited_shop
from support.scrap_shops import limited_scrap_shop
from support.small_shops import KINDS
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.structure import structure_of
from tbsmip.instances.handling_shops import with_fleets, with_shared_trips, with_tour
from tbsmip.instances.planned_shops import job_shop
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.queueing import wait


def by_algebra(structure, candidate):
    """The cost, and each cap's figure by the two ways that the algebra has, from the formulas in its docstrings."""
    options = structure.options_of(candidate)
    devices = structure.fleet_sizes(candidate)
    expansion = Expansion(structure, options.features)
    slowdowns = np.array([fleet.slowdown(size) for fleet, size in zip(structure.fleets, devices, strict=True)])
    stretch = np.append(slowdowns, np.ones(len(structure.stations.machines)))
    servers = np.append(devices, structure.stations.machines).astype(int)
    waits = wait(servers, stretch * expansion.load, stretch**2 * expansion.moment)

    cost = structure.constant + np.sum(structure.feature_cost * options.features) + options.lot_cost.sum()
    cost += structure.queue_weight @ waits
    for fleet, size, slowdown in zip(expansion.fleets, devices, slowdowns, strict=True):
        cost += fleet.fleet.device_cost * size + slowdown * fleet.mix

    caps = structure.caps
    empty_trips = [fleet.empty_trips for fleet in expansion.fleets]
    direct = caps.figures(options.features, options.lot_terms, waits, empty_trips, slowdowns)
    each = caps.weighted(np.eye(len(caps)))
    summed = each.constant + each.queue_weight @ waits
    summed += (each.by_feature * options.features).sum(axis=(1, 2))
    summed += (each.by_lot_term * options.lot_terms).sum(axis=(1, 2))
    for index, fleet in enumerate(expansion.fleets):
        summed += slowdowns[index] * each.mix[:, index] @ fleet.rates / fleet.trips
    return cost, direct, summed


@pytest.mark.parametrize("seed", range(48))
@pytest.mark.parametrize("shop", [limited_shop, limited_scrap_shop])
def test_the_algebra_gives_the_models_cost_and_figures(shop, seed):
    common_batch = seed % 5 == 0
    kinds = ["plain", "given lot", "chosen lot"][: 1 + seed % 3] if common_batch else KINDS
    plant = shop(seed, keys=["max_wip", "max_lead_time", "max_queue"], room=100.0, kinds=kinds)
    problem = formulate(plant, f"p{seed % 3 + 1}", common_batch=common_batch)
    structure = structure_of(problem, "exact")
    rng = np.random.default_rng(seed)
    upper = problem.upper.copy()
    upper[problem.variables.fleets] = np.minimum(upper, problem.lower + 6)[problem.variables.fleets]
    candidates = problem.variables.canonical(rng.integers(problem.lower, upper + 1, (300, len(upper))))
    measures = problem.measure(candidates)
    figures = CappedFigures(structure.caps.caps).figures(measures)
    costs = problem.cost(measures)
    stable = np.flatnonzero(measures.stable)[:5]
    assert len(stable)
    for row in stable:
        cost, direct, summed = by_algebra(structure, candidates[row])
        assert cost == pytest.approx(costs[row], rel=1e-10)
        assert direct == pytest.approx(figures[row], rel=1e-10)
        assert summed == pytest.approx(figures[row], rel=1e-10)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        (lambda shop: with_tour(shop).plant, '"tour"'),
        (lambda shop: with_shared_trips(shop, 1.2).plant, '"loads_per_trip"'),
        (lambda shop: with_fleets(shop, 2).plant.with_dispatch("sttf"), 'fleet ".*" has "dispatch" sttf'),
    ],
)
def test_a_fleet_without_algebra_is_refused_by_its_key(change, key):
    with pytest.raises(tbsmip.InputError, match=f"{key}.*use local-search"):
        tbsmip.solve(change(job_shop(4, max_batch=6)), solver="exact")
