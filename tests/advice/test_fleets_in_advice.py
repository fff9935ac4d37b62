"""Advice for several fleets, tours, shared trips, congestion, travel times, and a plant with no fleet."""

import itertools
import json
import math
import re

import pytest

import tbsmip
from support.advised import HOLDING, YEAR, Page, erlang_c, numbers, shop, shuttle, three_digits, words_of
from tbsmip.plant.floor import Floor

STOPS = ["In", "Lathe", "Out"]
PRICES = {"AMR": 0.004, "Forklift": 0.06}


def words(advice):
    return " ".join(str(advice).split())


def two_shuttles(first, second, **keys):
    """Two M/M/c queues: a trip of either fleet takes 1 min, and the way back none."""
    return tbsmip.Plant(
        time_unit="min",
        fleet={"speed": 1.0},
        fleets=[{"name": "AMR", "serves": ["A", "B"], **first}, {"name": "Forklift", **second}],
        flows=[{"from": "A", "to": "B", "trips": 1.9}, {"from": "C", "to": "D", "trips": 0.5}],
        distances={"stations": list("ABCD"), "matrix": [[0, 1, 9, 9], [0, 0, 9, 9], [9, 9, 0, 1], [9, 9, 0, 0]]},
        **keys,
    )


def two_fleet_shop(budget=None):
    """AMRs feed the lathe, and forklifts empty it. A load keeps one of each busy for 4 min."""
    data = shop([1.0], times=[0.3], setup=0.4, costs={"budget": budget, "device": None}).to_dict()
    data["fleet"] = {"speed": 1.0}
    data["fleets"] = [
        {"name": "AMR", "serves": STOPS[:2], "devices": 3, "device": PRICES["AMR"]},
        {"name": "Forklift", "devices": 2, "device": PRICES["Forklift"]},
    ]
    return tbsmip.Plant(**data)


def vehicle_cost(fleets):
    return sum(price * size for price, size in zip(PRICES.values(), fleets, strict=True))


def yearly_cost(plant, batch, fleets):
    wip = tbsmip.evaluate(plant, batch, list(fleets), model="refined").wip.total
    return math.inf if wip is None else YEAR * (HOLDING * wip + vehicle_cost(fleets))


# Several fleets


@pytest.mark.parametrize("budget", [None, 0.065])
def test_all_fleets_are_sized_under_one_budget(budget):
    plant = two_fleet_shop(budget)
    choices = [each for each in itertools.product(range(1, 5), repeat=2) if vehicle_cost(each) <= (budget or math.inf)]
    batch, fleets = min(itertools.product(range(1, 13), choices), key=lambda plan: yearly_cost(plant, *plan))
    advice = tbsmip.advise(plant, margin=0, simulate=False)
    assert (advice.plan.batches, advice.plan.fleets) == ((batch,), fleets)
    assert (fleets == (1, 1)) == bool(budget)
    assert advice.to_dict()["plan"]["fleets"] == [
        {"name": "AMR", "devices": fleets[0]},
        {"name": "Forklift", "devices": fleets[1]},
    ]


def test_each_fleet_keeps_its_own_margin_and_limit():
    # 1.9 busy AMRs need 3 for a margin of 10%. One forklift would keep a load waiting for 1 min, and two for 1/15.
    advice = tbsmip.advise(two_shuttles({"devices": 3}, {"devices": 4, "max_wait": 0.5}))
    assert advice.plan.fleets == (3, 2)
    assert str(advice).startswith("Plant: Run 2 Forklift vehicles instead of 4, keep 3 AMR vehicles, the fewest")
    assert 1 + advice.room == pytest.approx(3 / 1.9, rel=0.02)
    assert "then fleet AMR is overloaded. With one vehicle down, each fleet keeps up." in words(advice)

    amr, forklift = advice.to_dict()["fleets"]
    assert amr["pickup_wait"] == pytest.approx(erlang_c(3, 1.9) / 1.1, rel=0.05)
    assert forklift["utilization"] == pytest.approx(0.25, rel=0.02)
    fewer = {each.change.fleet: each.shortfalls for each in advice.alternatives if each.kind == "fewer"}
    assert fewer == {"AMR": ("margin",), "Forklift": ("max_wait",)}


