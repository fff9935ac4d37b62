"""`tbsmip convert`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flags import AsJson, Force
from tbsmip.cli.shared.terminal import print_json, tell, told_warnings


def convert(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="A plant, an FJSPT .dat file, or an openTCS or LIF layout.")
    ],
    target: Annotated[
        str,
        typer.Argument(
            metavar="TARGET", help="A .toml, .json or .xlsx file, or a folder for CSV files; for a layout, a .csv file."
        ),
    ],
    force: Force = False,
    utilization: Annotated[
        float | None, typer.Option(metavar="SHARE", help="FJSPT: the load of the busiest station.  [default: 0.8]")
    ] = None,
    devices: Annotated[int | None, typer.Option(metavar="N", help="FJSPT: the fleet size.  [default: 2]")] = None,
    vehicle_type: Annotated[str | None, typer.Option(metavar="ID", help="LIF: whose edges to use.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a plant in another format, or a layout as a from-to chart."""
    from tbsmip.files.checking.doubts import doubts
    from tbsmip.files.convert import Conversion, convert_file
    from tbsmip.files.notes import noting

    conversion = Conversion(force, utilization, devices, vehicle_type)
    with told_warnings() as warnings, noting() as notes:
        files, plant = convert_file(source, target, conversion, notes)
        if plant is not None:
            for doubt in doubts(plant, with_p2=False):
                notes.append(f"{source}: {doubt}")
    written = [str(file) for file in files]
    if as_json:
        print_json({"source": source, "target": target, "files": written, "warnings": warnings})
    else:
        tell("wrote", written)
