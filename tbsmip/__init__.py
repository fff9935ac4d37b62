"""Transfer batch sizes and fleet size for trip-based material handling."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.errors import InputError as InputError
    from tbsmip.files.load import load as load
    from tbsmip.files.save import save as save
    from tbsmip.instances.generator import generate as generate
    from tbsmip.plant.plant import Plant as Plant
    from tbsmip.solvers.result import Result as Result
    from tbsmip.solvers.solve import solve as solve
    from tbsmip.wip.evaluate import evaluate as evaluate
    from tbsmip.wip.evaluation import Evaluation as Evaluation
    from tbsmip.wip.models import wip_model as wip_model

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Evaluation="wip.evaluation",
    InputError="errors",
    Plant="plant.plant",
    Result="solvers.result",
    evaluate="wip.evaluate",
    generate="instances.generator",
    load="files.load",
    save="files.save",
    solve="solvers.solve",
    wip_model="wip.models",
)