def test_the_alternatives_vary_each_fleet(tmp_path):
    plant = two_fleet_shop()
    page = Page(plant, tmp_path, devices={"AMR": 2}, today=12, today_devices={"Forklift": 3})
    advice = page.advice
    assert (advice.plan.fleets, advice.today.plan.fleets) == ((2, 2), (3, 3))

    advised = yearly_cost(plant, advice.plan.batches, (2, 2))
    for name, fleets in [("One AMR vehicle fewer", (1, 2)), ("One Forklift vehicle fewer", (2, 1))]:
        amrs, forklifts, extra, *_ = page.row("alternatives", name)
        least = min(yearly_cost(plant, batch, fleets) for batch in range(5, 13))  # Smaller ones lack the margin.
        assert (int(amrs), int(forklifts)) == fleets
        assert float(extra.replace(",", "")) == three_digits(least - advised)

    (batch,) = advice.plan.batches
    assert page.row("fleets", "Forklift")[:3] == ["2", "3", f"{4 / batch / 2:.0%}"]
    assert page.row("loads", "Fleet AMR")[1:4] == ["2", f"{4 / batch / 2:.0%}", f"{4 / 12 / 3:.0%}"]
    assert "AMR vehicles. They are alike" in page.words("assumptions")
    assert "They serve In, Lathe." in page.words("assumptions")


def test_a_fleet_that_cannot_have_the_default_margin_is_named_and_the_other_keeps_it():
    plant = two_shuttles({"device_price": 10}, {"device_price": 1, "speed": 0.52}, costs={"budget": 25})
    advice = tbsmip.advise(plant, simulate=False)
    assert advice.plan.fleets == (2, 2)  # One forklift would be 96% busy.
    assert [warning for warning in advice.warnings if "room for 10%" in warning] == [
        'no plan gives fleet "AMR" room for 10% more demand; that takes more vehicles'
    ]


def test_a_fleet_whose_name_says_what_it_is_gets_no_second_noun():
    advice = tbsmip.advise(two_shuttles({"name": "AGV vehicles"}, {}), simulate=False)
    assert "Run 3 AGV vehicles and 1 Forklift vehicle," in words(advice)


def test_the_command_takes_fleets_by_name_and_writes_them(cli, tmp_path):
    tbsmip.save(two_fleet_shop(), tmp_path / "plant.toml")
    target = tmp_path / "plan.json"
    cli("advise", tmp_path / "plant.toml", "--devices", "Forklift=1,AMR=4", "--no-simulation", "-o", target)
    fleets = json.loads(target.read_text(encoding="utf-8"))["fleets"]
    assert [(fleet["name"], fleet["devices"]) for fleet in fleets] == [("AMR", 4), ("Forklift", 1)]


def test_the_map_draws_each_fleets_trips_apart(tmp_path):
    points = {"A": (0.0, 0.0), "B": (40.0, 0.0), "C": (40.0, 30.0), "D": (0.0, 30.0)}
    own = {name: (name,) for name in points}
    plant = two_shuttles({"devices": 3}, {"devices": 1}).with_floor(Floor(points, own, own))
    figures = Page(plant, tmp_path, problem="p1").section("floor").split("<figure")[1:]
    widths = {
        words_of(re.search("<figcaption>.*?</figcaption>", figure).group()): re.findall('stroke-width="(.*?)"', figure)
        for figure in figures
    }
    lighter = f"{9 * 0.5 / 1.9:.1f}"
    assert widths == {
        "Loaded trips of AMR": ["9.0"],
        "Empty trips of AMR": ["9.0"],
        "Loaded trips of Forklift": [lighter],
        "Empty trips of Forklift": [lighter],
    }


# Tours


def test_the_milk_run_takes_one_train_that_is_nearly_always_busy_and_has_room():
    advice = tbsmip.advise(tbsmip.load("milk-run"))
    assert advice.plan.fleets == (1,)
    # Of each 30 min, driving and stopping take 12.1, and 40 loads 15.5. That leaves 2.4 for more loads.
    assert advice.best.utilization == pytest.approx(27.6 / 30, abs=0.002)
    assert advice.room == pytest.approx(2.4 / 15.5, abs=0.005)
    assert "The fullest stretch, from Market to S1, is 83% full." in words(advice)  # 40 loads in 48 places.
    assert re.search(r"S3 +5 +0 +52% +5\n", str(advice))

    # Shorter intervals take a second train, as one would need over 25 min for 33 loads. At 35 min it is 97% full.
    shorter, longer = [each for each in advice.alternatives if each.kind == "interval"]
    assert (shorter.plan.devices, shorter.pickup_wait) == (2, pytest.approx(shorter.change.interval / 2, rel=0.1))
    assert (longer.change.interval, longer.shortfalls) == (35, ("margin",))


