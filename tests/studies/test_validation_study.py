import itertools

import pytest
from scipy.stats import spearmanr

import tbsmip
from support.halls import hall, joined
from support.plants import line, line_data
from tbsmip.studies import Runner, validation_study

SHORT = {"replications": 3, "loads": 1500}
HERE = Runner(workers=1, cache=False)
WORKSHOP = tbsmip.load("workshop")


def test_each_queue_stands_beside_its_own_simulation_and_models():
    table = validation_study(WORKSHOP, part="Flange", sizes=[3, 6], batches=5, seed=4, runner=HERE, **SHORT)
    rows = table[(table["station"] == "Lathe") & (table["batch"] == 6)].set_index("measure")
    lathe = tbsmip.simulate(WORKSHOP, [5, 6, 5, 5], seed=4, **SHORT).stations[2]
    assert rows["simulated"].to_dict() == {"input_wait": lathe.wait, "output_wait": lathe.output_wait}
    assert rows["half_width"].tolist() == [lathe.half_width.wait, lathe.half_width.output_wait]
    for model in ("classic", "refined"):
        lathe = tbsmip.evaluate(WORKSHOP, [5, 6, 5, 5], model=model).stations[2]
        assert rows[model].tolist() == [lathe.wait, lathe.output_wait]
    assert table["measure"].value_counts().to_dict() == {"output_wait": 12, "input_wait": 8, "wip": 2, "utilization": 2}


def test_the_baseline_is_one_faster_device_as_an_mg1_queue():
    table = validation_study(line(), sizes=1, devices=2, runner=HERE, **SHORT).set_index(["measure", "station"])
    # Twice as fast, a loaded trip takes 1/4. An empty one takes 1/4 or 1/2 to In, and 0 or 1/4 to the lathe.
    empty = [1 / 4, 1 / 2, 0, 1 / 4]
    moment = sum(2 * time**2 + 2 / 16 + 2 * time / 4 for time in empty) / 4
    assert table["single_device"]["output_wait", "In"] == pytest.approx(moment / (2 * (1 - 0.5)) + 3 / 8)


def test_an_overloaded_size_has_no_figures():
    table = validation_study(line(fleet={"devices": 1, "speed": 12.0}), sizes=[1, 4], runner=HERE, **SHORT)
    assert table.loc[table["measure"] == "wip", "simulated"].isna().tolist() == [True, False]
    assert "batch of 1" in table.attrs["warnings"][0]


def test_the_radius_covers_every_feasible_vector_and_ranks_them():
    plant = tbsmip.generate(2, stations=2, fleet_load=0.5, seed=3).replace(fleet={"max_utilization": 0.75})
    table = validation_study(plant, radius=1, replications=2, loads=300, runner=HERE)
    box = list(itertools.product(*(range(size - 1, size + 2) for size in tbsmip.solve(plant).batches)))
    feasible = {each for each in box if tbsmip.evaluate(plant, each).feasible}
    summary = table.attrs["summary"]
    assert set(table["batches"]) == feasible
    assert len(table) == len(feasible) < len(box)
    assert summary["complete"]
    for model in ("classic", "refined"):
        assert summary["rank_correlation"][model] == pytest.approx(spearmanr(table[model], table["simulated"])[0])
    final = {each: tbsmip.simulate(plant, each, replications=2, loads=3000, seed=1).wip.total for each in feasible}
    assert summary["loss"]["classic"] == pytest.approx(final[tbsmip.solve(plant).batches] / min(final.values()) - 1)


def test_a_box_too_large_to_list_is_sampled_and_says_so():
    plant = tbsmip.generate(30, stations=3)
    table = validation_study(plant, radius=1, sample=3, batches=5, replications=2, loads=200, runner=HERE)
    assert len(set(table["batches"])) == 3
    assert (5,) * 30 in set(table["batches"])
    assert not table.attrs["summary"]["complete"]
    assert "random sample" in table.attrs["findings"][0]


def test_each_of_several_fleets_has_rows_of_its_own():
    plant = joined(hall("west"), hall("east", {"loads_per_trip": 2}))
    table = validation_study(plant, sizes=3, batches=2, devices={"west": 4}, runner=HERE, **SHORT)
    rows = table[table["fleet"] == "east"].set_index("measure")
    east = tbsmip.simulate(plant, [3, 2, 2, 2], [4, 2], **SHORT).fleets[1]
    assert rows["simulated"].to_dict() == {"utilization": east.utilization, "pickup_wait": east.pickup_wait}
    assert table["single_device"].isna().all()
    assert "with west 4, east 2." in table.attrs["findings"][0]

    ranks = validation_study(plant, radius=1, sample=3, batches=2, runner=HERE, replications=2, loads=200)
    assert ranks.set_index("batches")["classic"].to_dict()[2, 2, 2, 2] == tbsmip.evaluate(plant, 2).wip.total


def test_in_a_plant_of_flows_the_named_fleet_varies():
    """A round takes 2, so the trucks' flow keeps one of them busy."""
    plant = tbsmip.Plant(
        fleet={"speed": 1.0, "devices": 2},
        fleets=[{"name": "Cart"}, {"name": "Truck"}],
        flows=[{"from": "A", "to": "B", "trips": 0.25}, {"from": "A", "to": "B", "trips": 0.5, "fleet": "Truck"}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
    )
    table = validation_study(plant, fleet="Truck", sizes=[1, 4], devices=[2, 2], runner=HERE, **SHORT)
    rows = table[(table["measure"] == "utilization") & (table["devices"] == 4)]
    assert rows["simulated"].tolist() == pytest.approx([0.5 / 2, 1 / 4], rel=0.06)
    assert table.attrs["warnings"] == ["the plant does not settle with a fleet of 1"]


def test_the_one_faster_vehicle_does_as_much_as_a_congested_fleet():
    plant = line(fleet={"devices": 3, "speed": 20.0, "congestion": 0.1})
    row = validation_study(plant, sizes=1, runner=HERE, **SHORT).set_index("measure").loc["utilization"]
    assert row["single_device"] == pytest.approx(row["classic"])


def test_without_a_fleet_only_the_machines_are_compared():
    data = line_data()
    table = validation_study(
        tbsmip.Plant(stations=data["stations"], parts=data["parts"]), sizes=1, runner=HERE, **SHORT
    )
    assert table["measure"].tolist() == ["wip", "input_wait"]
    assert table["simulated"].tolist() == pytest.approx([1, 1], rel=0.2)  # An M/M/1 queue at a load of 0.5.
