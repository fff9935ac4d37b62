"""What a WIP model is, and the models by name."""

from collections.abc import Callable
from typing import Literal, Protocol, TypeAlias, get_args

from numpy.typing import ArrayLike

from tbsmip.errors import choose
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.custom import CustomModel, WipFunction
from tbsmip.wip.fleet_queue import FleetQueue
from tbsmip.wip.measures import Measures
from tbsmip.wip.workload import Workload

ModelName: TypeAlias = Literal["classic", "refined"]
MODELS: tuple[str, ...] = get_args(ModelName)
ModelChoice: TypeAlias = ModelName | str | WipFunction


class Model(Protocol):
    """Turns plans into measures.

    Attributes:
        name: What results call it.
        plant: The plant that it describes.
        network: That plant's pools, visits and moves, which are all that the model reads of it.
        workload: The network's sums by part type and station.
        is_queueing: Whether its WIP comes from the plant's queues. Then an overloaded plan is infeasible, the WIP can
            be told by place, and it is never less than if nothing waited.
    """

    name: str
    plant: Plant
    network: Network
    workload: Workload
    is_queueing: bool

    @property
    def has_algebra(self) -> bool:
        """Whether it is the model that the exact solver and the MIP are built on."""

    @property
    def classic(self) -> ClassicModel:
        """The classic model of the same plant, which shares this one's sums."""

    @property
    def fleet_queue(self) -> FleetQueue:
        """How the plant's first fleet copes with traffic, under its dispatch rule."""

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        """Measure some plans.

        Args:
            batches: A row of batch sizes for each plan.
            devices: The number of vehicles: one for all plans, or one for each. A matrix has a column for each fleet,
                and a plant without a fleet takes 0.
            lots: A row of lots for each plan. The default is the plant's.
        """
        ...


def measure_plan(model: Model, plan: Plan) -> Measures:
    """What a model says of one plan."""
    return model(plan.batches, [plan.fleets], plan.lots)


def _refined(plant: Plant) -> Model:
    from tbsmip.wip.refined.waits import RefinedModel  # It needs SciPy, which is slow to import.

    return RefinedModel(plant)


_BY_NAME: dict[str, Callable[[Plant], Model]] = {"classic": ClassicModel, "refined": _refined}


def wip_model(plant: Plant, model: ModelChoice = "classic") -> Model:
    """A model to call with arrays of candidates: `wip_model(plant)(batches, devices).total`.

    Args:
        plant: The factory.
        model: "classic", "refined", or your own function of the plant, the batches and the fleet sizes.

    Returns:
        The model. Each call gives the `Measures` of the rows that it is given.

    Raises:
        InputError: If there is no model of that name.
    """
    if callable(model):
        return CustomModel(plant, model)
    return choose("model", model, _BY_NAME)(plant)
