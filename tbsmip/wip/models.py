"""The WIP models by name."""

from typing import TypeAlias

from tbsmip.errors import choose
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.custom import CustomModel, WipFunction

ModelChoice: TypeAlias = str | WipFunction

_MODELS = {"classic": ClassicModel}


def wip_model(plant: Plant, model: ModelChoice = "classic") -> ClassicModel:
    """A model to call with arrays of candidates: `wip_model(plant)(batches, devices).total`."""
    if callable(model):
        return CustomModel(plant, model)
    return choose("model", model, _MODELS)(plant)
