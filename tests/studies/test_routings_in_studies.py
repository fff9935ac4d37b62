"""The studies on plants with scrap, branches, components, crews and a cost for each setup."""

import pytest

import tbsmip
from tbsmip import InputError
from tbsmip.report import plot_sensitivity
from tbsmip.studies import Runner, container_study, fleet_study, front_study, sensitivity_study

HERE = Runner(1, cache=False)
ROUTE = ["In", "Lathe", "Out"]


def cell(scrap=0.2, stop_scrap=0.1, setup_cost=2.0, setup=0.5, demand=0.1, workers=2, **keys):
    """An assembly that uses two pins, which have no demand of their own. There is no fleet."""
    lathe = {
        "name": "Lathe",
        "machines": 3,
        "scrap": scrap,
        "setup_cost": setup_cost,
        "setup": setup,
        "crew": "Day shift",
    }
    return tbsmip.Plant(
        crews=[{"name": "Day shift", "workers": workers}],
        stations=[{"name": "In", "kind": "io"}, lathe, {"name": "Out", "kind": "io"}],
        parts=[
            {"name": "Hub", "demand": demand, "route": ROUTE, "times": [2], "max_batch": 5, "components": {"Pin": 2}},
            {"name": "Pin", "route": ROUTE, "times": [1], "max_batch": 5, "scraps": [stop_scrap]},
        ],
        **keys,
    )


def test_the_default_factors_are_those_that_the_plant_has():
    table = sensitivity_study(cell(), scales=1, runner=HERE)
    assert table["factor"].tolist() == ["demand", "scrap", "wip_cost", "setup_cost", "workers:Day shift"]


@pytest.mark.parametrize(
    ("factor", "written_out"),
    [
        ("demand", {"demand": 0.2}),
        ("scrap", {"scrap": 0.4, "stop_scrap": 0.2}),
        ("setup_cost", {"setup_cost": 4.0}),
        ("setup_time", {"setup": 1.0}),
        ("workers", {"workers": 4}),
    ],
)
def test_a_factor_gives_the_optimum_of_the_plant_that_is_written_so(factor, written_out):
    table = sensitivity_study(cell(), factor, 2, runner=HERE)
    expected = tbsmip.solve(cell(**written_out))
    assert (table["batches"][0], table["cost"][0]) == (expected.batches, pytest.approx(expected.objective))


def test_a_crew_takes_each_whole_size_once(cli, tmp_path):
    tbsmip.save(cell(), tmp_path / "cell.toml")
    outcome = cli("study", "sensitivity", tmp_path / "cell.toml", "--factors", "workers:Day shift", "--json").json
    assert [(row["workers"], row["scale"]) for row in outcome["rows"]] == [(1, 0.5), (2, 1), (3, 1.5), (4, 2)]
    saving = tbsmip.solve(cell()).objective - tbsmip.solve(cell(workers=3)).objective
    assert outcome["findings"][-1] == f"Before wages, one more worker saves {tbsmip.text.number(saving)} in Day shift."


def test_the_plot_names_the_crew_and_keeps_the_scales_as_ticks():
    ax = plot_sensitivity(sensitivity_study(cell(), ["scrap", "workers"], [0.9, 1.1], runner=HERE))
    assert [text.get_text() for text in ax.get_legend().get_texts()][:2] == ["Scrap", "Workers in Day shift"]
    assert ax.get_xticks().tolist() == [0.9, 1.1]


def test_scrap_that_leaves_no_part_is_a_row_without_a_plan():
    table = sensitivity_study(cell(), "scrap", [1, 5], solver="enumeration", runner=HERE)
    assert table["status"].tolist() == ["optimal", "infeasible"]


@pytest.mark.parametrize(
    ("plant", "factor", "complaint"),
    [
        (cell(scrap=0, stop_scrap=0), "scrap", "without scrap"),
        (cell(), "workers:Day shfit", 'did you mean "Day shift"'),
        (tbsmip.load("workshop"), "workers", "without crews"),
        (cell(setup_cost=0), "setup_cost", "give setups a cost"),
    ],
)
def test_a_factor_that_the_plant_lacks_is_refused(plant, factor, complaint):
    with pytest.raises(InputError, match=complaint):
        sensitivity_study(plant, factor, runner=HERE)


def test_the_fronts_lead_time_is_that_of_the_good_parts():
    plant = cell(setup_cost=20)
    table = front_study(plant, "lead-time", solver="enumeration", runner=HERE)
    assert len(table) > 2
    hubs = 0.1
    pins = 2 * hubs / 0.8
    for row in table.itertuples():
        hub, pin = tbsmip.evaluate(plant, row.batches).parts
        assert row.lead_time == pytest.approx((hubs * hub.lead_time + pins * pin.lead_time) / (hubs + pins))
        assert row.critical_path == pytest.approx(hub.lead_time + pin.lead_time)
    assert table["lead_time"].is_monotonic_decreasing
    assert not table.attrs["summary"]["complete"]
    assert "with scrap" in table.attrs["warnings"][-1]


def test_full_containers_are_priced_with_their_setups():
    plant = cell()
    table = container_study(plant, 4, runner=HERE)
    full = tbsmip.evaluate(plant, 4)
    lots_started = (0.1 / 0.8 + 2 * 0.1 / 0.8 / 0.9) / 4
    assert table["cost"][0] == pytest.approx(full.wip.total + 2.0 * lots_started)


def test_the_rule_of_thumb_counts_the_trips_of_scrapped_parts_and_of_components():
    distances = {"stations": ROUTE, "matrix": [[0, 1, 1], [1, 0, 1], [1, 1, 0]], "empty_matrix": [[0] * 3] * 3}
    plant = cell(fleet={"speed": 1}, distances=distances)
    rule = fleet_study(plant, 1, today=1, runner=HERE).attrs["summary"]["rule_of_thumb"]
    hub_trips = 0.1 / 0.8 + 0.1
    pin_trips = 0.25 / 0.9 + 0.25
    assert rule["workload"] == pytest.approx(hub_trips + pin_trips)


def test_a_plan_that_stays_best_has_no_extra_cost_where_lots_move_in_several_loads():
    table = sensitivity_study(tbsmip.load("routed-12c"), "scrap", 1, runner=HERE)
    assert table["extra_cost"][0] == 0
    assert table["resized_cost"][0] == pytest.approx(table["cost"][0], rel=1e-12)


def test_solve_shows_the_parts_started_the_critical_path_and_the_crew(cli, tmp_path):
    plant = cell(workers=1)
    tbsmip.save(plant, tmp_path / "cell.toml")
    text = cli("solve", tmp_path / "cell.toml").out
    for heading in ("Started", "Critical path", "No worker", "Wait for a worker"):
        assert heading in text
    hub_batch, pin_batch = tbsmip.solve(plant).batches
    hubs_started = 0.1 / 0.8
    pins_started = 2 * hubs_started / 0.9
    busy = hubs_started * (2 + 0.5 / hub_batch) + pins_started * (1 + 0.5 / pin_batch)
    rows = {line.split("  ")[0]: line.split() for line in text.splitlines()}
    assert float(rows["Pin"][2]) == pytest.approx(pins_started, rel=1e-3)
    assert rows["Day shift"][3] == f"{busy:.1%}"
