"""Transfer batch sizes and fleet size for trip-based material handling."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.errors import InputError as InputError
    from tbsmip.files.convert import convert as convert
    from tbsmip.files.load import load as load
    from tbsmip.files.notes import InputWarning as InputWarning
    from tbsmip.files.save import save as save
    from tbsmip.instances.generator import generate as generate
    from tbsmip.plant.plant import Plant as Plant
    from tbsmip.report.page import write_report as write_report
    from tbsmip.simulation.result import Simulation as Simulation
    from tbsmip.simulation.simulate import simulate as simulate
    from tbsmip.simulation.verify import verify as verify
    from tbsmip.solvers.result import Result as Result
    from tbsmip.solvers.solve import solve as solve
    from tbsmip.wip.evaluate import evaluate as evaluate
    from tbsmip.wip.evaluation import Evaluation as Evaluation
    from tbsmip.wip.models import wip_model as wip_model

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Evaluation="wip.evaluation",
    InputError="errors",
    InputWarning="files.notes",
    Plant="plant.plant",
    Result="solvers.result",
    Simulation="simulation.result",
    convert="files.convert",
    evaluate="wip.evaluate",
    generate="instances.generator",
    load="files.load",
    save="files.save",
    simulate="simulation.simulate",
    solve="solvers.solve",
    verify="simulation.verify",
    wip_model="wip.models",
    write_report="report.page",
)
