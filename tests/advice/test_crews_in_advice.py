"""The advice for plants with crews, scrap and components, against figures worked out by hand."""

import dataclasses

import pytest

import tbsmip
from support.advised import HOLDING, YEAR, Page, numbers
from tbsmip.advice.search.plant_variants import with_attention
from tbsmip.network.build import network_of
from tbsmip.wip.crews.crew_work import CrewWork
from tbsmip.wip.workload import Workload

RATE, TIME = 0.35, 1.0


def cell(workers=1, rate=RATE, sizes=1, attended=1):
    """Two machines with a part type each, whose worker stays for the whole of each exponential job.

    With one worker the cell is one M/M/1 queue at twice the rate. With two it is two separate M/M/1 queues.
    """
    machines = ["Mill", "Lathe"]
    keys = {"time": TIME, "crew": "Operators", "attended": attended}
    return tbsmip.Plant(
        time_unit="min",
        currency="EUR",
        hours_per_day=8,
        days_per_week=5,
        costs={"wip": HOLDING},
        crews=[{"name": "Operators", "workers": workers}],
        stations=[{"name": "Dock", "kind": "io"}, *[{"name": n, **keys} for n in machines]],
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


def erratic_cell(rate):
    """One worker tends three machines with very uneven times, for a third of each job."""
    machines = ["Mill", "Lathe", "Drill"]
    keys = {"time": 1, "scv": 4, "crew": "Operators", "attended": 0.33}
    return tbsmip.Plant(
        costs={"wip": HOLDING},
        crews=[{"name": "Operators", "workers": 1}],
        stations=[{"name": "Dock", "kind": "io"}, *[{"name": name, **keys} for name in machines]],
        parts=[{"name": f"On {n}", "demand": rate, "route": ["Dock", n, "Dock"], "max_batch": 1} for n in machines],
    )


@pytest.fixture
def gloomy_model(monkeypatch):
    """A model that takes the worker to stay a fifth longer than is so. The simulation is not touched."""
    original = CrewWork.__init__

    def overrating(self, workload, constants=None):
        network = workload.network
        visits = dataclasses.replace(network.visits, attended=1.2 * network.visits.attended)
        original(self, Workload(dataclasses.replace(network, visits=visits)), constants)

    monkeypatch.setattr(CrewWork, "__init__", overrating)


def test_a_crew_that_only_the_model_finds_overloaded_still_gets_advice(gloomy_model):
    plant = erratic_cell(0.74)
    assert not tbsmip.evaluate(plant, 1, model="refined").feasible
    advice = tbsmip.advise(plant)
    assert advice.feasible
    assert advice.best.room.fullest_crew == "Operators"

    (option,) = [each for each in advice.alternatives if each.kind == "worker"]
    with_two = tbsmip.simulate(plant.replace(crews=[{"name": "Operators", "workers": 2}]), 1, seed=5)
    assert option.cost == pytest.approx(HOLDING * with_two.wip.total, rel=0.15)
    assert option.extra_cost_half_width < -0.3 * option.extra_cost


def test_without_simulation_an_overload_by_waiting_is_given_as_the_models_verdict(gloomy_model):
    (reason,) = tbsmip.advise(erratic_cell(0.74), simulate=False).reasons
    assert reason.startswith('by the model, the machines of crew "Operators"')
    assert "check by simulation" in reason


def test_no_warning_denies_a_margin_that_the_advice_has(gloomy_model):
    advice = tbsmip.advise(erratic_cell(0.68))
    assert advice.room > 0.1
    assert not [warning for warning in advice.warnings if "room for" in warning]


def test_an_overload_by_waiting_gives_the_simulated_capacity_and_the_cure():
    plant = cell(rate=0.9, attended=0.5)
    (reason,) = tbsmip.advise(plant).reasons
    # A machine loses less than if it always found a whole stay before it, which would make a job last 1.5.
    (met,) = numbers("they meet only about #% of the demand", reason)
    assert 100 / (0.9 * 1.5) < met < 100
    assert reason.startswith('in simulation, the machines of crew "Operators"')
    assert "give it 2 workers instead of 1" in reason
    assert not tbsmip.simulate(plant, 1).stable


def test_the_attention_of_a_crew_is_scaled_at_its_own_stops_only():
    route = ["Dock", "Mill", "Dock", "Lathe", "Mill", "Dock"]
    plant = tbsmip.Plant(
        crews=[{"name": "Operators", "workers": 1}, {"name": "Setters", "workers": 1}],
        stations=[
            {"name": "Dock", "kind": "io"},
            {"name": "Mill", "time": 1, "crew": "Operators", "attended": 0.8},
            {"name": "Lathe", "time": 1, "crew": "Setters"},
        ],
        parts=[{"name": "Hub", "demand": 0.1, "route": route, "attended": [0.4, 0.6, None]}],
    )
    visits = network_of(with_attention(plant, [0.5, 1.0])).visits
    assert visits.attended[visits.is_process].tolist() == pytest.approx([0.2, 0.6, 0.4])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_crew_without_work_changes_nothing(advice):
    plant = cell()
    spare = {"name": "Spare", "time": 1, "crew": "Idle"}
    with_idle = plant.replace(crews=[*plant.crews, {"name": "Idle", "workers": 1}], stations=[*plant.stations, spare])
    other = tbsmip.advise(with_idle)
    assert other.best.room.fullest_crew == "Operators"
    assert other.cost == pytest.approx(advice.cost, rel=0.03)


def test_a_limit_that_the_crew_puts_out_of_reach_names_the_crew():
    max_wip = (in_system(2 * RATE * TIME) + 2 * in_system(RATE * TIME)) / 2
    advice = tbsmip.advise(cell().replace(max_wip=max_wip), simulate=False)
    assert advice.reasons[-1].startswith('crew "Operators" is the bottleneck')
    assert tbsmip.advise(cell(workers=2).replace(max_wip=max_wip), simulate=False).feasible
