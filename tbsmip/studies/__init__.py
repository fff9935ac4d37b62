"""Studies: many solves or simulations, and one pandas table. `table.attrs` holds what the study found."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.studies.planning.container_study import container_study as container_study
    from tbsmip.studies.planning.fleet_study import fleet_study as fleet_study
    from tbsmip.studies.planning.front_study import front_study as front_study
    from tbsmip.studies.planning.sensitivity_study import sensitivity_study as sensitivity_study
    from tbsmip.studies.planning.vehicle_study import vehicle_study as vehicle_study
    from tbsmip.studies.research.formulation_study import formulation_study as formulation_study
    from tbsmip.studies.research.latex import latex_table as latex_table
    from tbsmip.studies.research.profiles import performance_profile as performance_profile
    from tbsmip.studies.research.solver_study import solver_study as solver_study
    from tbsmip.studies.running.runner import Runner as Runner
    from tbsmip.studies.running.table import save_table as save_table
    from tbsmip.studies.validation.validation_study import validation_study as validation_study

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Runner="running.runner",
    container_study="planning.container_study",
    fleet_study="planning.fleet_study",
    formulation_study="research.formulation_study",
    front_study="planning.front_study",
    latex_table="research.latex",
    performance_profile="research.profiles",
    save_table="running.table",
    sensitivity_study="planning.sensitivity_study",
    solver_study="research.solver_study",
    validation_study="validation.validation_study",
    vehicle_study="planning.vehicle_study",
)
