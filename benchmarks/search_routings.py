"""The default solver for the refined model on P3, with scrap, branches and components, with and without crews.

It gets its default 5 s. The longer run has another seed, three times the effort, and no time limit. The last column
tests the same search under the classic model, against the exact solver's proven bound, which crews do not have.
"""

import tbsmip
from benchmarks.tables import markdown
from tbsmip.instances.crewed_shops import with_crews
from tbsmip.instances.limited_shops import with_limits
from tbsmip.instances.realistic import Lots
from tbsmip.instances.routed_shops import routed_shop

# Types, lots, whether there are crews, and whether each lead time is limited to a little above a rule-of-thumb plan's.
CASES: list[tuple[int, Lots | None, bool, bool]] = [
    (200, None, False, False),
    (200, "chosen", False, False),
    (500, "given", False, False),
    (200, None, False, True),
    (200, None, True, False),
    (200, "chosen", True, False),
    (500, None, True, False),
    (500, "chosen", True, False),
    (200, "given", True, True),
]
FIRST_SEED = 301
LONG_EFFORT = 3
PROOF_SECONDS = 10
PROOF_GAP = 1e-4
ROOM = 0.02
HEADER = ["Types", "Lots", "Crews", "Limits", "Time (s)", "Above the longer run (%)", "Classic: above the bound (%)"]


def run(time_limit: float | None = None) -> str:
    """The table. On a busy machine, a long `time_limit` lets each search end by itself."""
    rows = []
    for seed, (types, lots, has_crews, has_limits) in enumerate(CASES, start=FIRST_SEED):
        shop = routed_shop(types, lots, seed)
        if has_crews:
            shop = with_crews(shop)
        if has_limits:
            shop = with_limits(shop, ["max_lead_time"], ROOM, "refined")
        plant = shop.plant
        default = _solve(plant, model="refined", time_limit=time_limit)
        longer = _solve(plant, model="refined", solver="local-search", settings={"effort": LONG_EFFORT}, seed=1)
        above_bound = "-" if has_crews or has_limits else _above_the_bound(plant)
        figures = [f"{default.seconds:.1f}", _gap(default.objective, longer.objective), above_bound]
        rows.append([types, lots or "-", len(plant.crews), "lead times" if has_limits else "none", *figures])
    return markdown(HEADER, rows)


def _solve(plant: tbsmip.Plant, **options: object) -> tbsmip.Result:
    return tbsmip.solve(plant, "p3", explain_limits=False, **options)


def _above_the_bound(plant: tbsmip.Plant) -> str:
    searched = _solve(plant, solver="local-search")
    proof = _solve(plant, solver="exact", gap=PROOF_GAP, time_limit=PROOF_SECONDS)
    return _gap(searched.objective, proof.bound)


def _gap(cost: float | None, reference: float | None) -> str:
    if cost is None or reference is None:
        return "no plan"
    return f"{100 * (cost / reference - 1):z.3f}"


if __name__ == "__main__":
    print(run())
