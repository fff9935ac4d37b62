"""The generators of shops with scrap, branches, components and crews."""

import numpy as np
import pytest

from tbsmip.instances.crewed_shops import tended_cell, with_crews
from tbsmip.instances.planned_shops import job_shop
from tbsmip.instances.routed_shops import routed_shop, station_work, with_breakdowns, with_routings
from tbsmip.network.build import network_of


@pytest.mark.parametrize("lots", [None, "given", "chosen"])
def test_the_new_keys_leave_the_stations_as_busy_and_the_good_parts_as_many(lots):
    plain = job_shop(12, lots, seed=3)
    routed = with_breakdowns(routed_shop(12, lots, seed=3))
    network = network_of(routed.plant)
    assert network.has_scrap
    assert network.has_branches
    assert station_work(routed).total == pytest.approx(station_work(plain).total)
    assert network.parts.demand == pytest.approx([part.demand for part in plain.plant.parts])


def test_any_plant_gets_three_levels_of_components():
    network = network_of(with_routings(job_shop(30).plant))
    assert network.bill.critical_paths(np.ones(30)).max() == 4


@pytest.mark.parametrize("seed", range(4))
def test_crews_have_fewer_workers_than_machines(seed):
    cell = tended_cell(seed, "given" if seed % 2 else None)
    assert 2 <= sum(station.machines for station in cell.plant.stations if station.crew) <= 4
    plant = with_crews(job_shop(6, seed=seed)).plant
    machines = sum(station.machines for station in plant.stations if station.crew)
    assert sum(crew.workers for crew in plant.crews) < machines
