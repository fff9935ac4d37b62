"""The refined model's WIP beside the classic one, where they are far apart."""

import dataclasses

from tbsmip.plant.plant import Plant
from tbsmip.wip.evaluation import Evaluation
from tbsmip.wip.models import wip_model

_FAR_APART = 0.05


def with_second_opinion(plant: Plant, evaluation: Evaluation) -> Evaluation:
    """Fill in `refined_wip` if the classic figure is over 5% from it. That imports SciPy, so solvers leave it out."""
    classic = evaluation.wip.total
    if evaluation.model != "classic" or not classic:
        return evaluation
    model = wip_model(plant.with_dispatch(evaluation.dispatch), "refined")
    refined = float(model(evaluation.batches, evaluation.devices, evaluation.lots).total[0])
    if not _FAR_APART * min(classic, refined) < abs(classic - refined) < float("inf"):
        return evaluation
    return dataclasses.replace(evaluation, refined_wip=refined)
