"""The exact solver against SCIP, a general global solver, on P1 with three devices. Both aim at a gap of 10⁻⁶.

SCIP gets the compact form of [the proof's step 1](proof.md#1-the-cost): a binary for each type and size, variables
for Q and 1 / Q, and a few bounded ones for each station, tied by bilinear equations, with Erlang's formula as a
polynomial. That was the quickest of four forms tried. It runs with its default settings for at most 30 s; building its
model is not timed. "Its answer" is the true cost of SCIP's best batches over the optimum. Where SCIP does not finish,
the ratio is a lower limit.
"""

import math
from typing import Any

import numpy as np
import pyscipopt

import tbsmip
from benchmarks.tables import markdown
from tbsmip.formulations import P1
from tbsmip.formulations.structure import Structure, structure_of

SECONDS = 30


def direct_model(structure: Structure) -> tuple[pyscipopt.Model, list[dict[int, Any]]]:
    model, devices = pyscipopt.Model(), structure.most_devices
    picks = [
        {size: model.addVar(vtype="B") for size in range(low, high + 1)}
        for low, high in zip(structure.lower.tolist(), structure.upper.tolist(), strict=True)
    ]
    sizes = [model.addVar(vtype="I", lb=min(pick), ub=max(pick)) for pick in picks]
    inverses = [model.addVar(lb=1 / max(pick), ub=1 / min(pick)) for pick in picks]
    for pick, size, inverse in zip(picks, sizes, inverses, strict=True):
        model.addCons(pyscipopt.quicksum(pick.values()) == 1)
        model.addCons(size == pyscipopt.quicksum(chosen * each for each, chosen in pick.items()))
        model.addCons(inverse == pyscipopt.quicksum(chosen / each for each, chosen in pick.items()))

    def dot(left: list[Any], right: list[Any]) -> Any:
        return pyscipopt.quicksum(one * other for one, other in zip(left, right, strict=True))

    def total(weights: np.ndarray) -> Any:
        return dot(weights.tolist(), inverses)

    def rate(weights: np.ndarray) -> Any:
        variable = model.addVar(lb=weights @ (1 / structure.upper), ub=weights @ (1 / structure.lower))
        model.addCons(variable == total(weights))
        return variable

    def mean(weights: np.ndarray) -> Any:
        variable = model.addVar(lb=np.min(weights / structure.trips), ub=np.max(weights / structure.trips))
        model.addCons(variable * trips == total(weights))
        return variable

    trips = rate(structure.trips)
    pickups, loaded = ([rate(column) for column in each.T] for each in (structure.pickups, structure.loaded_time_from))
    empty, squares = ([mean(column) for column in each.T] for each in (structure.empty_time, structure.empty_moment))
    load, moment, factor, wait = model.addVar(ub=devices * 0.999), model.addVar(), model.addVar(), model.addVar()
    model.addCons(load >= total(structure.loaded_time) + dot(pickups, empty))
    model.addCons(moment >= total(structure.loaded_moment) + dot(pickups, squares) + 2 * dot(loaded, empty))
    rest = devices - 1
    erlang = pyscipopt.quicksum((j + 1) * math.perm(rest, j) * load ** (rest - j) for j in range(devices))
    model.addCons(2 * factor * (devices - load) * erlang >= load**rest)
    model.addCons(wait >= factor * moment)
    costs = dot(structure.batch_cost.tolist(), sizes) + mean(structure.mix_cost) + structure.fleet_weight * wait
    model.setObjective(structure.constant + costs)
    return model, picks


def compare(label: str, plant: tbsmip.Plant) -> list[str]:
    ours = tbsmip.solve(plant, solver="exact")
    model, picks = direct_model(structure_of(P1(plant), "scip"))
    model.hideOutput()
    model.setParams({"limits/time": SECONDS, "limits/gap": 1e-6})
    model.optimize()
    seconds, gap, answer = model.getSolvingTime(), "-", "none"
    if model.getNSols():
        batches = [max(pick, key=lambda size: model.getVal(pick[size])) for pick in picks]
        gap = f"{1 - model.getDualbound() / model.getPrimalbound():.4%}"
        answer = f"{tbsmip.evaluate(plant, batches).wip.total / ours.objective - 1:+.3%}"
    ratio = f"{'over ' if model.getStatus() == 'timelimit' else ''}{seconds / ours.seconds:,.0f}"
    return [label, f"{ours.seconds:.3f}", f"{seconds:.1f}", gap, answer, ratio]


def run() -> str:
    plants = {"layout1-flow2": tbsmip.load("layout1-flow2")}
    plants |= {f"{parts} types": tbsmip.generate(parts) for parts in (6, 12, 30, 100)}
    tbsmip.solve(plants["6 types"])  # Imports are not solving.
    header = [
        "Plant",
        "Exact (s)",
        f"SCIP {pyscipopt.Model().version():g} (s)",
        "Its gap",
        "Its answer",
        "Times as fast",
    ]
    return markdown(header, [compare(*each) for each in plants.items()])


if __name__ == "__main__":
    print(run())
