"""The advice for plants with crews, scrap and components, against figures worked out by hand."""

import pytest

import tbsmip
from support.advised import HOLDING, YEAR, Page, numbers

RATE, TIME = 0.35, 1.0


def cell(workers=1, rate=RATE, sizes=1):
    """Two machines with a part type each, whose worker stays for the whole of each exponential job.

    With one worker the cell is one M/M/1 queue at twice the rate. With two it is two separate M/M/1 queues.
    """
    machines = ["Mill", "Lathe"]
    return tbsmip.Plant(
        time_unit="min",
        currency="EUR",
        hours_per_day=8,
        days_per_week=5,
        costs={"wip": HOLDING},
        crews=[{"name": "Operators", "workers": workers}],
        stations=[{"name": "Dock", "kind": "io"}, *[{"name": n, "time": TIME, "crew": "Operators"} for n in machines]],
        parts=[{"name": f"On {n}", "demand": rate, "route": ["Dock", n, "Dock"], "max_batch": sizes} for n in machines],
    )


def in_system(load):
    return load / (1 - load)


@pytest.fixture(scope="module")
def advice():
    return tbsmip.advise(cell())


def test_a_crew_that_gives_way_first_is_the_bottleneck(advice):
    assert advice.room == pytest.approx(1 / (2 * RATE * TIME) - 1, abs=0.03)
    data = advice.to_dict()
    assert (data["bottleneck"], data["fullest_crew"]) == (None, "Operators")
    assert data["crews"][0]["utilization"] == pytest.approx(2 * RATE * TIME, abs=0.01)
    words = " ".join(str(advice).split())
    assert "Crew Operators is the bottleneck." in words
    assert "then crew Operators is overloaded" in words


def test_one_more_worker_saves_the_difference_between_one_queue_and_two(advice):
    saving = HOLDING * (in_system(2 * RATE * TIME) - 2 * in_system(RATE * TIME))
    (option,) = [each for each in advice.alternatives if each.kind == "worker"]
    assert (option.change.crew, -option.extra_cost) == ("Operators", pytest.approx(saving, rel=0.05))
    assert option.room.growth == pytest.approx(1 / (RATE * TIME) - 1, abs=0.06)

    words = " ".join(str(advice).split())
    assert numbers("One more worker for Operators would save # ±", words) == [pytest.approx(YEAR * saving, rel=0.06)]
    assert "held fixed" not in words


def test_a_crew_with_a_worker_for_each_machine_is_no_bottleneck():
    advice = tbsmip.advise(cell(workers=2))
    assert advice.best.room.fullest_crew is None
    assert advice.best.room.bottleneck in ("Mill", "Lathe")
    assert not [each for each in advice.alternatives if each.kind == "worker"]


def test_a_stated_margin_that_the_crew_cannot_have_is_refused_by_name():
    advice = tbsmip.advise(cell(rate=0.45), margin=0.2, simulate=False)
    assert not advice.feasible
    assert numbers('as crew "Operators" has at most #%', advice.reasons[0]) == [pytest.approx(100 / 9, abs=0.6)]
    assert advice.reasons[0].endswith("add a worker")


def test_the_default_margin_gives_way_to_a_full_crew_with_a_warning():
    advice = tbsmip.advise(cell(rate=0.47, sizes=2), simulate=False)
    assert advice.feasible
    assert any(warning.startswith('no plan gives crew "Operators"') for warning in advice.warnings)


def test_an_overloaded_crew_leaves_no_advice_and_is_named():
    advice = tbsmip.advise(cell(rate=0.6))
    assert not advice.feasible
    assert "Operators" in " ".join(advice.reasons)


def test_the_page_shows_the_crew_and_the_machines_waits(tmp_path):
    page = Page(cell(), tmp_path, simulate=True)
    workers, busy, _, waiting = page.row("crews", "Operators")
    assert (workers, busy) == ("1", "70%")
    # A machine waits while it has a lot and the other one is at work. Its own work takes 35% of the time.
    _, _, machine_busy, running, _, unmanned, _ = page.row("loads", "Mill")
    assert running == "35%"
    assert float(machine_busy[:-1]) == pytest.approx(35 + float(unmanned[:-1]), abs=1)
    assert float(waiting[:-1]) == pytest.approx(float(unmanned[:-1]), abs=1)
    assert "Wages are not counted" in page.words("assumptions")


def test_a_plant_without_scrap_or_components_lists_no_parts_to_start(advice):
    assert "Started" not in str(advice)


def test_the_parts_to_start_and_the_critical_path(tmp_path):
    """A pump has two shafts. Each is made on an M/M/1 machine, which scraps a fifth of pumps and half of shafts."""
    plant = tbsmip.Plant(
        time_unit="h",
        stations=[
            {"name": "Dock", "kind": "io"},
            {"name": "Bench", "time": 0.5, "scrap": 0.2},
            {"name": "Lathe", "time": 0.2, "scrap": 0.5},
        ],
        parts=[
            {
                "name": "Pump",
                "demand": 0.8,
                "route": ["Dock", "Bench", "Dock"],
                "max_batch": 1,
                "components": {"Shaft": 2},
            },
            {"name": "Shaft", "route": ["Dock", "Lathe", "Dock"], "max_batch": 1},
        ],
    )
    page = Page(plant, tmp_path)
    # 1 pump an hour is started, and so 4 shafts. Their lead times are 1 / (2 - 1) and 1 / (5 - 4) hours.
    assert page.rows("starts") == [
        ["Part type", "Needed an hour", "Started", "Critical path, min"],
        ["Pump", "0.8", "1", "120"],
        ["Shaft", "2", "4", "60"],
    ]
    assert "Critical path, min" in str(page.advice)


@pytest.mark.slow
def test_the_advice_improves_the_hub_cell():
    plant = tbsmip.load("hub-cell")
    advice = tbsmip.advise(plant)
    assert advice.saving > 3 * advice.saving_half_width
    today, advised = [
        tbsmip.simulate(plant, list(plan.batches), lots=list(plan.lots), seed=99)
        for plan in (advice.today.plan, advice.plan)
    ]
    assert advised.wip.total < today.wip.total
