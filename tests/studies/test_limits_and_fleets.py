"""The planner's studies on plants with limits, several fleets, tours, shared trips, travel times, or no fleet."""

import pytest

import tbsmip
from support.plants import line, line_data
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.limited_shops import with_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.studies import Runner, container_study, fleet_study, sensitivity_study, vehicle_study
from tbsmip.studies.planning.factors import FACTORS
from tbsmip.studies.running.fingerprints import plant_fingerprint

HERE = Runner(workers=1, cache=False)
SHOP = job_shop(3, max_batch=5)
FLEETS = [
    {"name": "AMR", "devices": 2, "speed": 20.0, "device": 0.1, "serves": ["In", "Lathe"]},
    {"name": "Forklift", "devices": 1, "speed": 40.0, "device": 0.3},
]
MIXED = line(fleet=None, fleets=FLEETS)
NO_FLEET = line(fleet=None, distances=None)


def test_the_fleet_study_varies_the_named_fleet_and_holds_the_other():
    table = fleet_study(MIXED, [1, 2, 3], fleet="Forklift", runner=HERE)
    assert table["fleets"].tolist() == [(2, 1), (2, 2), (2, 3)]
    assert table["device_cost"].tolist() == pytest.approx([0.5, 0.8, 1.1])
    for row in table.itertuples():
        truth = tbsmip.solve(MIXED, devices={"Forklift": row.devices}, solver="enumeration")
        assert row.wip_cost == pytest.approx(truth.objective)
        # A forklift drives 10 there and 10 back at 40, for 0.5 parts a minute.
        assert row.utilization == pytest.approx(0.5 * 0.5 / row.batches[0] / row.devices)
    assert any("The others stay at AMR 2" in finding for finding in table.attrs["findings"])


def test_fleets_without_sizes_or_costs_are_held_at_their_fewest_and_none_is_called_cheapest():
    fleets = [{"name": "AMR", "speed": 20.0, "serves": ["In", "Lathe"]}, {"name": "Forklift", "speed": 40.0}]
    table = fleet_study(line(fleet=None, costs={}, fleets=fleets), [1, 2], runner=HERE)
    # One forklift is at most 25% busy: 0.5 trips a minute, of half a minute there and back.
    assert table["fleets"].tolist() == [(1, 1), (2, 1)]
    assert not table["cheapest"].any()
    assert table.attrs["findings"][0].startswith("The plant gives vehicles no cost")


def test_it_says_when_other_sizes_of_the_held_fleets_would_pay():
    table = fleet_study(MIXED.replace(fleets={"Forklift": {"devices": 4}}), runner=HERE)
    amr, forklift = tbsmip.solve(MIXED, "p3", solver="enumeration").fleets
    assert f"(AMR {amr}, Forklift {forklift})" in table.attrs["findings"][-1]


def test_the_held_fleets_take_their_share_of_the_budget():
    table = fleet_study(MIXED.replace(costs={"budget": 0.65}), [2, 3, 4], runner=HERE)
    assert table["within_budget"].tolist() == [True, True, False]  # The forklift takes 0.3, and an AMR 0.1.


def test_a_row_that_breaks_a_limit_names_it_and_the_fewest_vehicles_are_found():
    workshop = tbsmip.load("workshop").replace(costs={"budget": None})
    limit = 1.0001 * tbsmip.solve(workshop, devices=9).objective
    table = fleet_study(workshop.replace(max_wip=limit, costs={"device": None}), runner=HERE).set_index("devices")
    assert table.loc[[8, 9], "status"].tolist() == ["infeasible", "optimal"]
    assert "max_wip" in table.loc[8, "reason"]
    assert table.attrs["findings"][-1].endswith("9 vehicles.")


def rule_of_thumb(**fleet):
    """A load of the line takes a trip of 0.5 min, and at a batch of 1 there is one trip a minute."""
    table = fleet_study(line().replace(fleet={"speed": 4.0, **fleet}), [1], today=1, runner=HERE)
    return table.attrs["summary"]["rule_of_thumb"]


