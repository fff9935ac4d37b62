"""The late loads' waits by visit, with which the search prices an option."""

import numpy as np
import pytest

import tbsmip
from tbsmip.instances.planned_shops import job_shop
from tbsmip.wip.models import measure_plan
from tbsmip.wip.refined.late_loads import LateLoads
from tbsmip.wip.traffic import Traffic


def test_the_visits_add_up_to_what_a_station_waits_more_than_without_late_loads(monkeypatch):
    shop = job_shop(12, "given", seed=4)
    model = tbsmip.wip_model(shop.plant, "refined")
    (by_visit,) = model.late_waits(shop.plan)(Traffic(model.workload, shop.plan.batches, shop.plan.lots))
    with_late_loads = measure_plan(model, shop.plan).station_wait[0]

    monkeypatch.setattr(LateLoads, "added_wait", lambda *_: 0.0)
    added = with_late_loads - measure_plan(model, shop.plan).station_wait[0]
    assert added.max() > 0
    # The first order leaves out the idle time's own share of the machines.
    assert np.bincount(model.network.visits.pool, by_visit) == pytest.approx(added, rel=0.1)
