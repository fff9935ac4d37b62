"""The plots of the studies, and the HTML page. Each plot takes an optional axis, and none touches pyplot."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.report.plots.front_plot import plot_front as plot_front
    from tbsmip.report.plots.planning_plots import plot_containers as plot_containers
    from tbsmip.report.plots.planning_plots import plot_fleet as plot_fleet
    from tbsmip.report.plots.planning_plots import plot_sensitivity as plot_sensitivity
    from tbsmip.report.plots.planning_plots import plot_vehicles as plot_vehicles
    from tbsmip.report.plots.plot_files import save_plot as save_plot
    from tbsmip.report.plots.solver_plots import plot_gaps as plot_gaps
    from tbsmip.report.plots.solver_plots import plot_profile as plot_profile
    from tbsmip.report.plots.solver_plots import plot_solvers as plot_solvers
    from tbsmip.report.plots.solver_plots import plot_time_to_target as plot_time_to_target
    from tbsmip.report.plots.validation_plots import plot_validation as plot_validation

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    plot_containers="plots.planning_plots",
    plot_fleet="plots.planning_plots",
    plot_front="plots.front_plot",
    plot_gaps="plots.solver_plots",
    plot_profile="plots.solver_plots",
    plot_sensitivity="plots.planning_plots",
    plot_solvers="plots.solver_plots",
    plot_time_to_target="plots.solver_plots",
    plot_validation="plots.validation_plots",
    plot_vehicles="plots.planning_plots",
    save_plot="plots.plot_files",
)
