"""Whether the advice keeps a plant's limits in a long simulation. `benchmarks.advice` prints this table after its own.

Each generated shop has a plan, and its limits lie just above that plan's simulated figures. So a plan is known that
keeps them, while the cheapest plan without them does not.
`python -m benchmarks.advice_limits 0 3` prints the rows with those numbers.
"""

import sys
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import tbsmip
from benchmarks.tables import markdown
from tbsmip.advice.search.plant_variants import with_caps
from tbsmip.formulations.presets import objective_of
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.limited_shops import LIMIT_KEYS, LimitKey, with_binding_limits
from tbsmip.instances.planned_shops import PlannedShop, job_shop
from tbsmip.network.build import network_of
from tbsmip.network.caps import caps_of

RUNS = 10
LOADS_IN_A_RUN = 200_000
# These are far from the advice's seeds.
SEED_OF_LIMITS = 2_000_000
SEED_OF_CHECK = 3_000_000
# The limits lie so far above the known plan's figures. No plan changes a utilisation by much.
ROOM = 0.02
ROOM_OF_UTILIZATION = 0.005


class Case(NamedTuple):
    label: str
    shop: Callable[[], PlannedShop]
    keys: Sequence[LimitKey] = LIMIT_KEYS


CASES = [
    Case("`max_wip`, 8 types", lambda: job_shop(8, "chosen", seed=11), ["max_wip"]),
    Case("`max_lead_time`, 12 types", lambda: job_shop(12, seed=12), ["max_lead_time"]),
    Case("`max_utilization`, 8 types", lambda: job_shop(8, "chosen", seed=13), ["max_utilization"]),
    Case("`max_queue`, 8 types", lambda: job_shop(8, "given", seed=14), ["max_queue"]),
    Case("All four, three fleets with congestion", lambda: with_congestion(with_fleets(job_shop(8, seed=15), 3))),
    Case("All four, a tour and a second fleet", lambda: with_tour(with_fleets(job_shop(8, seed=16), 2))),
    Case("All four, shared trips", lambda: with_shared_trips(job_shop(8, seed=17), 1.5)),
    Case("`max_lead_time`, 200 types", lambda: job_shop(200, seed=18), ["max_lead_time"]),
]
HEADER = [
    "Shop with limits",
    "Limits",
    "Over, in the long run",
    "Beyond its noise",
    "Most used (%)",
    "Cost over the known plan (%)",
    "Time (s)",
]


def table(cases: Sequence[Case] = CASES) -> str:
    return markdown(HEADER, [row(case) for case in cases])


def row(case: Case) -> list[str]:
    shop = with_binding_limits(case.shop(), case.keys, model="refined")
    known = _long_run(shop.plant, shop.plan, SEED_OF_LIMITS)
    plant = _with_limits_above(shop.plant, known)

    began = time.perf_counter()
    advice = tbsmip.advise(plant, "p3", margin=0)
    seconds = f"{time.perf_counter() - began:.1f}"
    if advice.plan is None:
        return [case.label, str(len(known.limits)), "no advice", "", "", "", seconds]

    check = _long_run(plant, advice.plan, SEED_OF_CHECK)
    over = [limit for limit in check.limits if not limit.kept]
    surely_over = [limit for limit in over if limit.value - limit.half_width > limit.limit]
    most_used = max(limit.share_used for limit in check.limits)
    extra_cost = _cost(plant, check) / _cost(plant, known) - 1
    counts = [str(len(limits)) for limits in (check.limits, over, surely_over)]
    return [case.label, *counts, f"{100 * most_used:.1f}", f"{100 * extra_cost:+.1f}", seconds]


def _long_run(plant: tbsmip.Plant, plan: tbsmip.Plan, seed: int) -> tbsmip.Simulation:
    return tbsmip.simulate(
        plant, plan.batches, plan.fleets, lots=plan.lots, replications=RUNS, loads=LOADS_IN_A_RUN, seed=seed
    )


def _with_limits_above(plant: tbsmip.Plant, simulation: tbsmip.Simulation) -> tbsmip.Plant:
    values = []
    for limit in simulation.limits:
        room = ROOM_OF_UTILIZATION if limit.key == "max_utilization" else ROOM
        values.append(limit.value * (1 + room))
    return with_caps(plant, caps_of(network_of(plant)), values)


def _cost(plant: tbsmip.Plant, simulation: tbsmip.Simulation) -> float:
    return float(objective_of("p3", plant).costs(plant, simulation.measures).total[0])


if __name__ == "__main__":
    print(table([CASES[int(word)] for word in sys.argv[1:]] or CASES))
