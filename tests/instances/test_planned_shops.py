import dataclasses

import pytest

import tbsmip
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.limited_shops import LIMIT_KEYS, with_binding_limits, with_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.network.build import network_of
from tbsmip.network.caps import shop_caps
from tbsmip.wip.models import measure_plan, wip_model


def is_feasible(shop, plan=None, model="classic"):
    return measure_plan(wip_model(shop.plant, model), plan or shop.plan).overload[0] == 0


def without_limits(plant):
    data = plant.to_dict()
    for table in (data, *data["parts"], *data["stations"]):
        for key in LIMIT_KEYS:
            table.pop(key, None)
    return tbsmip.Plant(**data)


@pytest.mark.parametrize("lots", [None, "given", "chosen"])
@pytest.mark.parametrize("key", LIMIT_KEYS)
def test_the_known_plan_keeps_a_limit_that_the_cheapest_plan_breaks(key, lots):
    shop = with_binding_limits(job_shop(6, lots, seed=1, max_batch=16), [key], room=0.001)
    cheapest = tbsmip.solve(without_limits(shop.plant))
    cheapest_plan = dataclasses.replace(shop.plan, batches=cheapest.batches, lots=cheapest.lots)
    assert {cap.key for cap in shop_caps(network_of(shop.plant))} == {key}
    assert is_feasible(shop)
    assert not is_feasible(shop, cheapest_plan)


@pytest.mark.parametrize("model", ["classic", "refined"])
def test_limits_can_be_kept_or_missed_by_a_hair(model):
    shop = job_shop(5)
    assert is_feasible(with_limits(shop, room=1e-9, model=model), model=model)
    assert not is_feasible(with_limits(shop, room=-1e-9, model=model), model=model)


@pytest.mark.parametrize("by", ["stations", "parts"])
@pytest.mark.parametrize("count", [2, 3])
def test_each_of_several_fleets_has_work_and_its_own_price(count, by):
    shop = with_fleets(job_shop(8), count, by)
    assert set(network_of(shop.plant).moves.fleet.tolist()) == set(range(count))
    assert len({fleet.device for fleet in shop.plant.all_fleets}) == count
    assert is_feasible(shop)


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_feasible_with_each_kind_of_handling(seed):
    shop = job_shop(8, seed=seed)
    mixed = with_congestion(with_tour(with_fleets(shop, 3)))
    assert all(is_feasible(each) for each in (with_tour(shop), with_tour(shop, has_interval=False), mixed))


@pytest.mark.parametrize("mean_loads", [1.1, 2.0])
def test_shared_trips_carry_about_as_many_loads_as_asked(mean_loads):
    shop = with_shared_trips(job_shop(8), mean_loads)
    (fleet,) = tbsmip.evaluate(shop.plant, shop.plan.batches).fleets
    assert fleet.mean_loads == pytest.approx(mean_loads, rel=0.1)


def test_a_seed_fixes_the_shop():
    def make(seed):
        return with_congestion(with_tour(with_fleets(job_shop(8, seed=seed)))).plant

    assert make(3) == make(3)
    assert make(3) != make(5)
    assert with_shared_trips(job_shop(8)).plant.fleet.loads_per_trip > 2
