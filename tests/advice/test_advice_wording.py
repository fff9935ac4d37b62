"""The words of the advice, for decisions that are made up so that every figure is known."""

import dataclasses

import pytest

import tbsmip
from support.advised import YEAR, shop
from support.names import PARTS, oddly_named
from tbsmip.advice.advice import Advice
from tbsmip.advice.option import Option, Room
from tbsmip.advice.wording.headline import headline
from tbsmip.advice.wording.intervals import with_interval
from tbsmip.formulations import Costs


def option(kind, batch=4, devices=2, lot=None, extra=0.0, within=100.0, room=0.3, shortfalls=(), **others):
    """A plan that costs 20,000 + `extra` a year, ± 240, and has 10 parts in process."""
    cost = 20_000 + extra
    fields = {
        "plan": tbsmip.Plan((batch,), (lot or batch,), devices),
        "dispatch": "fcfs",
        "vehicle_type": None,
        "room": Room(room, "Lathe", one_down=devices > 2),
        "cost": cost / YEAR,
        "cost_half_width": 240 / YEAR,
        "costs": Costs((cost - 6_040) / YEAR, 6_040 / YEAR, 0.0, 0.0),
        "extra_cost": extra / YEAR,
        "extra_cost_half_width": within / YEAR,
        "wip": 10.0,
        "utilization": 0.5,
        "pickup_wait": 3.0,
    }
    return Option(kind=kind, shortfalls=shortfalls, **(fields | others))


ADVICE = Advice(
    plant=shop(),
    objective=tbsmip.Objective(wip=0.01, device=0.05),
    chooses_fleet=True,
    fewest_vehicles=False,
    is_priced=True,
    is_simulated=True,
    margin=0.1,
    best=option("advice"),
    today=option("today", 12, 3, extra=5_127, within=64),
    keep_today=False,
    alternatives=(),
    empty_trips=None,
    reasons=(),
    warnings=(),
    stopped=None,
    seed=0,
    seconds=1.0,
)


def changed(*alternatives, **changes):
    return dataclasses.replace(ADVICE, alternatives=alternatives, **changes)


def words(*alternatives, **changes):
    return " ".join(str(changed(*alternatives, **changes)).split())


@pytest.mark.parametrize(
    ("value", "half_width", "shown"),
    [
        (48_437, 260, "48,400 ± 300"),
        (48_437, 300, "48,400 ± 300"),
        (48_437, 112, "48,440 ± 120"),
        (48_437, 4_100, "48,000 ± 5,000"),
        (48_437, 0.3, "48,440 ± 10"),
        (-9.814, 0.052, "-9.81 ± 0.06"),
        (690, 620, "690 ± 620"),
        (48_437, 0.0, "48,400"),
        (48_437, None, "48,400"),
        (0.0, 0.0, "0"),
    ],
)
def test_a_figure_has_no_more_digits_than_its_interval_allows(value, half_width, shown):
    assert with_interval(value, half_width) == shown


def test_the_decision_comes_first_and_the_tables_follow():
    text = words(option("safer", devices=3, extra=5_500, room=0.5))
    passages = [
        "Run 2 vehicles instead of 3, and move 4 parts a trip.",
        "It saves 5,130 ± 70 EUR a year, which is 20% of today's cost.",  # 5,127 of 25,127.
        "The plan costs 20,000 ± 300 EUR a year",
        "room for 30% more demand; then station Lathe is overloaded. With one vehicle down, the fleet is overloaded.",
        "takes 3 vehicles. It has room for 50% more demand, keeps up with one vehicle down and costs 5,500 ± 100 EUR",
        "best plan found",
        "P0 4 12",
        "Holding parts 14,000 19,100 Vehicles 6,000 6,000 All 20,000 ± 300 25,100 ± 300",
        "Next safer plan 3 +5,500 ± 100 50% keeps up",
    ]
    places = [text.index(passage) for passage in passages]
    assert places == sorted(places)
    assert "25,500" not in text  # An alternative shows only its extra cost.


def test_keeping_todays_plan_is_a_plain_headline():
    kept = changed(today=option("today", within=0), keep_today=True)
    assert headline(kept) == "Keep today's plan."
    assert "saves" not in str(kept)


@pytest.mark.parametrize(
    ("shortfall", "purpose"),
    [
        ("margin", "This buys room for more demand, and costs more than today."),
        ("max_wait", "This keeps a limit that today's plan breaks, and costs more than today."),
    ],
)
def test_a_dearer_plan_says_why_in_its_headline(shortfall, purpose):
    today = option("today", lot=300, extra=-4_000, room=0.04, shortfalls=(shortfall,))
    advice = changed(best=option("advice", lot=440), today=today)
    assert headline(advice) == f"Keep 2 vehicles, and make lots of 440 instead of 300. {purpose}"
    assert "It costs 4,000 ± 100 EUR a year more than today, which is 25% of today's cost." in str(advice)


