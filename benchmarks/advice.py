"""`advise` with a margin of 0, against the best plan that a long simulated search found, and beside `solve` with p3.

The 30 generated job shops, cells and lines have 4 to 20 part types, real costs and a plan for today. They mix chosen
lots, containers and plain batches, paced and random release, breakdowns, `fcfs` and `sttf`. Eight have a `max_wait`
that binds. `python -m benchmarks.advice_search` found their best plans, with about 120 million trips for each shop.

Each plan is then simulated for about 10 million trips, on the same fresh random numbers. A plan that costs less than
the best known one counts as 0% above it. That figure and the error in a stated cost include the long run's own noise,
whose 95% half-widths are given below them. An interval holds if the two costs differ by no more than the root of the
sum of their squared half-widths. `solve` uses the classic model. Times are by the clock, on all cores, and leave out
imports and compilation. The plant of 500 types is a job shop with chosen lots, and runs in a process of its own.
`python -m benchmarks.advice 0 3 7` prints a line for each of those shops.

The last table is of eight more shops, whose limits lie 2% above the simulated figures of a known plan, or 0.5% for a
utilisation. The advised plan is simulated afresh for 2 million loads. "Most used" is the highest figure of that run
over its limit. `python -m benchmarks.advice_limits 0 3` prints those rows.
"""

import math
import multiprocessing
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

import tbsmip
from benchmarks import advice_limits
from benchmarks.advice_pricing import ShopPricer
from benchmarks.advice_search import best_known
from benchmarks.advice_shops import shop, shops
from benchmarks.tables import markdown, median_and_worst
from tbsmip.arrays import Floats

RUNS = 10
TRIPS_IN_A_RUN = 1_000_000
FIRST_SEED = 1_000_000  # Far from the seeds of the search and of the advice.
LARGE_TYPES = 500


class Answer(NamedTuple):
    """A plan, what is said of its cost per time unit, and the time that it took to find."""

    plan: tbsmip.Plan
    cost: float
    half_width: float | None
    seconds: float


class LongRun(NamedTuple):
    """A plan's cost in each run, and its mean wait for a pick-up."""

    costs: Floats
    wait: float


@dataclass(frozen=True)
class Outcome:
    """How one answer fares in the long run. The costs' figures and the wait's excess are percentages.

    Attributes:
        above_best: The cost above that of the best known plan. It is negative if the answer costs less.
        above_best_half_width: The half-width of that difference.
        error: The stated cost above the long run's.
        long_run_half_width: The half-width of the long run's cost.
        interval_holds: Whether the stated interval holds the long run's cost. None if no interval is stated.
        wait_excess: The wait above `max_wait`, or 0. None if the plant has no such limit.
        extra_vehicles: The vehicles beyond those of the best known plan.
        seconds: The time that the answer took.
    """

    above_best: float
    above_best_half_width: float
    error: float
    long_run_half_width: float
    interval_holds: bool | None
    wait_excess: float | None
    extra_vehicles: int
    seconds: float

    def __str__(self) -> str:
        words = [
            f"{self.above_best:+.2f}% +/- {self.above_best_half_width:.2f} on the best",
            f"error {self.error:+.2f}% +/- {self.long_run_half_width:.2f}",
        ]
        if self.interval_holds is not None:
            words.append("held" if self.interval_holds else "missed")
        if self.wait_excess is not None:
            words.append(f"wait {self.wait_excess:.1f}% over")
        words += [f"{self.extra_vehicles:+} vehicles", f"{self.seconds:.1f} s"]
        return ", ".join(words)


def run() -> str:
    _warm_up()
    pairs = [compare(plant) for plant in shops()]
    advised = [of_advice for of_advice, _ in pairs]
    solved = [of_solver for _, of_solver in pairs]
    return f"{_figure_table(advised, solved)}\n\n{_count_table(advised, solved)}\n\n{advice_limits.table()}"


def _figure_table(advised: list[Outcome], solved: list[Outcome]) -> str:
    of_solver = _figures(solved)
    rows = [[label, *cells, *of_solver[label]] for label, cells in _figures(advised).items()]

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        seconds, megabytes = process.submit(_advise_large_plant).result()
    rows.append([f"{LARGE_TYPES} types: time (s)", "", f"{seconds:.1f}", "", ""])
    if megabytes is not None:
        rows.append([f"{LARGE_TYPES} types: peak memory (MB)", "", f"{megabytes:.0f}", "", ""])
    return markdown(["", "`advise`, median", "`advise`, worst", "`solve`, median", "`solve`, worst"], rows)


def _count_table(advised: list[Outcome], solved: list[Outcome]) -> str:
    of_solver = _counts(solved)
    rows = [[label, count, of_solver[label]] for label, count in _counts(advised).items()]
    return markdown(["Shops", "`advise`", "`solve`"], rows)


def compare(plant: tbsmip.Plant) -> tuple[Outcome, Outcome]:
    """The outcomes of `advise` and of `solve`."""
    advised = _advise(plant)
    solved = _solve(plant)
    best = best_known()[plant.name].plan
    pricer = ShopPricer(plant)
    duration = pricer.duration(best, TRIPS_IN_A_RUN)
    long_runs = {plan: _long_run(pricer, plan, duration) for plan in {best, advised.plan, solved.plan}}
    return _judge(plant, advised, best, long_runs), _judge(plant, solved, best, long_runs)


