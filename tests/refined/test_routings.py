"""The refined model and the fleets' queues with scrap, branches and components."""

import numpy as np
import pytest

import tbsmip
from tbsmip.instances.handling_shops import with_fleets, with_shared_trips, with_tour
from tbsmip.instances.planned_shops import job_shop
from tbsmip.instances.routed_shops import routed_shop
from tbsmip.network.build import network_of
from tbsmip.wip.models import measure_plan
from tbsmip.wip.refined.histories import Histories

DOORS = [{"name": "In", "kind": "io"}, {"name": "Out", "kind": "io"}]
HANDLING = {
    "fcfs": lambda shop: shop,
    "sttf": lambda shop: shop.replace(fleet={"dispatch": "sttf"}),
    "mod-fcfs": lambda shop: shop.replace(fleet={"dispatch": "mod-fcfs"}),
    "schedule": lambda shop: shop.replace(release_scv=0.0),
    "fleets": lambda shop: with_fleets(shop, 2),
    "tour": with_tour,
    "shared": with_shared_trips,
}


def rework_cell(**keys):
    """A fifth of the parts go from the test to the bench and back to the lathe, which scraps a tenth each time."""
    stations = [
        {"name": "Lathe", "time": 0.5, "scrap": 0.1},
        {"name": "Test", "time": 1.2, "machines": 2},
        {"name": "Bench", "time": 2.0},
    ]
    part = {
        "name": "Shaft",
        "demand": 0.72,
        "route": ["In", "Lathe", "Test", "Bench", "Out"],
        "branches": [{"after": 3, "to": 5, "share": 0.8}, {"after": 4, "to": 2, "share": 1.0}],
    }
    return tbsmip.Plant(stations=DOORS + stations, parts=[part], **keys)


def test_single_parts_with_exponential_times_give_the_jackson_network():
    # 0.72 good parts pass the test, so it sees 0.9, the lathe 1.0 and the bench 0.18.
    lathe, test, bench = 1.0 * 0.5, 0.9 * 1.2 / 2, 0.18 * 2.0
    parts_there = lathe / (1 - lathe) + 2 * test / (1 - test**2) + bench / (1 - bench)
    assert tbsmip.evaluate(rework_cell(), 1, model="refined").wip.total == pytest.approx(parts_there)


def test_a_schedule_does_not_level_a_stream_that_a_branch_thins_at_random():
    stations = [{"name": "Gauge", "time": 50.0, "scv": 0.0}]
    skip = {"after": 1, "to": 3, "share": 0.99}
    part = {"name": "Shaft", "demand": 1.0, "route": ["In", "Gauge", "Out"], "branches": [skip]}
    plant = tbsmip.Plant(stations=DOORS + stations, parts=[part], release_scv=0.0)
    # One part in a hundred comes, which is as good as a Poisson stream: M/D/1, half busy.
    assert tbsmip.evaluate(plant, 1, model="refined").stations[2].wait == pytest.approx(25.0, rel=0.04)


def test_a_part_has_been_round_a_loop_as_often_as_the_geometric_law_says():
    network = network_of(rework_cell())
    at_bench = np.array([0.0, 0.0, 0.0, 1.0, 0.0])
    round_again = 0.9 * 0.2
    assert Histories(network).sum_so_far(at_bench)[-1] == pytest.approx(round_again / (1 - round_again))


@pytest.mark.parametrize("lots", [None, "given"])
@pytest.mark.parametrize("handling", HANDLING)
def test_the_places_add_up_under_every_kind_of_handling(handling, lots):
    shop = HANDLING[handling](routed_shop(6, lots, seed=1))
    found = measure_plan(tbsmip.wip_model(shop.plant, "refined"), shop.plan)
    assert np.isfinite(found.total).all()
    places = found.input_queues + found.processors + found.output_queues + found.in_transit
    assert places == pytest.approx(found.total)


@pytest.mark.parametrize("lots", [None, "given"])
@pytest.mark.parametrize("handling", HANDLING)
def test_a_trace_of_scrap_changes_nothing(handling, lots):
    """It splits the types into cohorts, so the sums by cohort must agree with those by type."""
    shop = HANDLING[handling](job_shop(6, lots, seed=2))
    stations = shop.plant.to_dict()["stations"]
    scrapping = [each if each.get("kind") == "io" else each | {"scrap": 1e-8} for each in stations]
    plain, with_scrap = (
        measure_plan(tbsmip.wip_model(plant, "refined"), shop.plan)
        for plant in (shop.plant, shop.plant.replace(stations=scrapping))
    )
    assert with_scrap.total == pytest.approx(plain.total, rel=1e-5)
    assert with_scrap.lead_time == pytest.approx(plain.lead_time, rel=1e-5)
