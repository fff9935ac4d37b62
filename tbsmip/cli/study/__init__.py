"""`tbsmip study`: one file a study."""

import typer

from tbsmip.cli.study import containers, fleet, formulations, front, sensitivity, solvers, validation, vehicles

app = typer.Typer(no_args_is_help=True, help="Run a study: many solves or simulations, one table and one plot.")
for command in (
    fleet.fleet,
    vehicles.vehicles,
    front.front,
    sensitivity.sensitivity,
    containers.containers,
    validation.validation,
    solvers.solvers,
    formulations.formulations,
):
    app.command()(command)
