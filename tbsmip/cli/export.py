"""`tbsmip export`."""

from pathlib import Path
from typing import Annotated

import typer

from tbsmip.cli.shared.flags import AsJson, CommonBatch, Devices, Dispatch, Force, PlantSource
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.terminal import print_json, tell


def export(
    source: PlantSource,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A .nl, .lp or .mps file.")],
    formulation: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="minlp, or a surrogate such as epigraph+logarithmic.  [default: by the file]"
        ),
    ] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="p1|p2|p3|fleet|MODULE:NAME", help="As in `tbsmip solve`.")
    ] = None,
    devices: Devices = None,
    dispatch: Dispatch = None,
    common_batch: CommonBatch = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the true problem (.nl) or its surrogate (.lp, .mps) for another solver."""
    from tbsmip.output import refuse_to_overwrite
    from tbsmip.solvers.mip import exporting

    for file in exporting.files_of(output):
        refuse_to_overwrite(file, force)
    with opened(source, problem) as plant:
        files = exporting.export(
            plant.with_dispatch(dispatch),
            output,
            problem,
            formulation=formulation,
            devices=devices,
            common_batch=common_batch,
        )
    written = [str(file) for file in files]
    if as_json:
        print_json({"source": source, "files": written})
    else:
        tell("wrote", written)
