"""The exact solver at 200 part types, without and with scrap, branches and three levels of components.

A row has five pairs of generated plants. In the second of a pair, half of the operations scrap 0.5% to 15%, and three
quarters of the routes have a branch. Its times are scaled so that it is as busy as the first. Times are the
processor's, and include building the problem. The limit is 10 s. A ratio is that of one pair, whose two plants have
different optima and so need different numbers of boxes.
"""

import statistics
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import tbsmip
from benchmarks.tables import markdown
from tbsmip.instances.limited_shops import with_binding_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.instances.realistic import Lots
from tbsmip.instances.routed_shops import routed_shop, with_routings

TYPES = 200
SEEDS = range(31, 36)
SECONDS = 10
PROOF = 1e-6

Pair = tuple[tbsmip.Plant, tbsmip.Plant]


class Case(NamedTuple):
    label: str
    make: Callable[[int], Pair]
    problem: str
    gap: float = PROOF


class Run(NamedTuple):
    seconds: float
    reached_gap: bool


def generated(setups: bool) -> Callable[[int], Pair]:
    def make(seed: int) -> Pair:
        plant = tbsmip.generate(TYPES, mixed=seed % 2 == 1, setups=setups, machines=3 if setups else 1, seed=seed)
        return plant, with_routings(plant, seed)

    return make


def job_shops(lots: Lots | None = None) -> Callable[[int], Pair]:
    return lambda seed: (job_shop(TYPES, lots, seed).plant, routed_shop(TYPES, lots, seed).plant)


def with_max_wip(seed: int) -> Pair:
    shops = job_shop(TYPES, None, seed), routed_shop(TYPES, None, seed)
    plain, routed = (with_binding_limits(shop, ["max_wip"]).plant for shop in shops)
    return plain, routed


def cases() -> Iterator[Case]:
    yield Case("Sizes to 10, P1", generated(setups=False), "p1")
    yield Case("Sizes to 10, setups, P1", generated(setups=True), "p1")
    yield Case("Job shops, P1", job_shops(), "p1")
    yield Case("Job shops, P3", job_shops(), "p3")
    yield Case("Job shops, given lots, P1", job_shops("given"), "p1")
    yield Case("Job shops, chosen lots, P1, to 0.1%", job_shops("chosen"), "p1", gap=1e-3)
    yield Case("Job shops, `max_wip`, P1, to 0.1%", with_max_wip, "p1", gap=1e-3)


def solve(plant: tbsmip.Plant, case: Case) -> Run:
    began = time.process_time()
    result = tbsmip.solve(plant, case.problem, solver="exact", gap=case.gap, time_limit=SECONDS, explain_limits=False)
    seconds = time.process_time() - began
    return Run(seconds, result.gap is not None and result.gap <= case.gap)


def measure(case: Case) -> list[str]:
    pairs = [[solve(plant, case) for plant in case.make(seed)] for seed in SEEDS]
    row = [case.label]
    for runs in zip(*pairs, strict=True):
        reached = sum(each.reached_gap for each in runs)
        median = statistics.median(each.seconds for each in runs)
        row += [f"{reached} of {len(runs)}", f"{median:.3f}"]
    ratios = [routed.seconds / plain.seconds for plain, routed in pairs]
    return [*row, f"{statistics.median(ratios):.1f}", f"{max(ratios):.1f}"]


def run() -> str:
    tbsmip.solve(routed_shop(20).plant, "p3")  # Imports are not solving.
    header = ["Plants", "Proven without", "Median (s)", "Proven with", "Median (s)", "Median ratio", "Worst ratio"]
    return markdown(header, [measure(case) for case in cases()])


if __name__ == "__main__":
    print(run())