def test_the_rule_of_thumb_takes_shared_trips_as_full():
    # A trip of 2.5 min a minute, and an empty one of (2.5 + 0 + 5 + 2.5) / 4 min before it.
    assert rule_of_thumb()["workload"] == pytest.approx(5)
    shared = rule_of_thumb(loads_per_trip=3)
    assert (shared["workload"], shared["devices"]) == (pytest.approx(5 / 3), 3)


def test_the_rule_of_thumb_allows_for_congestion():
    # 5 / (1 - 0.02 (c - 1)) is 5.68 for 7 vehicles and 5.81 for 8, of which 80% are 5.6 and 6.4.
    assert rule_of_thumb(congestion=0.02)["devices"] == 8
    assert rule_of_thumb(congestion=0.1)["devices"] is None


def test_the_rule_of_thumb_for_trains_is_the_tour_over_the_interval():
    tour = {"tour": ["In", "Lathe", "Out"], "loads_per_trip": 4, "pickup_time": 0.5}
    # The drive takes 10 min, and in 5 min there are 5 loads to take up.
    timetabled = rule_of_thumb(**tour, interval=5)
    assert (timetabled["workload"], timetabled["devices"]) == (pytest.approx(12.5 / 5), 4)
    # Four places fill in 8 min.
    assert rule_of_thumb(**tour)["workload"] == pytest.approx(14 / 8)


OFFERS = [
    {"name": "Quick", "speed": 80.0, "device": 0.35, "device_price": 100},
    {"name": "Slow AMR", "speed": 10.0, "device": 0.01, "fleet": "AMR"},
]


def test_a_vehicle_type_replaces_the_named_fleets_vehicles_and_all_fleets_are_sized():
    table = vehicle_study(MIXED.replace(vehicle_types=OFFERS), fleet="Forklift", runner=HERE)
    truth = tbsmip.solve(line(fleet=None, fleets=[FLEETS[0], FLEETS[1] | {"speed": 80.0, "device": 0.35}]), "p3")
    (row,) = table.itertuples()
    amrs, forklifts = truth.fleets
    assert (row.fleets, row.devices, row.price) == (truth.fleets, forklifts, 100 * forklifts)
    assert (row.cost, row.device_cost) == pytest.approx((truth.objective, 0.1 * amrs + 0.35 * forklifts))
    assert '"Slow AMR"' in table.attrs["findings"][-1]


def test_sensitivity_scales_every_fleets_speed_and_price():
    table = sensitivity_study(MIXED, ["speed", "device_cost"], 2, runner=HERE).set_index("factor")
    old = tbsmip.solve(MIXED, "p3")
    for factor, key in (("speed", "speed"), ("device_cost", "device")):
        changed = line(fleet=None, fleets=[fleet | {key: 2 * fleet[key]} for fleet in FLEETS])
        truth = tbsmip.solve(changed, "p3")
        vehicles = sum(fleet.device * size for fleet, size in zip(changed.fleets, old.fleets, strict=True))
        kept = tbsmip.evaluate(changed, old.batches, old.fleets).wip.total + vehicles
        assert table.loc[factor, "fleets"] == truth.fleets
        assert table.loc[factor, ["cost", "kept_cost"]].tolist() == pytest.approx([truth.objective, kept])


def test_more_speed_shortens_travel_times():
    times = {"stations": ["In", "Lathe", "Out"], "matrix": [[0, 0.5, 1], [0.5, 0, 0.5], [1, 0.5, 0]], "unit": "min"}
    by_times = line(time_unit="min", fleet={"devices": 1}, distances=times)
    table = sensitivity_study(by_times, "speed", 2, runner=HERE)
    assert table["cost"][0] == pytest.approx(tbsmip.solve(line(fleet={"devices": 1, "speed": 40.0})).objective)


def test_handling_time_covers_a_trains_stops():
    train = line().replace(fleet={"tour": ["In", "Lathe", "Out"], "stop_time": 0.25})
    assert FACTORS["handling_time"].scaled_plant(train, 2).fleet.stop_time == 0.5


def test_a_limit_that_more_demand_breaks_is_the_rows_reason():
    table = sensitivity_study(line(max_wip=2 * tbsmip.solve(line()).objective), "demand", [1, 1.8], runner=HERE)
    assert table["status"].tolist() == ["optimal", "infeasible"]
    assert "max_wip" in table["reason"][1]


