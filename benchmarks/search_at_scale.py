"""The default solver for the refined model, with 3 s for a plant without limits and 5 s for one with them.

The times include building the problem. Under "one more vehicle", each type's lead time is limited to 2% above what it
is in the best plan with one vehicle more than P3 chooses. Under "dear trips", it is limited to 2% above that of a rule-
of-thumb plan, and trips cost three times as much as the WIP, so that nearly every limit binds. Three plants took part
in tuning the search: `shop-500`, `jobshop-100c`, and that of 500 types with dear trips, which was the hardest found.

The best known plan is the cheapest of this run's and the stored ones, which the present model scores again. One is from
a run with another seed and three times the effort. One is the exact solver's answer under the classic model and `fcfs`,
improved by steps alone, as the local search works without prices; the last column gives its gap. The hardest plant also
has the best of all the runs in tuning. None is proven. `python -m benchmarks.search_at_scale` searches for them anew.
"""

import json
import math
from pathlib import Path
from typing import Literal, NamedTuple

import tbsmip
from benchmarks.tables import markdown
from tbsmip.formulations.linear_problems import formulate
from tbsmip.instances.limited_shops import with_binding_limits, with_limits
from tbsmip.instances.planned_shops import PlannedShop, job_shop
from tbsmip.instances.realistic import Lots
from tbsmip.network.plan import Plan
from tbsmip.solvers import Search
from tbsmip.solvers.heuristics.polish import improve_all

STORED = Path(__file__).with_name("search_best.json")
SECONDS = {"none": 3, "one more vehicle": 5, "dear trips": 5}
LONG_EFFORT = 3
CLASSIC_SECONDS = 2
STEP_SECONDS = 2
ROOM = 0.02


class Case(NamedTuple):
    """A generated job shop, or with a `source` the plant of that name."""

    types: int
    lots: Lots | None
    rule: str
    problem: str
    limits: Literal["none", "one more vehicle", "dear trips"]
    seed: int = 0
    source: str = ""

    @property
    def name(self) -> str:
        plant = self.source or f"{self.types} types, lots {self.lots}"
        return f"{plant}, {self.rule}, {self.problem.upper()}"

    @property
    def key(self) -> str:
        return f"{self.name}, {self.limits}"


CASES = [
    Case(20, "given", "fcfs", "p3", "none", 101),
    Case(20, "chosen", "sttf", "p1", "none", 102),
    Case(100, "given", "sttf", "p3", "none", 103),
    Case(100, "chosen", "fcfs", "p3", "none", 104),
    Case(500, "given", "fcfs", "p1", "none", 105),
    Case(500, "chosen", "sttf", "p3", "none", source="shop-500"),
    Case(1000, "given", "sttf", "p3", "none", 106),
    Case(1000, "chosen", "fcfs", "p3", "none", 107),
    Case(20, "chosen", "fcfs", "p3", "one more vehicle", 108),
    Case(100, None, "fcfs", "p3", "one more vehicle", source="jobshop-100c"),
    Case(200, "given", "sttf", "p3", "one more vehicle", 109),
    Case(1000, "chosen", "fcfs", "p3", "one more vehicle", 110),
    Case(20, "given", "sttf", "p1", "dear trips", 111),
    Case(50, "chosen", "fcfs", "p3", "dear trips", 112),
    Case(300, "chosen", "sttf", "p1", "dear trips", 113),
    Case(500, "chosen", "fcfs", "p1", "dear trips", 1),
    Case(1000, "given", "fcfs", "p3", "dear trips", 114),
]
HEADER = ["Plant", "Limits", "Time (s)", "Vehicles", "Best known: vehicles", "Gap (%)", "By steps: gap (%)"]

StoredPlans = dict[str, Plan]


def run() -> str:
    stored = _load()
    tbsmip.solve(tbsmip.load("lot-shop"), model="refined", dispatch="sttf")  # The imports are not timed.
    return markdown(HEADER, [_row(case, stored[case.key]) for case in CASES])


