import itertools

import numpy as np
import pytest

import tbsmip
from support.plants import line
from tbsmip.instances.handling_shops import with_fleets
from tbsmip.instances.limited_shops import with_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.studies import Runner, front_study
from tbsmip.wip.models import wip_model

HERE = Runner(workers=1, cache=False)
WORKSHOP = tbsmip.load("workshop")
TRIP_COST = 30.0


def small_shop(seed):
    """Three types and dear trips. The budget buys four vehicles."""
    shop = job_shop(3, seed=seed, max_batch=6)
    return shop.replace(costs={"trip": TRIP_COST, "device": 2.0, "budget": 8.0})


def true_front(plant, fleets, model="classic"):
    """Every plan, priced by hand. In the order of cost, a plan is on the front if it lowers the least WIP so far."""
    batches = np.array(list(itertools.product(*(plant.allowed_batches(part) for part in plant.parts))))
    rates = [fleet.device for fleet in plant.all_fleets]
    plans = []
    for sizes in fleets:
        measures = wip_model(plant, model)(batches, [sizes])
        costs = measures.total + TRIP_COST * measures.trips + np.dot(rates, sizes)
        is_feasible = measures.overload == 0
        plans += zip(costs[is_feasible].tolist(), measures.total[is_feasible].tolist(), strict=True)
    front = []
    for cost, wip in sorted(plans):
        if not front or wip < front[-1][1]:
            front.append((cost, wip))
    return np.array(front)


def points_of(table):
    return table.loc[table["on_front"], ["cost", "wip"]].to_numpy()


ONE_TO_FOUR = [(1,), (2,), (3,), (4,)]


@pytest.mark.parametrize("seed", range(3))
def test_with_points_to_spare_it_finds_and_proves_the_whole_front(seed):
    plant = small_shop(seed).plant
    table = front_study(plant, points=100, runner=HERE)
    assert points_of(table) == pytest.approx(true_front(plant, ONE_TO_FOUR))
    assert set(table["status"]) == {"optimal"}
    assert table.attrs["summary"]["complete"]


def test_it_finds_points_that_no_weighting_of_cost_and_wip_would():
    costs, wips = points_of(front_study(small_shop(0).plant, points=100, runner=HERE)).T
    cost_of_a_part_less = np.diff(costs) / -np.diff(wips)
    assert (np.diff(cost_of_a_part_less) < 0).any()  # On a convex front it would only rise.


def test_a_few_points_are_on_the_true_front_and_span_it():
    plant = small_shop(0).plant
    truth = true_front(plant, ONE_TO_FOUR)
    table = front_study(plant, points=3, runner=HERE)
    first, middle, last = points_of(table)
    assert np.array([first, last]) == pytest.approx(truth[[0, -1]])
    assert np.isclose(truth[1:-1], middle).all(axis=1).any()
    assert not table.attrs["summary"]["complete"]


def test_the_front_keeps_its_end_if_the_solver_fails_under_the_caps():
    def without_caps(search):
        if search.formulation.plant.max_wip is None:
            search.score(np.array([[2, 2, 2, 3, 4], [1, 2, 2, 2, 6]]))

    table = front_study(WORKSHOP, points=2, solver=without_caps, runner=HERE)
    assert table["devices"].tolist() == [4, 6]
    assert table["cost"][1] == pytest.approx(tbsmip.evaluate(WORKSHOP, (1, 2, 2, 2), 6).wip.total + 6 * 2.5)
    assert set(table["status"]) == {"feasible"}


def test_every_point_keeps_the_plants_own_limits():
    free = small_shop(0)
    plant = with_limits(free, room=0.1).plant
    truth = true_front(plant, ONE_TO_FOUR)
    assert points_of(front_study(plant, points=100, runner=HERE)) == pytest.approx(truth)
    assert truth[0, 0] > true_front(free.plant, ONE_TO_FOUR)[0, 0]


def test_the_refined_model_has_its_own_front():
    plant = small_shop(1).plant
    table = front_study(plant, points=100, model="refined", solver="enumeration", runner=HERE)
    assert points_of(table) == pytest.approx(true_front(plant, ONE_TO_FOUR, "refined"))


def test_two_fleets_share_the_budget_along_the_front():
    plant = with_fleets(small_shop(0), by="parts").plant.replace(costs={"budget": 11.0})
    # An AMR costs 1.2 and a forklift 3.6.
    affordable = [sizes for sizes in itertools.product(range(1, 7), (1, 2)) if np.dot(sizes, (1.2, 3.6)) <= 11]
    table = front_study(plant, points=100, runner=HERE)
    assert points_of(table) == pytest.approx(true_front(plant, affordable))
    assert [sum(sizes) for sizes in table["fleets"]] == table["devices"].tolist()


