"""The simulations that the models are fitted to and judged by.

They take most of a fit's time. If `TBSMIP_TRUTHS` names a folder, they are kept there; empty it when the simulator
changes.
"""

import dataclasses
import hashlib
import os
import pickle
from pathlib import Path
from typing import NamedTuple

import tbsmip


class Case(NamedTuple):
    plant: tbsmip.Plant
    batches: tuple[int, ...]
    seed: int = 0


def truth(case: Case, precision: float | None = 0.009) -> tbsmip.Simulation:
    """By default the total WIP's standard error is under 0.46%."""
    folder = os.environ.get("TBSMIP_TRUTHS")
    key = hashlib.sha256(repr((case.plant.to_dict(), case.batches, case.seed, precision)).encode()).hexdigest()
    if folder and Path(folder, key).exists():
        return pickle.loads(Path(folder, key).read_bytes())
    found = tbsmip.simulate(case.plant, case.batches, precision=precision, seed=case.seed, workers=1)
    found = dataclasses.replace(found, measures=None)
    if folder:
        Path(folder, key).write_bytes(pickle.dumps(found))
    return found
