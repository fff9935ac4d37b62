"""Plots of the studies, and the HTML page. Each plot takes an optional axis, and none touches pyplot."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.report.figures import save_plot as save_plot
    from tbsmip.report.plots import plot_containers as plot_containers
    from tbsmip.report.plots import plot_fleet as plot_fleet
    from tbsmip.report.plots import plot_sensitivity as plot_sensitivity
    from tbsmip.report.plots import plot_solvers as plot_solvers
    from tbsmip.report.validation_plots import plot_validation as plot_validation

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    plot_containers="plots",
    plot_fleet="plots",
    plot_sensitivity="plots",
    plot_solvers="plots",
    plot_validation="validation_plots",
    save_plot="figures",
)