def test_the_lead_time_is_the_mean_over_the_types_weighted_by_demand():
    table = front_study(WORKSHOP, "lead-time", runner=HERE)
    for row in table.itertuples():
        lead_times = [part.lead_time for part in tbsmip.evaluate(WORKSHOP, row.batches, row.devices).parts]
        assert row.lead_time == pytest.approx(np.average(lead_times, weights=[part.demand for part in WORKSHOP.parts]))
    assert "mean lead time of 41.92 min" in table.attrs["findings"][0]


def test_where_the_cost_is_the_wip_there_is_one_point():
    table = front_study(tbsmip.load("layout1-flow2"), problem="p1", runner=HERE)
    assert table["batches"].tolist() == [(2, 3, 3, 2, 2, 2)]
    assert "nothing to trade" in table.attrs["findings"][1]
    assert table.attrs["summary"]["complete"]


def test_counting_vehicles_gives_the_least_wip_of_each_fleet():
    plant = tbsmip.load("layout1-flow2").replace(costs={"budget": 20})
    table = front_study(plant, points=5, problem="fleet", runner=HERE)
    assert table["cost"].tolist() == table["devices"].tolist() == [1, 2, 3, 4, 5]
    assert table["wip"][[0, 2, 4]].tolist() == pytest.approx([110.79, 44.01, 31.54], abs=0.005)  # As published.


def test_without_a_budget_the_front_ends_where_vehicles_gain_little():
    plant = WORKSHOP.replace(costs={"budget": None})
    leanest = front_study(plant, points=2, runner=HERE).iloc[-1]
    assert leanest["devices"] < 20
    assert leanest["wip"] < 1.01 * tbsmip.solve(plant, devices=200).objective


def test_todays_plan_is_priced_and_set_against_the_front():
    table = front_study(WORKSHOP, today=6, runner=HERE)
    today = table.iloc[-1]
    wip = tbsmip.evaluate(WORKSHOP, 6, 2).wip.total
    assert (today["today"], today["on_front"], table["today"].sum()) == (True, False, 1)
    assert (today["wip"], today["cost"]) == pytest.approx((wip, wip + 2 * 2.5))
    saving = wip + 2 * 2.5 - tbsmip.solve(WORKSHOP, "p3").objective
    assert f"saves {saving:.2f}" in table.attrs["findings"][-1]


def test_a_plan_of_today_that_is_on_the_front_gets_no_second_row():
    best = tbsmip.solve(WORKSHOP, "p3")
    table = front_study(WORKSHOP, today=best.batches, today_devices=best.devices, runner=HERE)
    assert table["on_front"].all()
    assert table["today"].tolist() == [True, False, False]


def test_a_plan_of_today_that_breaks_a_limit_says_which():
    table = front_study(WORKSHOP.replace(max_wip=30), today=6, runner=HERE)
    assert table["status"].iloc[-1] == "infeasible"
    assert "max_wip of 30" in table.attrs["findings"][-1]


def test_the_limit_that_the_findings_name_gives_the_best_trade():
    table = front_study(WORKSHOP, runner=HERE)
    (trade,) = table[table["best_trade"]].itertuples()
    limit = float(table.attrs["findings"][-1].split("max_wip = ")[1].rstrip("."))
    assert tbsmip.solve(WORKSHOP.replace(max_wip=limit), "p3").batches == trade.batches
    # Of the whole cut of 3.35 parts and the whole extra cost of 1.65, five vehicles bring 58% for 34%.
    assert trade.devices == 5


def test_the_plot_shows_the_tables_points_in_money_a_year():
    table = front_study(WORKSHOP.replace(currency="EUR"), "lead-time", today=6, runner=HERE)
    ax = tbsmip.report.plot_front(table)
    marks = {line.get_label(): line.get_xydata() for line in ax.lines}
    expected = table[["lead_time", "cost"]].to_numpy() * [1, 365 * 24 * 60]
    assert marks["Proven cheapest"] == pytest.approx(expected[:-1])
    assert marks["Today"] == pytest.approx(expected[-1:])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Mean lead time (min)", "EUR a year")


def test_the_command_writes_its_files_and_resumes_from_the_cache(cli, tmp_path):
    command = ["study", "front", "workshop", "--against", "lead-time", "--today", "6", "--workers", "1"]
    shown = cli(*command, "-o", tmp_path / "front.xlsx", "--plot", tmp_path / "front.svg")
    assert (shown.status, shown.err) == (0, "")
    assert "Today" in (tmp_path / "front.svg").read_text(encoding="utf-8")
    cache = cli(*command, "--json").json["cache"]
    assert cache["reused"] == cache["runs"] > 3


def test_a_plant_without_a_plan_gives_the_reason(cli, tmp_path):
    tbsmip.save(line(max_wip=0.1), tmp_path / "line.toml")
    outcome = cli("study", "front", tmp_path / "line.toml", "--plot", tmp_path / "front.svg")
    assert outcome.status == 1
    assert "max_wip" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("workshop --against leadtime", '"lead-time"'), ("workshop --points 1", "points"), ("flows", "no WIP to trade")],
)
def test_wrong_input_is_explained(cli, arguments, message):
    outcome = cli("study", "front", *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err
