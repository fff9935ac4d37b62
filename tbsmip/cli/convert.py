"""`tbsmip convert`."""

from typing import Annotated

import typer

from tbsmip.cli.input_warnings import told_warnings
from tbsmip.cli.shared_options import AsJson, Force
from tbsmip.cli.terminal import print_json, tell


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

    with told_warnings() as warnings, noting() as notes:
        files, plant = convert_file(source, target, Conversion(force, utilization, devices, vehicle_type), notes)
        if plant is not None:
            notes += [f"{source}: {doubt}" for doubt in doubts(plant, with_p2=False)]
    if as_json:
        print_json({"source": source, "target": target, "files": list(map(str, files)), "warnings": warnings})
    else:
        tell("wrote", map(str, files))
