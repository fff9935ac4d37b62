"""The exact solver against SCIP, a general global solver, which gets the [exported MINLP](mip.md#export).

Both aim at a gap of 10⁻⁶. SCIP runs with its default settings for at most 20 s; writing and reading its file are not
timed. "Its answer" is its best cost over the optimum. Where SCIP does not finish, the ratio is a lower limit.
"""

import tempfile
from pathlib import Path

import pyscipopt

import tbsmip
from benchmarks.tables import markdown
from tbsmip.solvers.mip import export

SECONDS = 20
PLANTS = ("layout1-flow2", "small-5a", "jobshop-20a", "jobshop-100a", "warehouse-50a")


def compare(name: str) -> list[str]:
    plant, model = tbsmip.load(name), pyscipopt.Model()
    ours = tbsmip.solve(plant, solver="exact")
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        model.readProblem(str(export(plant, Path(folder, "plant.nl"))[0]))
    model.setParams({"limits/time": SECONDS, "limits/gap": 1e-6})
    model.optimize()
    seconds, gap, answer = model.getSolvingTime(), "-", "none"
    if model.getNSols():
        gap = f"{1 - model.getDualbound() / model.getPrimalbound():.4%}"
        answer = f"{model.getPrimalbound() / ours.objective - 1:+z.3%}"
    ratio = f"{'over ' if model.getStatus() == 'timelimit' else ''}{seconds / ours.seconds:,.0f}"
    return [name, f"{ours.seconds:.3f}", f"{seconds:.1f}", gap, answer, ratio]


def run() -> str:
    tbsmip.solve(tbsmip.generate(devices=50))  # Imports are not solving.
    scip = f"SCIP {pyscipopt.Model().version():g} (s)"
    return markdown(["Plant", "Exact (s)", scip, "Its gap", "Its answer", "Times as fast"], map(compare, PLANTS))
