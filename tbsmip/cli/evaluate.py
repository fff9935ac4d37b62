"""`tbsmip evaluate`."""

from typing import Annotated

import typer

from tbsmip.cli.options import AsJson, BatchList, Devices, Model, PlantSource, opened, parse_batches
from tbsmip.cli.terminal import NO_ANSWER, print_json, tell
from tbsmip.text import number, table


def evaluate(
    source: PlantSource,
    batches: BatchList,
    devices: Devices = None,
    model: Model = "classic",
    from_to: Annotated[bool, typer.Option("--from-to", help="Also list the trips between stations.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show the WIP, waits and loads for given batch sizes."""
    import tbsmip

    with opened(source) as plant:
        evaluation = tbsmip.evaluate(plant, parse_batches(batches), devices, model=model)
    if as_json:
        print_json(evaluation.to_dict())
    else:
        print(evaluation)
        if from_to:
            rows = [(flow.origin, flow.destination, number(flow.trips)) for flow in evaluation.from_to]
            print("\n" + table(["From", "To", f"Trips per {plant.time_unit or 'time unit'}"], rows, text_columns=2))
    tell("warning", evaluation.warnings)
    tell("not feasible", evaluation.reasons)
    if not evaluation.feasible:
        raise typer.Exit(NO_ANSWER)
