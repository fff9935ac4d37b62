"""What must hold in both models for every kind of handling, alone and together."""

import functools
import json

import numpy as np
import pytest

import tbsmip
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.planned_shops import job_shop
from tbsmip.wip.measures import PLACES, of_fleet

STRESS = {"peak": 1.02, "max_wait": 1e5}
KINDS = {
    "congestion": with_congestion,
    "congested sttf": lambda shop: with_congestion(shop).replace(fleet={"dispatch": "sttf"}),
    "tour": with_tour,
    "congested tour without an interval": lambda shop: with_congestion(with_tour(shop, has_interval=False)),
    "shared trips": with_shared_trips,
    "congested shared sttf": lambda shop: with_congestion(with_shared_trips(shop)).replace(fleet={"dispatch": "sttf"}),
    "all together": lambda shop: with_congestion(with_tour(with_shared_trips(with_fleets(shop, 3), 1.1))),
}

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize("model", ["classic", "refined"]),
    pytest.mark.parametrize("lots", [None, "given"]),
    pytest.mark.parametrize("kind", KINDS),
]


@functools.cache
def shop_of(kind, lots):
    shop = job_shop(6, lots, seed=1, devices=3)
    flow = {"from": shop.plant.stations[0].name, "to": shop.plant.stations[5].name, "trips": 0.002, "scv": 0.2}
    return KINDS[kind](shop.replace(flows=[flow], fleet=STRESS))


def test_the_wip_adds_up_by_place_by_station_and_by_type(kind, lots, model):
    shop = shop_of(kind, lots)
    found = tbsmip.wip_model(shop.plant, model)(shop.plan.batches, [shop.plan.fleets])
    total = pytest.approx(found.total[0])
    assert found.stable[0]
    assert sum(getattr(found, place)[0] for place in PLACES) == total
    assert found.type_wip.sum() == total
    assert found.part_wip.sum() == total
    assert (found.input_queue + found.station_wip + found.output_queue).sum() + found.in_transit[0] == total
    assert found.total[0] > tbsmip.wip_model(shop.plant).workload.least_wip(np.ones(6)).sum()


def test_plans_that_are_measured_together_get_their_own_figures(kind, lots, model):
    shop = shop_of(kind, lots)
    measure = tbsmip.wip_model(shop.plant, model)
    batches = np.array([shop.plan.batches, np.ones(6), np.add(shop.plan.batches, 3)])
    fleets = np.add.outer([0, 1, 500], shop.plan.fleets)
    for some_batches, some_fleets in (batches, fleets), (batches[:1], fleets), (batches, fleets[:1]):
        together = measure(some_batches, some_fleets)
        for plan in range(3):
            alone = measure(some_batches[plan % len(some_batches)], [some_fleets[plan % len(some_fleets)]])
            for name in ("total", "overload", "lead_time", "output_queue", "pickup_wait", "trips", "utilization"):
                values = getattr(together, name)
                assert values[plan % len(values)] == pytest.approx(getattr(alone, name)[0]), name


def test_no_fleet_below_its_least_load_is_stable(kind, lots, model):
    shop = shop_of(kind, lots)
    sizes = np.arange(1, 30)
    found = tbsmip.wip_model(shop.plant, model)(np.ones(6), np.tile(sizes[:, None], len(shop.plan.fleets)))
    for fleet in range(len(shop.plan.fleets)):
        own = of_fleet(found, fleet)
        assert (own.least_load[own.stable if len(own.least_load) > 1 else 0] < sizes[own.stable]).all()
        assert np.isfinite(own.fleet_overload).all()


@pytest.mark.parametrize(("batch", "devices"), [(1, 1), (6, 2), (6, 5000)])
def test_any_plan_gets_a_report_that_json_can_hold(kind, lots, model, batch, devices):
    plant = shop_of(kind, lots).plant
    found = tbsmip.evaluate(plant, batch, [devices] * len(plant.all_fleets), model=model)
    json.dumps(found.to_dict(), allow_nan=False)
    assert found.feasible != bool(found.reasons)
    assert "no finite WIP" not in str(found.reasons)
    assert "nan" not in str(found).split()