def _advise(plant: tbsmip.Plant) -> Answer:
    began = time.perf_counter()
    advice = tbsmip.advise(plant, margin=0)
    return Answer(advice.plan, advice.cost, advice.cost_half_width, time.perf_counter() - began)


def _solve(plant: tbsmip.Plant) -> Answer:
    began = time.perf_counter()
    result = tbsmip.solve(plant, "p3")
    return Answer(result.plan, result.objective, None, time.perf_counter() - began)


def _warm_up() -> None:
    """Pay for the imports and the compilation, on a small shop under each dispatch rule."""
    for seed in 25, 7:
        _advise(shop(seed))


def _advise_large_plant() -> tuple[float, float | None]:
    """The seconds, and this process's peak resident memory in megabytes where Linux tells it."""
    _warm_up()
    seconds = _advise(shop(0, LARGE_TYPES)).seconds
    # The peak that `resource` gives would include that of the parent process.
    status = Path("/proc/self/status")
    if not status.exists():
        return seconds, None
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", status.read_text(encoding="utf-8"))
    return seconds, int(kibibytes) * 1024 / 1e6


def _long_run(pricer: ShopPricer, plan: tbsmip.Plan, duration: float) -> LongRun:
    runs = [pricer.price(plan, duration, FIRST_SEED + index) for index in range(RUNS)]
    costs = np.array([each.cost for each in runs])
    wait = np.mean([each.wait for each in runs])
    return LongRun(costs, float(wait))


def _judge(plant: tbsmip.Plant, answer: Answer, best: tbsmip.Plan, long_runs: dict[tbsmip.Plan, LongRun]) -> Outcome:
    costs, wait = long_runs[answer.plan]
    best_costs = long_runs[best].costs
    cost = float(costs.mean())
    half_width = _half_width(costs)
    differences = costs - best_costs

    interval_holds = None
    if answer.half_width is not None:
        interval_holds = abs(answer.cost - cost) <= math.hypot(answer.half_width, half_width)
    wait_excess = None
    if plant.fleet.max_wait:
        wait_excess = max(0.0, 100 * (wait / plant.fleet.max_wait - 1))
    return Outcome(
        above_best=100 * float(differences.mean() / best_costs.mean()),
        above_best_half_width=100 * _half_width(differences) / float(best_costs.mean()),
        error=100 * (answer.cost / cost - 1),
        long_run_half_width=100 * half_width / cost,
        interval_holds=interval_holds,
        wait_excess=wait_excess,
        extra_vehicles=answer.plan.devices - best.devices,
        seconds=answer.seconds,
    )


def _half_width(values: Floats) -> float:
    """That of the mean's 95% interval. The infinite cost of an unstable plan is not in doubt."""
    if np.isinf(values).any():
        return 0.0
    return float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))


def _figures(outcomes: list[Outcome]) -> dict[str, list[str]]:
    """The median and the worst of each figure, by the label of its row."""
    excesses = [each.wait_excess for each in outcomes if each.wait_excess is not None]
    return {
        "Cost above the best plan (%)": _unsigned([max(0.0, each.above_best) for each in outcomes], 2),
        "The half-width of that difference (%)": _unsigned([each.above_best_half_width for each in outcomes], 2),
        "Error in the stated cost (%)": median_and_worst([each.error for each in outcomes], 2),
        "The long run's own half-width (%)": _unsigned([each.long_run_half_width for each in outcomes], 2),
        "Wait above `max_wait` (%)": _unsigned(excesses, 1),
        "Time (s)": _unsigned([each.seconds for each in outcomes], 1),
    }


def _unsigned(values: list[float], decimals: int) -> list[str]:
    return [cell.lstrip("+") for cell in median_and_worst(values, decimals)]


def _counts(outcomes: list[Outcome]) -> dict[str, str]:
    """In how many shops each thing is so, by the label of its row."""
    holds = [each.interval_holds for each in outcomes if each.interval_holds is not None]
    excesses = [each.wait_excess for each in outcomes if each.wait_excess is not None]
    truths = {
        "The stated 95% interval holds": holds,
        "Cheaper than the best known plan": [each.above_best < 0 for each in outcomes],
        "Cheaper beyond the noise": [each.above_best < -each.above_best_half_width for each in outcomes],
        "More vehicles than the best known plan": [each.extra_vehicles > 0 for each in outcomes],
        "`max_wait` exceeded": [excess > 0 for excess in excesses],
    }
    return {label: f"{sum(flags)} of {len(flags)}" if flags else "" for label, flags in truths.items()}


def main(seeds: list[int]) -> None:
    """Print a line for each of these shops, or the tables of all if none is named."""
    if not seeds:
        print(run())
        return
    _warm_up()
    for seed in seeds:
        plant = shop(seed)
        advised, solved = compare(plant)
        print(f"{plant.name}. advise: {advised}. solve: {solved}", flush=True)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]])
