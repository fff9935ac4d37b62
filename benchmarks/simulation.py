"""The simulator against a plain SimPy model of the same plant (`benchmarks/simpy_peer.py`), both on one core.

Speeds are loaded trips per second of processor time, the best of three runs. tbsmip's time covers a whole call of
`simulate` (pilot run, warm-ups and all statistics) but not the one-off compilation. The WIP columns show that both play
the same system; SimPy's comes from far fewer trips, and is left out for the fab, which it has no time to fill.
Memory is the peak that Python and NumPy allocate during a call, for two replications of the published example.

The last table holds the simulator against an independent simulation of the same definitions, on two plants each with
several fleets, shared trips, a tour, scrap and branches, and crews (`tests/simulation/independent_*.json`). Both WIPs
are given with their standard errors, and the gap between them is in standard errors of the difference. The utilisation
is that of the fleet or crew that differs the most, and the wait for a pick-up that of the fleet.
"""

import json
import math
import os
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

from scipy.special import stdtrit

import tbsmip
from benchmarks.simpy_peer import SimPyPlant
from benchmarks.tables import markdown

PEER_TRIPS, ROUNDS = 100_000, 3
TESTS = Path(__file__).parents[1] / "tests" / "simulation"
INDEPENDENT_RUNS = TESTS / "independent_runs.json", TESTS / "independent_routings.json"
# With so many, our standard error is about half that of the independent simulation.
REPLICATIONS = 100


def run() -> str:
    example = tbsmip.load("layout1-flow2"), [2, 3, 3, 2, 2, 2]
    tbsmip.simulate(*example, loads=1)
    header = ["Plant", "SimPy (trips/s)", "tbsmip (trips/s)", "Ratio", "WIP, SimPy (parts)", "WIP, tbsmip (parts)"]
    speed = markdown(header, [_speed(*case) for case in _cases(example)])
    memory = [_memory(*example, loads) for loads in (10_000, 100_000, 1_000_000, 5_000_000)]
    memory_table = markdown(["Loads a replication", "Trips", "Peak memory (MB)"], memory)
    return f"{speed}\n\n{memory_table}\n\n{agreement()}"


def agreement() -> str:
    """The table of the simulator against the independent simulation."""
    header = ["Plant", "WIP, tbsmip", "WIP, independent", "Gap", "Utilisation", "Pick-up wait", "tbsmip (trips/s)"]
    cases = [case for file in INDEPENDENT_RUNS for case in json.loads(file.read_text())]
    return markdown(header, [_agreement_row(case) for case in cases])


def _agreement_row(case: dict) -> list[str]:
    plant = tbsmip.Plant(**case["plant"])
    tbsmip.simulate(plant, case["batches"], loads=1)  # This compiles the loop that the plant needs.
    began = time.process_time()
    found = tbsmip.simulate(plant, case["batches"], replications=REPLICATIONS, seed=5, workers=1)
    speed = found.trips / (time.process_time() - began)

    our_error = found.half_width.total / stdtrit(REPLICATIONS - 1, 0.975)
    their_error = case["standard_error"]
    gap = (found.wip.total - case["wip"]) / math.hypot(our_error, their_error)
    fleets = list(zip(found.fleets, case["fleets"], strict=True))
    differences = [ours.utilization - theirs["utilization"] for ours, theirs in fleets]
    differences += [ours.utilization - theirs for ours, theirs in zip(found.crews, case.get("crews", []), strict=True)]
    utilization = max(differences, key=abs)
    wait = max((ours.pickup_wait / theirs["pickup_wait"] - 1 for ours, theirs in fleets), key=abs)
    return [
        plant.name.replace("_", " "),
        f"{found.wip.total:.2f} ± {our_error:.2f}",
        f"{case['wip']:.2f} ± {their_error:.2f}",
        f"{gap:+.1f}",
        f"{utilization:+.4f}",
        f"{wait:+.1%}",
        f"{speed:,.0f}",
    ]


def _cases(example: tuple) -> Iterator[tuple]:
    yield "layout1-flow2", *example, {}
    yield "workshop", tbsmip.load("workshop"), [5, 4, 3, 6], {}
    yield "Generated, 100 types", tbsmip.generate(100, stations=20, devices=10, machines=3, mixed=True), [4] * 100, {}
    if data := os.environ.get("TBSMIP_DATA"):
        yield "Wafer fab", tbsmip.load(Path(data, "plants/fab.json")), [4, 5], {"replications": 2, "loads": 1_000}


def _speed(name: str, plant: tbsmip.Plant, batches: list[int], options: dict) -> list[str]:
    stretch = PEER_TRIPS / sum(part.trips for part in tbsmip.evaluate(plant, batches).parts)
    peer, theirs, ours = SimPyPlant(plant, batches), 0.0, 0.0
    for done in range(ROUNDS):
        began, trips = time.process_time(), peer.trips
        peer.run((done + 1) * stretch)
        between = time.process_time()
        found = tbsmip.simulate(plant, batches, workers=1, **options)
        theirs = max(theirs, (peer.trips - trips) / (between - began))
        ours = max(ours, found.trips / (time.process_time() - between))
    wip = f"{peer.part_time / (ROUNDS * stretch):.1f}" if stretch > found.warm_up else "-"
    interval = f"{found.wip.total:,.1f} ± {found.half_width.total:,.1f}"
    return [name, f"{theirs:,.0f}", f"{ours:,.0f}", f"{ours / theirs:.0f}", wip, interval]


def _memory(plant: tbsmip.Plant, batches: list[int], loads: int) -> list[str]:
    tracemalloc.start()
    found = tbsmip.simulate(plant, batches, replications=2, loads=loads, workers=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return [f"{loads:,}", f"{found.trips:,}", f"{peak / 1e6:.2f}"]


if __name__ == "__main__":
    print(run())