def test_a_longer_interval_that_spares_a_train_is_offered():
    advice = tbsmip.advise(tbsmip.load("milk-run").replace(fleet={"interval": 20}), simulate=False)
    assert advice.plan.devices == 2  # A round would take 12.1 + 15.5 x 2 / 3 = 22.4 min.
    assert str(advice).startswith("Milk run: With the interval held fixed, run 2 trains")
    assert "With a tour every 30 min, and 1 train, the plant keeps the limits too." in words(advice)


def test_the_page_draws_the_tour_as_wide_as_the_train_is_full(tmp_path):
    page = Page(tbsmip.load("milk-run"), tmp_path)
    drawing = page.section("tour-1").split("</figure>")[0]
    widths = sorted(float(width) for width in re.findall('stroke-width="(.*?)"', drawing))
    assert widths == pytest.approx([0.8, *[9 * loads / 40 for loads in range(5, 45, 5)]], abs=0.06)
    assert re.findall("<text.*?>(.*?)</text>", drawing)[:3] == ["1. Market", "2. S1", "3. S2"]
    assert page.row("tour-1", "Market") == ["0", "40", "83%", "40"]
    assert "One leaves Market every 30 min." in page.words("assumptions")


# The other kinds


def test_shared_trips_have_room_however_busy_the_vehicle_is():
    # A round takes 2 min and holds 4 loads, so the vehicle manages 2 loads a minute.
    advice = tbsmip.advise(shuttle(1.0, 3, empty_time=1.0, loads_per_trip=4))
    assert advice.plan.devices == 1
    assert advice.best.utilization > 0.8
    assert 1 + advice.room == pytest.approx(2, rel=0.04)
    (loads,) = numbers("A trip carries # loads on average.", words(advice))
    assert loads == pytest.approx(2 / advice.best.utilization, abs=0.06)


def test_under_congestion_more_vehicles_can_have_less_room():
    # c vehicles manage c (1 - 0.2 (c - 1)) trips a minute: 1, 1.6, 1.8, 1.6 and 1.
    advice = tbsmip.advise(shuttle(1.5, 5, congestion=0.2), simulate=False)
    assert (advice.plan.devices, advice.room) == (3, pytest.approx(0.2))
    assert advice.today.shortfalls == ("overloaded",)
    rooms = {each.kind: each.room.growth for each in advice.alternatives if each.kind in ("more", "fewer")}
    assert rooms == pytest.approx({"more": 0.1 / 1.5, "fewer": 0.1 / 1.5})
    assert advice.best.room.one_down
    assert not tbsmip.advise(shuttle(1.9, 5, congestion=0.2), simulate=False).feasible


def test_no_speed_is_shown_for_travel_times(tmp_path):
    distances = {"unit": "min", "stations": ["A", "B"], "matrix": [[0, 2.5], [2, 0]]}
    fleet = {"pickup_time": 1, "deposit_time": 1, "availability": 0.85}
    plant = tbsmip.Plant(
        time_unit="min", fleet=fleet, flows=[{"from": "A", "to": "B", "trips": 0.8}], distances=distances
    )
    page = Page(plant, tmp_path)
    assert page.advice.plan.devices == 7
    assert "87% busy" in page.words()  # 0.8 x 6.5 / 0.85 / 7.
    assert "Their travel times are those of the plant's chart." in page.words("assumptions")
    assert "They drive" not in page.words("assumptions")


def test_a_plant_with_no_fleet_gets_its_sizes_and_no_word_of_vehicles(tmp_path):
    data = shop(times=[1.2], setup=2.0, costs={"device": None}).to_dict()
    plant = tbsmip.Plant(**data | {"fleet": None, "distances": None})
    page = Page(plant, tmp_path, simulate=True, today=12)
    advice = page.advice

    wips = {batch: tbsmip.simulate(plant, batch, replications=4, loads=50_000).wip.total for batch in range(4, 12)}
    assert wips[advice.plan.batches[0]] <= 1.01 * min(wips.values())
    assert (advice.plan.fleets, advice.to_dict()["plan"]["fleets"], advice.to_dict()["one_down"]) == ((), [], None)
    body = words_of(page.markup.split("<body>")[1].split("<footer>")[0])
    assert not re.search("vehicle|fleet|train|trip", body + str(advice), flags=re.IGNORECASE)
    with pytest.raises(tbsmip.InputError, match="no fleet"):
        tbsmip.advise(plant, "fleet")
