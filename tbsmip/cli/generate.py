"""`tbsmip generate`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flags import AsJson, Force, Output, Seed
from tbsmip.output import refuse_to_overwrite


def generate(
    parts: Annotated[int, typer.Option("--parts", "--types", metavar="N", help="Part types.")] = 6,
    stations: Annotated[int, typer.Option(metavar="N", help="Processing stations.")] = 8,
    devices: Annotated[int, typer.Option("--devices", "--vehicles", metavar="N", help="The fleet size.")] = 3,
    fleet_load: Annotated[
        float, typer.Option(metavar="SHARE", help="How busy the fleet is with batches at a third of the largest.")
    ] = 0.7,
    max_batch: Annotated[int, typer.Option(metavar="N", help="The largest batch.")] = 10,
    machines: Annotated[int, typer.Option(metavar="N", help="The most machines at a station.")] = 1,
    setups: Annotated[bool, typer.Option("--setups", help="Give stations setup times.")] = False,
    mixed: Annotated[
        bool, typer.Option("--mixed", help="Mixed times and variability, returning routes, one-way distances.")
    ] = False,
    lots: Annotated[str | None, typer.Option(metavar="given|chosen", help="Set up for lots of several loads.")] = None,
    seed: Seed = 0,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a random plant."""
    import tbsmip
    from tbsmip.files.save import plant_text

    if output is not None:
        refuse_to_overwrite(output, force)
    plant = tbsmip.generate(
        parts,
        stations=stations,
        devices=devices,
        fleet_load=fleet_load,
        max_batch=max_batch,
        machines=machines,
        setups=setups,
        mixed=mixed,
        seed=seed,
        lots=lots,  # type: ignore[arg-type]
    )
    if output is not None:
        tbsmip.save(plant, output)
    if output is None or as_json:
        print(plant_text(plant, as_json), end="")
