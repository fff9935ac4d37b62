"""The exact solver with limits, with several fleets, and with 500 types whose lots are chosen. The problem is P3.

A row has generated job shops without lots, with given lots and with chosen lots, in equal numbers, unless it says
otherwise. It gives the gap that is asked for and the time limit, which includes building the problem. "One more
vehicle" limits every lead time to 2% above that in the best plan with one vehicle more than the optimum has. The other
limits are those of `with_binding_limits`, which makes trips dear so that the limits bind hard.
"""

import statistics
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import tbsmip
from benchmarks.tables import markdown
from tbsmip.instances.handling_shops import with_congestion, with_fleets
from tbsmip.instances.limited_shops import LIMIT_KEYS, LimitKey, with_binding_limits, with_limits
from tbsmip.instances.planned_shops import PlannedShop, job_shop
from tbsmip.instances.realistic import Lots
from tbsmip.network.plan import plan_of

PROOF = 1e-6
EVERY_KIND_OF_LOT: tuple[Lots | None, ...] = (None, "given", "chosen")


class Case(NamedTuple):
    label: str
    plants: Sequence[tbsmip.Plant]
    gap: float
    seconds: float


def shops(types: int, seeds: Sequence[int], lots: Sequence[Lots | None] = EVERY_KIND_OF_LOT) -> list[PlannedShop]:
    return [job_shop(types, kind, seed) for kind in lots for seed in seeds]


def with_one_more_vehicle(plant: tbsmip.Plant) -> tbsmip.Plant:
    free = tbsmip.solve(plant, "p3", gap=1e-4)
    assert free.devices is not None
    best = tbsmip.solve(plant, "p1", devices=free.devices + 1, gap=1e-4)
    assert best.batches is not None
    plan = plan_of(best.batches, best.lots or best.batches, [free.devices + 1])
    return with_limits(PlannedShop(plant, plan), ["max_lead_time"]).plant


def limited(*keys: LimitKey) -> Callable[[PlannedShop], tbsmip.Plant]:
    return lambda shop: with_binding_limits(shop, keys).plant


def cases() -> Iterator[Case]:
    kinds = {"lead times of one more vehicle": lambda shop: with_one_more_vehicle(shop.plant)}
    kinds |= {f"`{key}`": limited(key) for key in LIMIT_KEYS}
    kinds["all four limits"] = limited(*LIMIT_KEYS)
    for types, seeds, gap, seconds in (20, (21, 22, 23), PROOF, 5), (100, (21, 22), 0.01, 10):
        for label, limit in kinds.items():
            yield Case(f"{types} types, {label}", [limit(shop) for shop in shops(types, seeds)], gap, seconds)
    library_plant = with_one_more_vehicle(tbsmip.load("jobshop-100c"))
    yield Case("jobshop-100c, lead times of one more vehicle", [library_plant], 0.01, 10)

    fleets = [with_fleets(shop, 3, "parts" if shop.seed % 2 else "stations") for shop in shops(100, (21, 22))]
    yield Case("100 types, 3 fleets", [shop.plant for shop in fleets], PROOF, 5)
    yield Case("100 types, 3 fleets with congestion", [with_congestion(shop).plant for shop in fleets], PROOF, 5)
    yield Case("500 types, chosen lots", [shop.plant for shop in shops(500, (21, 22, 23), ["chosen"])], 1e-3, 3)
    many_lots = tbsmip.load(Path(__file__).with_name("shop-500.json")).with_dispatch("fcfs")
    yield Case("shop-500, with 635,000 options of batch and lot", [many_lots], 1e-3, 3)


def measure(case: Case) -> list[str]:
    results = []
    for plant in case.plants:
        results.append(
            tbsmip.solve(plant, "p3", solver="exact", gap=case.gap, time_limit=case.seconds, explain_limits=False)
        )
    reached = sum(result.status == "optimal" for result in results)
    seconds = [result.seconds for result in results]
    gaps = [result.gap for result in results if result.gap is not None]
    worst_gap = f"{100 * max(gaps):.3f}" if len(gaps) == len(results) else "no answer"
    asked = "A proof" if case.gap == PROOF else f"{case.gap:.1%}"
    times = f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"
    return [case.label, f"{asked} in {case.seconds:g} s", f"{reached} of {len(results)}", *times, worst_gap]


def run() -> str:
    tbsmip.solve(tbsmip.generate(devices=50))  # Imports are not solving.
    header = ["Plants", "Asked for", "Reached", "Median (s)", "Slowest (s)", "Worst gap (%)"]
    return markdown(header, [measure(case) for case in cases()])


if __name__ == "__main__":
    print(run())