def _row(case: Case, plans: StoredPlans) -> list[object]:
    plant = _plant(case, plans)
    result = tbsmip.solve(plant, case.problem, model="refined", time_limit=SECONDS[case.limits], explain_limits=False)
    own_cost = result.objective or math.inf
    costs = {method: _cost(plant, case, plan) for method, plan in plans.items()}
    known = [(costs[method], plan.devices) for method, plan in plans.items()]
    best_cost, best_devices = min([*known, (own_cost, result.devices or 0)])

    gaps = [_gap(cost, best_cost) for cost in (own_cost, costs.get("steps", math.inf))]
    return [case.name, case.limits, f"{result.seconds:.1f}", result.devices, best_devices, *gaps]


def _gap(cost: float, best_cost: float) -> str:
    return "no plan" if cost == math.inf else f"{100 * (cost / best_cost - 1):.3f}"


def _cost(plant: tbsmip.Plant, case: Case, plan: Plan) -> float:
    """What a plan costs under the refined model. It is infinite if it breaks a limit."""
    problem = formulate(plant, case.problem, model="refined")
    candidate = problem.variables.encode(plan.batches, plan.lots).tolist()
    costs, _ = problem.score([candidate + list(plan.fleets) * problem.chooses_fleet])
    return float(costs[0])


def _plant(case: Case, plans: StoredPlans) -> tbsmip.Plant:
    """The case's plant, with its limits if the plan that they come from is known."""
    if case.source:
        file = Path(__file__).with_name(f"{case.source}.json")
        plant = tbsmip.load(file if file.exists() else case.source).with_dispatch(case.rule)
    else:
        shop = job_shop(case.types, case.lots, case.seed)
        plant = shop.plant.with_dispatch(case.rule)
        if case.limits == "dear trips":
            return with_binding_limits(PlannedShop(plant, shop.plan), ["max_lead_time"], ROOM, "refined").plant
    if "limits" in plans:
        return with_limits(PlannedShop(plant, plans["limits"]), ["max_lead_time"], ROOM, "refined").plant
    return plant


def _load() -> dict[str, StoredPlans]:
    stored = {}
    for key, plans in json.loads(STORED.read_text(encoding="utf-8")).items():
        stored[key] = {method: Plan(tuple(plan[0]), tuple(plan[1]), plan[2]) for method, plan in plans.items()}
    return stored


def record() -> None:
    """Search for the plans that are stored. It takes about two minutes. Those from other sources stay."""
    stored = _load()
    lines = []
    for case in CASES:
        found = stored.get(case.key, {}) | _search(case)
        plans = {method: [plan.batches, plan.lots, plan.devices] for method, plan in found.items()}
        lines.append(f"{json.dumps(case.key)}: {json.dumps(plans, separators=(',', ':'))}")
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _search(case: Case) -> StoredPlans:
    options = {"model": "refined", "explain_limits": False}
    plans = {}
    if case.limits == "one more vehicle":
        free_plant = _plant(case, {})
        devices = tbsmip.solve(free_plant, "p3", **options).devices
        plans["limits"] = tbsmip.solve(free_plant, "p1", devices=devices + 1, **options).plan
    plant = _plant(case, plans)
    longer = {"solver": "local-search", "settings": {"effort": LONG_EFFORT}, "seed": 1}
    plans["long"] = tbsmip.solve(plant, case.problem, **longer, **options).plan
    plans["steps"] = _by_steps(plant, case)
    return {method: plan for method, plan in plans.items() if plan}


def _by_steps(plant: tbsmip.Plant, case: Case) -> Plan | None:
    classic = tbsmip.solve(
        plant, case.problem, solver="exact", dispatch="fcfs", time_limit=CLASSIC_SECONDS, explain_limits=False
    )
    problem = formulate(plant, case.problem, model="refined")
    start = problem.upper
    if classic.plan:
        start = problem.encode(classic.batches, classic.devices, classic.lots)
    search = Search(problem, time_limit=STEP_SECONDS)
    improve_all(search, [start])
    return None if search.incumbent is None else problem.plan(search.incumbent)


if __name__ == "__main__":
    record()
