"""Studies: many solves or simulations, and one pandas table. `table.attrs` holds what the study found."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.studies.comparison import solver_study as solver_study
    from tbsmip.studies.containers import container_study as container_study
    from tbsmip.studies.fleet import fleet_study as fleet_study
    from tbsmip.studies.formulations import formulation_study as formulation_study
    from tbsmip.studies.latex import latex_table as latex_table
    from tbsmip.studies.profiles import performance_profile as performance_profile
    from tbsmip.studies.runner import Runner as Runner
    from tbsmip.studies.sensitivity import sensitivity_study as sensitivity_study
    from tbsmip.studies.table import save_table as save_table
    from tbsmip.studies.validation import validation_study as validation_study
    from tbsmip.studies.vehicles import vehicle_study as vehicle_study

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Runner="runner",
    container_study="containers",
    fleet_study="fleet",
    formulation_study="formulations",
    latex_table="latex",
    performance_profile="profiles",
    save_table="table",
    sensitivity_study="sensitivity",
    solver_study="comparison",
    validation_study="validation",
    vehicle_study="vehicles",
)
