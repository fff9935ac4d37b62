"""Today's plan in `evaluate`, `simulate` and `verify`, and the warning of a fleet that is barely stable."""

import pytest

import tbsmip

SHORT = {"loads": 4_000}
ROUTE = ["Store", "Press", "Store"]


def press(*todays_sizes, devices=1):
    """A press with paced releases, at which the classic model asks for larger lots than the simulation does.

    Each of its part types takes the keys of one of `todays_sizes`. Six keep it running for 80% of the time.
    """
    parts = []
    for index, sizes in enumerate(todays_sizes):
        parts.append({"name": f"P{index}", "demand": 2 / 15, "route": ROUTE, "sizes": [10], "max_lot": 2000, **sizes})
    return tbsmip.Plant(
        time_unit="min",
        release_scv=0,
        costs={"cycle_stock": True},
        fleet={"devices": devices, "speed": 60},
        stations=[{"name": "Store", "kind": "io"}, {"name": "Press", "time": 1, "setup": 60, "scv": 0}],
        parts=parts,
        distances={"stations": ["Store", "Press"], "matrix": [[0, 5], [5, 0]]},
    )


def press_at(lot, devices=1):
    return press(*[{"today": 10, "today_lot": lot}] * 6, devices=devices)


@pytest.mark.parametrize("command", ["evaluate", "simulate"])
def test_without_batches_a_command_takes_todays_plan_and_says_so(cli, command):
    options = ["--loads", 2_000] if command == "simulate" else []
    default = cli(command, "lot-shop", *options, "--json").json
    given = cli(command, "lot-shop", *options, "--batches", "40,32,12,200", "--lots", "240,160,24,600", "--json").json
    assert (default["lots"], default["devices"], default["wip"]) == (given["lots"], 2, given["wip"])
    assert (default["defaulted_to_today"], given["defaulted_to_today"]) == (True, False)
    assert "40,32,12,200 (today's, as none were given)" in cli(command, "lot-shop", *options).out


def test_given_batches_go_with_todays_lots_if_all_are_known():
    assert tbsmip.evaluate(press_at(300), 10).lots == (300,) * 6
    with pytest.raises(tbsmip.InputError, match="lots: they are missing"):
        tbsmip.evaluate(press({"today_lot": 300}, {}), 10)


def test_given_lots_and_vehicles_go_with_todays_batches():
    found = tbsmip.evaluate(press_at(300), devices=3, lots=500)
    assert (found.batches, found.lots, found.devices) == ((10,) * 6, (500,) * 6, 3)


@pytest.mark.parametrize("function", [tbsmip.evaluate, tbsmip.simulate])
def test_without_all_of_todays_sizes_the_batches_are_needed(function):
    with pytest.raises(tbsmip.InputError, match="batches: they are missing; pass --batches"):
        function(press({}, {}))
    with pytest.raises(tbsmip.InputError, match='part "P1" has no "today"'):
        function(press({"today_lot": 300}, {}))


def test_verify_says_that_todays_plan_beats_the_answer_and_leaves_the_answers_as_they_were():
    plant = press_at(300)
    result = tbsmip.solve(plant, top=2)
    check = tbsmip.verify(plant, result, **SHORT)
    today = check.today
    assert (result.lots, today.lots) == ((410,) * 6, (300,) * 6)
    assert today.simulated == pytest.approx(today.simulation.wip.total + today.simulation.stock)
    by_model = tbsmip.evaluate(plant, 10, lots=300)
    assert today.objective == pytest.approx(by_model.wip.total + by_model.stock)
    assert today.difference == pytest.approx(today.simulated - check.answers[check.lowest].simulated)
    assert check.today_is_better
    assert "\nToday   10,10" in str(check)
    assert "Today's plan beats answer 1" in str(check)

    without_today = tbsmip.verify(press(*[{}] * 6), result, **SHORT)
    assert without_today.to_dict()["today"] is None
    assert (check.answers, check.verdict) == (without_today.answers, without_today.verdict)


@pytest.mark.parametrize(
    ("lot", "words"),
    [
        (100, "Today's plan is unstable"),  # Setups take 48% of the press's time.
        (410, "Today's plan is answer 1."),
        (1500, "Today's plan costs more than the lowest answer"),
    ],
)
def test_verify_says_how_else_todays_plan_stands(lot, words):
    plant = press_at(lot)
    check = tbsmip.verify(plant, tbsmip.solve(plant), **SHORT)
    assert not check.today_is_better
    assert words in str(check)


def test_verify_says_what_weakens_the_comparison_with_today():
    plant = press({"today_lot": 300}, {}, devices=2)
    unknown_size, other_fleet = tbsmip.verify(plant, tbsmip.solve(plant, devices=1), **SHORT).warnings
    assert 'part "P1" is not in the file' in unknown_size
    assert "today's plan has 2 vehicles and answer 1 has 1" in other_fleet


@pytest.mark.parametrize(("trips", "is_barely_stable"), [(0.9, False), (0.98, True)])
def test_a_fleet_is_barely_stable_if_5_percent_more_trips_fill_it(trips, is_barely_stable):
    plant = tbsmip.Plant(  # A trip takes 1, and the way back no time, so the vehicle is busy for `trips` of its time.
        fleet={"speed": 1.0, "travel_scv": 0},
        flows=[{"from": "A", "to": "B", "trips": trips}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [0, 0]]},
    )
    check = tbsmip.verify(plant, tbsmip.solve(plant), **SHORT)
    assert ("a fleet of 1 vehicle is barely stable" in str(check)) == is_barely_stable


def test_the_smallest_nearest_first_fleet_of_egbelus_shop_is_barely_stable(cli):
    options = ["--problem", "fleet", "--dispatch", "sttf", "--top", 1, "--replications", 2, "--loads", 4_000]
    outcome = cli("solve", "egbelu", *options, "--verify", "--json")
    (warning,) = outcome.json["verification"]["warnings"]
    assert "a fleet of 8 vehicles is barely stable" in warning
    assert warning in outcome.err


def test_a_plant_that_allows_one_size_of_each_type_needs_no_batches():
    stations = [{"name": "Dock", "kind": "io"}, {"name": "Saw", "time": 1}]
    parts = [{"name": "Shaft", "demand": 0.5, "sizes": [4], "route": ["Dock", "Saw", "Dock"]}]
    plant = tbsmip.Plant(stations=stations, parts=parts)
    evaluation = tbsmip.evaluate(plant, None)
    assert (evaluation.batches, evaluation.defaulted_to_today) == ((4,), True)
