"""The WIP models by name."""

from collections.abc import Callable
from typing import TypeAlias

from tbsmip.errors import choose
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.custom import CustomModel, WipFunction

ModelChoice: TypeAlias = str | WipFunction


def _refined(plant: Plant) -> ClassicModel:
    from tbsmip.wip.refined import RefinedModel  # It needs SciPy, which is slow to import.

    return RefinedModel(plant)


_MODELS: dict[str, Callable[[Plant], ClassicModel]] = {"classic": ClassicModel, "refined": _refined}


def wip_model(plant: Plant, model: ModelChoice = "classic") -> ClassicModel:
    """A model to call with arrays of candidates: `wip_model(plant)(batches, devices).total`."""
    if callable(model):
        return CustomModel(plant, model)
    return choose("model", model, _MODELS)(plant)