def test_an_overloaded_plan_of_today_has_no_saving():
    today = Option("today", tbsmip.Plan((1,), (1,), 2), "fcfs", None, Room(-0.4, None, False), ("overloaded",))
    text = words(today=today)
    assert "This ends today's overload. Today Today's plan cannot keep up with demand: the fleet is overloaded." in text
    assert "saves" not in text


def test_a_difference_within_its_interval_is_about_the_same():
    text = words(option("round", 5, extra=-90), today=option("today", 6, extra=99))
    assert "It costs about the same as today's plan." in text
    assert "Round sizes 2 about the same" in text
    assert "held fixed" not in text


def test_a_difference_that_is_lost_in_a_wide_interval_shows_the_interval():
    text = words(option("round", 5, extra=2_000, within=3_000), today=option("today", 6, extra=-1_000, within=3_000))
    assert "as today's plan, as far as the runs can tell (the gap is 1,000 ± 3,000 EUR a year)." in text
    assert "Round sizes 2 +2,000 ± 3,000" in text


@pytest.mark.parametrize(
    ("rival", "fixed", "plan"),
    [
        (option("vehicle type", extra=-3_000, vehicle_type="Cart"), "vehicle type", "2 vehicles of the type Cart"),
        (option("dispatch", extra=-3_000, dispatch="sttf"), "dispatch rule", "nearest load first (sttf), the plant"),
        (option("fewer", devices=1, extra=-3_000), "fleet size", "A plan with 1 vehicle"),
    ],
)
def test_a_cheaper_alternative_is_part_of_the_decision(rival, fixed, plan):
    text = words(rival, chooses_fleet=False)
    assert f"With the {fixed} held fixed, run 2 vehicles" in text
    assert f"{plan} costs 3,000 ± 100 EUR a year less." in text


def test_a_cheaper_plan_that_the_search_missed_is_in_the_headline():
    advice = changed(option("safer", devices=3, extra=-3_000), stopped="time limit")
    assert headline(advice).endswith("But a plan below did better in the final runs.")


def test_the_fewest_vehicles_are_not_contradicted_by_fewer_under_another_rule():
    nearest_first = option("dispatch", devices=1, dispatch="sttf")
    text = words(nearest_first, fewest_vehicles=True, today=None)
    assert "With the dispatch rule held fixed, keep 2 vehicles, the fewest that will do" in text
    assert "With 1 vehicle taking the nearest load first (sttf), the plant" in text


def test_a_cheaper_alternative_that_falls_short_says_what_it_breaks():
    text = words(option("fewer", devices=1, extra=-3_000, shortfalls=("max_wait", "margin")))
    assert "-3,000 ± 100 30% stops breaks the limit on waits and has too little room" in text
    assert "held fixed" not in text


def test_a_free_vehicle_is_not_passed_off_as_a_saving():
    text = words(option("more", devices=3, extra=-500), chooses_fleet=False, objective=tbsmip.Objective(wip=0.01))
    assert "costs 500 ± 100 EUR a year less, before the cost of the vehicles." in text


def test_without_prices_there_are_parts_and_vehicles_but_no_money():
    best = option("advice", lot=21, costs=Costs(20.0, 0.0, 0.0, 0.0))
    today = option("today", devices=3, lot=41, wip=15.0, extra_cost=15.0, extra_cost_half_width=0.4)
    text = words(best=best, today=today, is_priced=False, objective=tbsmip.Objective(wip=1, cycle_stock=True))
    # A lot of 21 keeps 10 finished parts in stock, and one of 41 keeps 20.
    assert "There are 20 parts in the plant." in text
    assert "today's runs 1 vehicle more and has 15.0 ± 0.4 more parts in the plant." in text
    assert "EUR" not in text
    assert "a year" not in text


def test_estimates_say_so_before_any_figure():
    text = words(is_simulated=False)
    assert text.index("all figures are a model's estimates") < text.index("It saves")
    assert "are simulated" not in text


def test_without_a_plan_there_are_reasons():
    text = words(best=None, today=None, reasons=("the lathe is overloaded",), warnings=("time ran out",))
    assert text.endswith("keeps all limits. Reason The lathe is overloaded. Warning Time ran out.")


def test_a_large_plant_shows_the_types_that_change():
    plant = shop([0.01] * 40, times=[0.5] * 40)
    best = option("advice", plan=tbsmip.Plan((4,) * 39 + (9,), (4,) * 39 + (9,), 2))
    text = str(changed(plant=plant, best=best, today=option("today", plan=tbsmip.Plan((4,) * 40, (4,) * 40, 2))))
    assert "P39 9 4 These are 12 of 40 part types" in " ".join(text.split())
    assert len(text.splitlines()) < 40


def test_names_are_text():
    best = option("advice", plan=tbsmip.Plan((4,) * 4, (4,) * 4, 2))
    rival = dataclasses.replace(best, kind="vehicle type", vehicle_type="\x1b[2J", extra_cost=-1.0)
    text = str(changed(rival, plant=oddly_named(), best=best, today=None))
    assert "\x1b" not in text
    assert all(name.replace("\x1b", "\\x1b") in text for name in PARTS.values())
