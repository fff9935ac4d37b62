import itertools

import pytest

import tbsmip
from tbsmip.studies import Runner, container_study

HERE = Runner(workers=1, cache=False)


def weighed(*weights, **changes):
    plant = tbsmip.load("workshop")
    parts = [part | {"weight": weight} for part, weight in zip(plant.to_dict()["parts"], weights, strict=True)]
    return plant.replace(parts=parts, **changes)


def test_each_policy_agrees_with_trying_all_that_fits():
    plant = weighed(0.1, 0.12, 0.2, 0.1)
    table = container_study(plant, 0.6, devices=3, runner=HERE).set_index("policy")
    fitting = itertools.product(range(1, 7), range(1, 6), range(2, 4), range(1, 7))
    wip = {each.batches: each.wip.total for each in (tbsmip.evaluate(plant, b, 3) for b in fitting) if each.feasible}
    assert table.loc["full", "batches"] == (6, 5, 3, 6)
    assert table.loc["best", "batches"] == min(wip, key=wip.get)
    assert table.loc["common", "batches"] == min((each for each in wip if len(set(each)) == 1), key=wip.get)
    assert table.loc["full", "loss"] == pytest.approx(wip[6, 5, 3, 6] / min(wip.values()) - 1)


def test_a_full_container_over_a_limit_is_priced_and_marked():
    table = container_study(tbsmip.load("workshop"), [6, 7], runner=HERE)
    full = table[table["policy"] == "full"]
    assert full["batches"].tolist() == [(6,) * 4, (7,) * 4]
    assert full["allowed"].tolist() == [True, False]
    assert "capacity 7 exceeds" in table.attrs["warnings"][0]


def test_the_container_replaces_the_default_max_batch():
    data = tbsmip.load("layout1-flow2").to_dict()
    parts = [{key: value for key, value in part.items() if key != "max_batch"} for part in data["parts"]]
    plant = tbsmip.Plant(**data | {"parts": parts}).replace(fleet={"devices": 1, "speed": 3.0})
    table = container_study(plant, 30, runner=HERE).set_index("policy")
    assert max(table.loc["best", "batches"]) > 10
    assert table["allowed"].all()


def test_a_container_too_small_for_a_part_has_no_answer():
    table = container_study(weighed(1, 1, 5, 1), 9, runner=HERE)
    assert set(table["status"]) == {"infeasible"}
    assert '"Housing"' in table.attrs["findings"][0]


def test_weights_for_some_parts_only_are_refused():
    with pytest.raises(tbsmip.InputError, match=r'"Flange".*"weight" is missing'):
        container_study(weighed(1, None, 1, 1), runner=HERE)


def test_an_objective_prices_every_policy():
    plant, objective = tbsmip.load("workshop"), tbsmip.Objective(wip=1, trip=500, name="dear trips")
    table = container_study(plant, 6, problem=objective, runner=HERE).set_index("policy")
    full = tbsmip.evaluate(plant, 6)
    assert table.loc["full", "cost"] == pytest.approx(full.wip.total + 500 * sum(part.trips for part in full.parts))
    assert table.attrs["summary"]["problem"] == "dear trips"
