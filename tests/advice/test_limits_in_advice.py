"""The limits on the WIP, the lead times and the stations: kept in simulation, named where they bind or conflict."""

import itertools
import re

import numpy as np
import pytest

import tbsmip
from support.advised import HOLDING, VEHICLE, YEAR, Page, numbers, shop, three_digits
from tbsmip.advice.search.cap_figures import cap_figures
from tbsmip.advice.search.correcting.ratios import mean_ratios, pooled_over
from tbsmip.instances.limited_shops import with_binding_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.network.caps import Cap

DEMANDS, TIMES, SETUP, LARGEST, TRIP = (0.6, 0.2), (0.4, 1.0), 0.8, 24, 0.6
# Dear trips make large batches cheap, and so every limit but that on the utilisation binds from above.
PLANT = shop(DEMANDS, devices=2, times=TIMES, setup=SETUP, largest=LARGEST, costs={"trip": TRIP})


def limited(plant=PLANT, max_wip=None, lead_time=None, **of_lathe):
    data = plant.to_dict()
    data["stations"][1].update(of_lathe)
    data["parts"][0]["max_lead_time"] = lead_time
    return tbsmip.Plant(**data, max_wip=max_wip)


def words(advice):
    return " ".join(str(advice).split())


class Enumerated:
    """The refined model's figures for every plan of `PLANT` with two vehicles, and the cost of each a year."""

    def __init__(self):
        self.plans = np.array(list(itertools.product(range(1, LARGEST + 1), repeat=2)))
        measures = tbsmip.wip_model(PLANT, "refined")(self.plans, 2)
        trips = 2 * (np.array(DEMANDS) / self.plans).sum(axis=1)
        self.cost = YEAR * (HOLDING * measures.total + 2 * VEHICLE + TRIP * trips)
        self.figures = {
            "max_wip": measures.total,
            "lead_time": measures.lead_time[:, 0],
            "max_queue": measures.input_queue[:, 1] + measures.output_queue[:, 1],
            "max_utilization": (np.array(DEMANDS) * (np.array(TIMES) + SETUP / self.plans)).sum(axis=1),
        }

    def best(self, **limits):
        is_kept = np.all([self.figures[key] <= value for key, value in limits.items()], axis=0)
        return int(np.where(is_kept, self.cost, np.inf).argmin())


@pytest.fixture(scope="module")
def plans():
    return Enumerated()


@pytest.mark.parametrize(
    ("key", "limit", "subject"),
    [
        ("max_wip", 13.5, "the parts in process"),
        ("lead_time", 16.5, "the lead time of P0"),
        ("max_queue", 6.3, "the queues at Lathe"),
    ],
)
def test_a_limit_that_binds_is_kept_and_priced(plans, key, limit, subject):
    advice = tbsmip.advise(limited(**{key: limit}), "p1", margin=0, simulate=False)
    best = plans.best(**{key: limit})
    assert advice.plan.batches == tuple(plans.plans[best])
    (kept,) = advice.to_dict()["limits"]
    assert (kept["value"], kept["binds"]) == (pytest.approx(plans.figures[key][best]), True)

    saving = plans.cost[best] - plans.cost[plans.best(**{key: 1.05 * limit})]
    sentence = f"The limit on {subject} binds: if it is 5% higher, the best plan costs # EUR a year less."
    assert numbers(sentence, words(advice)) == [three_digits(saving)]


def test_a_limit_on_a_stations_utilisation_takes_larger_batches(plans):
    advice = tbsmip.advise(limited(max_utilization=0.475), "p1", margin=0, simulate=False)
    best = plans.best(max_utilization=0.475)
    assert best != plans.cost.argmin()
    assert advice.plan.batches == tuple(plans.plans[best])


def test_a_limit_that_does_not_bind_is_said_not_to(plans):
    advice = tbsmip.advise(limited(max_wip=1_000), "p1", margin=0, simulate=False)
    assert advice.plan.batches == tuple(plans.plans[plans.cost.argmin()])
    assert "A higher one would save nothing." in words(advice)
    assert not advice.to_dict()["limits"][0]["binds"]


def test_a_limit_that_calls_for_a_vehicle_is_priced_at_the_figure_that_would_do_without():
    advice = tbsmip.advise(shop(largest=4, max_wait=3.0, costs={"device": 0.3}), simulate=False)
    without = tbsmip.evaluate(shop(), 4, 1, model="refined")
    assert advice.plan.devices == 2
    assert numbers("binds: at # min, the best plan takes 1 vehicle fewer", words(advice)) == [
        three_digits(without.pickup_wait)
    ]


def test_todays_plan_is_not_kept_if_it_breaks_a_limit_however_cheap_it_is(plans, tmp_path):
    cheapest = plans.cost.argmin()
    page = Page(limited(max_wip=13.5), tmp_path, problem="p1", margin=0, today=plans.plans[cheapest].tolist())
    advice = page.advice
    assert (advice.keep_today, advice.today.shortfalls) == (False, ("max_wip",))
    assert "This keeps a limit that today's plan breaks, and costs more than today." in page.words()
    sentence = "Today's plan breaks the limit on the parts in process, with # parts against 13.5 parts."
    assert numbers(sentence, page.words()) == [three_digits(plans.figures["max_wip"][cheapest])]

    _, most, advised, today, note = page.row("limits", "The parts in process")
    assert (most, note) == ("13.5 parts", "binds, broken today")
    assert numbers("# parts", advised) == [three_digits(plans.figures["max_wip"][plans.best(max_wip=13.5)])]
    assert numbers("# parts", today) == [three_digits(plans.figures["max_wip"][cheapest])]
    assert "The plant limits the parts in process." in page.words("assumptions")


