"""Transfer batch sizes and fleet size for trip-based material handling."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.advice.advice import Advice as Advice
    from tbsmip.advice.advise import advise as advise
    from tbsmip.errors import InputError as InputError
    from tbsmip.errors import InputWarning as InputWarning
    from tbsmip.evaluation.evaluate import evaluate as evaluate
    from tbsmip.evaluation.fleet_figures import FleetMeasures as FleetMeasures
    from tbsmip.evaluation.limit_figures import LimitMeasures as LimitMeasures
    from tbsmip.evaluation.plan_figures import CrewMeasures as CrewMeasures
    from tbsmip.evaluation.plan_figures import Evaluation as Evaluation
    from tbsmip.evaluation.plan_figures import Flow as Flow
    from tbsmip.evaluation.plan_figures import PartMeasures as PartMeasures
    from tbsmip.evaluation.plan_figures import StationMeasures as StationMeasures
    from tbsmip.evaluation.plan_figures import Wip as Wip
    from tbsmip.files.checking.check import check as check
    from tbsmip.files.checking.save_mapping import save_mapping as save_mapping
    from tbsmip.files.convert import convert as convert
    from tbsmip.files.load import load as load
    from tbsmip.files.save import save as save
    from tbsmip.formulations.objective import Objective as Objective
    from tbsmip.instances.generator import generate as generate
    from tbsmip.network.plan import Plan as Plan
    from tbsmip.plant.plant import Plant as Plant
    from tbsmip.report.reporting import write_report as write_report
    from tbsmip.simulation.results.simulation_result import Simulation as Simulation
    from tbsmip.simulation.simulate import simulate as simulate
    from tbsmip.solvers.result import Result as Result
    from tbsmip.solvers.result import Solution as Solution
    from tbsmip.solvers.solve import solve as solve
    from tbsmip.verification.verdict import Checked as Checked
    from tbsmip.verification.verdict import Verification as Verification
    from tbsmip.verification.verify import verify as verify
    from tbsmip.wip.measures import Measures as Measures
    from tbsmip.wip.models import Model as Model
    from tbsmip.wip.models import wip_model as wip_model

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Advice="advice.advice",
    Checked="verification.verdict",
    CrewMeasures="evaluation.plan_figures",
    Evaluation="evaluation.plan_figures",
    FleetMeasures="evaluation.fleet_figures",
    Flow="evaluation.plan_figures",
    InputError="errors",
    InputWarning="errors",
    LimitMeasures="evaluation.limit_figures",
    Measures="wip.measures",
    Model="wip.models",
    Objective="formulations.objective",
    PartMeasures="evaluation.plan_figures",
    Plan="network.plan",
    Plant="plant.plant",
    Result="solvers.result",
    Simulation="simulation.results.simulation_result",
    Solution="solvers.result",
    StationMeasures="evaluation.plan_figures",
    Verification="verification.verdict",
    Wip="evaluation.plan_figures",
    advise="advice.advise",
    check="files.checking.check",
    convert="files.convert",
    evaluate="evaluation.evaluate",
    generate="instances.generator",
    load="files.load",
    save="files.save",
    save_mapping="files.checking.save_mapping",
    simulate="simulation.simulate",
    solve="solvers.solve",
    verify="verification.verify",
    wip_model="wip.models",
    write_report="report.reporting",
)