def test_given_sizes_that_break_a_limit_are_told_their_own_figure():
    table = container_study(line(max_wip=1.1 * tbsmip.solve(line()).objective), [8], runner=HERE).set_index("policy")
    wip = tbsmip.evaluate(line(), 8).wip.total
    assert table.loc["best", "status"] == "optimal"
    assert f"would hold {wip:.4g} parts" in table.loc["full", "reason"]


def test_containers_carry_each_fleets_size():
    table = container_study(MIXED, [2], devices={"AMR": 3}, runner=HERE)
    assert table["fleets"].tolist() == [(3, 1)] * 3
    assert table["cost"][0] == pytest.approx(tbsmip.evaluate(MIXED, 2, [3, 1]).wip.total)


def test_without_a_fleet_only_the_shops_own_figures_are_varied():
    table = sensitivity_study(NO_FLEET, scales=1.5, runner=HERE)
    assert table["factor"].tolist() == ["demand", "wip_cost"]
    assert table["cost"].tolist() == pytest.approx([3, 1.5])  # M/M/1 holds 3 parts at 75%, and 1 at 50%.
    assert "vehicle" not in " ".join(table.attrs["findings"])
    with pytest.raises(tbsmip.InputError, match="without a fleet"):
        sensitivity_study(NO_FLEET, "speed", runner=HERE)


@pytest.mark.parametrize("study", [fleet_study, vehicle_study])
def test_a_study_of_vehicles_needs_a_fleet_of_that_name(study):
    with pytest.raises(tbsmip.InputError, match="no vehicles to study"):
        study(NO_FLEET, runner=HERE)
    with pytest.raises(tbsmip.InputError, match='did you mean "Forklift"'):
        study(MIXED, fleet="Forklifts", runner=HERE)


def test_each_new_key_changes_the_caches_fingerprint():
    (shaft,) = line_data()["parts"]
    dock, lathe, out = line_data()["stations"]
    tour = {"tour": ["In", "Lathe", "Out"]}
    fleets = [{"loads_per_trip": 2}, {"congestion": 0.1}, tour, tour | {"interval": 3}, tour | {"stop_time": 1}]
    plants = [
        line(),
        NO_FLEET,
        MIXED,
        MIXED.replace(fleets={"AMR": {"speed": 21}}),
        MIXED.with_dispatch("sttf"),
        line(max_wip=9),
        line(parts=[shaft | {"max_lead_time": 9}]),
        *(line(stations=[dock, lathe | {key: 0.9}, out]) for key in ("max_queue", "max_utilization")),
        *(line().replace(fleet=fleet) for fleet in fleets),
        *(line(flows=[{"from": "In", "to": "Out", "trips": 0.1, "scv": scv}]) for scv in (0, 1)),
    ]
    assert len({plant_fingerprint(plant) for plant in plants}) == len(plants)


PLANTS = {
    "limits": lambda: with_limits(SHOP, room=0.1).plant,
    "fleets": lambda: with_congestion(with_fleets(SHOP)).plant,
    "tour": lambda: with_tour(SHOP).plant,
    "shared": lambda: with_shared_trips(SHOP, 1.2).plant,
}
STUDIES = [
    "fleet --today 3",
    "vehicles",
    "front --points 3 --today 3",
    "sensitivity --scales 1.1 --factors demand,speed",
    "containers --capacities 5 --problem p3",
    "solvers --solvers random --seeds 1 --evaluations 200",
]


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("kind", PLANTS)
def test_every_study_is_shown_saved_and_drawn(cli, tmp_path, kind, study):
    tbsmip.save(PLANTS[kind]().replace(vehicle_types=[{"name": "Dear", "device": 9}]), tmp_path / "plant.json")
    outputs = ["-o", tmp_path / "table.xlsx", "--plot", tmp_path / "plot.svg"]
    outcome = cli("study", *study.split(), tmp_path / "plant.json", "--workers", 1, *outputs)
    assert outcome.status == 0, outcome.err
    assert not {"nan", "None", "inf"} & set(outcome.out.split())