def test_limits_that_conflict_are_named_with_values_that_can_be_met(plans):
    # Few setups need large batches, and little WIP small ones. The lead time is in nobody's way.
    stated = {"max_wip": 13.5, "max_utilization": 0.475, "lead_time": 500.0}
    advice = tbsmip.advise(limited(**stated), "p1", simulate=False)
    reasons = " ".join(advice.reasons)
    assert not advice.feasible
    assert 'these 2 limits together: max_wip, max_utilization of station "Lathe"' in reasons

    nearest = next(reason for reason in advice.reasons if "nearest plan" in reason)
    raised = {key: float(value) for key, value in re.findall(r"(max_\w+)[^,]*? to ([\d.]+)", nearest)}
    assert raised
    assert tbsmip.advise(limited(**stated | raised), "p1", simulate=False).feasible

    least_wip = plans.figures["max_wip"][plans.figures["max_utilization"] <= 0.475].min()
    (enough,) = re.findall(r"max_wip,? from 13.5 to (?:about )?([\d.]+\d)", reasons)
    assert least_wip <= float(enough) <= 1.02 * least_wip


def test_the_default_margin_gives_way_to_a_limit():
    # The lathe is busy for 0.8 + 1 / batch of the time, so 10% of room takes batches of 10.
    plant = shop(times=[1.6], setup=2.0, devices=4, largest=40).replace(release_scv=0)
    data = plant.to_dict()
    data["stations"][1]["scv"] = 0
    plant = tbsmip.Plant(**data)
    lead_times = {batch: tbsmip.evaluate(plant, batch, 4, model="refined").parts[0].lead_time for batch in (9, 10)}
    assert lead_times[9] < lead_times[10]

    advice = tbsmip.advise(limited(plant, lead_time=lead_times[9] + 1e-6), "p1", simulate=False)
    assert advice.plan.batches[0] < 10
    assert any('no plan gives station "Lathe" room for 10%' in warning for warning in advice.warnings)
    assert not tbsmip.advise(limited(plant, lead_time=lead_times[9] + 1e-6), "p1", 0.1, simulate=False).feasible


def test_a_limit_holds_in_simulation_where_the_model_would_break_it():
    plant = limited(PLANT.replace(release_scv=0.2), lead_time=12.0)
    advice = tbsmip.advise(plant, "p1", margin=0)
    (limit,) = advice.best.limits
    assert limit.value == advice.simulation.parts[0].lead_time <= 12.0

    def lead_time(batches):
        return tbsmip.simulate(plant, batches, 2, replications=6, loads=100_000, seed=99).parts[0].lead_time

    first, second = advice.plan.batches
    assert lead_time([first, second]) <= 12.0 < lead_time([first + 1, second + 1])


@pytest.mark.slow
@pytest.mark.parametrize(("types", "lots"), [(6, "chosen"), (80, None)])
def test_all_four_limits_hold_in_a_long_simulation(types, lots):
    plant = with_binding_limits(job_shop(types, lots, seed=3), room=0.06, model="refined").plant
    plan = tbsmip.advise(plant, "p3", time_limit=None).plan
    check = tbsmip.simulate(plant, plan.batches, plan.fleets, lots=plan.lots, loads=200_000, seed=99)
    assert check.feasible  # No limit is surely broken.
    assert 0.97 < max(limit.share_used for limit in check.limits) < 1.01


def test_the_worst_of_many_noisy_figures_is_allowed_its_expected_luck():
    rng = np.random.default_rng(0)
    caps = tuple(Cap("max_lead_time", "part", index, str(index), 10.0) for index in range(200))

    def passes(true_figure):
        figures = cap_figures(caps, list(rng.normal(true_figure, 1.0, (30, len(caps)))))
        return not figures.over(-figures.luck).any()

    # A mean of 30 runs has a standard error of 0.18.
    assert sum(passes(9.8) for _ in range(20)) >= 16
    assert sum(passes(10.2) for _ in range(20)) == 0
    assert cap_figures(caps[:1], list(rng.normal(10.0, 1.0, (30, 1)))).luck == 0


def test_a_rare_types_error_is_taken_from_the_common_ones():
    rng = np.random.default_rng(0)
    noise = np.append(np.full(40, 0.01), 1.0)
    runs = rng.normal(np.append(rng.normal(1.1, 0.03, 40), 1.1), noise, (10, 41))
    own = mean_ratios(list(np.column_stack([runs, np.full(10, np.nan)])))
    pooled = pooled_over(own, np.ones(42, dtype=bool))
    assert pooled.mean[:40] == pytest.approx(runs.mean(axis=0)[:40], abs=0.002)
    assert pooled.mean[40:] == pytest.approx([1.1, 1.1], abs=0.015)
    assert pooled.error[40:] == pytest.approx([0.03, 0.03], rel=0.3)
