"""`python -m benchmarks [NAME...]` reruns the benchmarks, or those named, and rewrites their part of the docs."""

import importlib
import os
import platform
import re
import sys
from pathlib import Path

from tbsmip.errors import InputError, choose

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
TITLES = {
    "advice": "The advice",
    "page": "The planner's page",
    "library": "The library",
    "exact": "The exact solver",
    "hard": "Hard plants",
    "proofs_with_limits": "Proofs with limits and several fleets",
    "routed_proofs": "Proofs with scrap, branches and components",
    "search_at_scale": "The search at scale",
    "search_routings": "The search with routings and crews",
    "scip": "Against SCIP",
    "enumeration": "Enumeration",
    "suites": "The heuristics on the library",
    "solvers": "The heuristic solvers",
    "budgets": "The genetic solvers under a budget",
    "optimisers": "Outside optimisers",
    "formulations": "The MIP's formulations",
    "large": "Large plants",
    "simulation": "The simulator",
    "intervals": "The simulator's intervals",
    "accuracy": "The models' accuracy",
    "dispatch": "Nearest-first fleets",
    "handling": "Several fleets, tours and shared trips",
    "routings": "Routings and crews",
    "reading": "Reading files",
}
OPENING = """# Benchmarks

This page is written by `python -m benchmarks`, run in a clone after `pip install ".[bench]"`. To rerun a part, name it,
as in `python -m benchmarks exact scip`. Rows on public data need [`TBSMIP_DATA`](code.md#public-data).

Measured on {cores} cores ({machine}), {system}, Python {python}.
"""


def main(names: list[str]) -> None:
    titles = [choose("benchmark", name, TITLES) for name in names]
    opening = OPENING.format(
        cores=os.cpu_count(), machine=platform.machine(), system=platform.system(), python=platform.python_version()
    )
    for name, title in zip(names, titles, strict=True):
        module = importlib.import_module(f"benchmarks.{name.lower()}")
        section = f"{(module.__doc__ or '').strip()}\n\n{module.run()}"
        print(f"## {title}\n\n{section}\n", flush=True)
        sections = _sections() | {title: section}
        parts = [f"## {each}\n\n{sections[each].strip()}\n" for each in TITLES.values() if each in sections]
        PAGE.write_text("\n".join([opening, *parts]), encoding="utf-8")


def _sections() -> dict[str, str]:
    text = PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
    return dict(re.findall(r"^## ([^\n]*)\n(.*?)(?=^## |\Z)", text, flags=re.MULTILINE | re.DOTALL))


if __name__ == "__main__":
    try:
        main(sys.argv[1:] or list(TITLES))
    except InputError as error:
        sys.exit(str(error))
