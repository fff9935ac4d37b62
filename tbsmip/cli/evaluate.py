"""`tbsmip evaluate`."""

from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_sizes
from tbsmip.cli.shared.flags import AsJson, BatchList, Devices, Dispatch, Lots, Model, PlantSource
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.terminal import NO_ANSWER, print_json, tell
from tbsmip.text import number, table

if TYPE_CHECKING:
    from tbsmip.evaluation.plan_figures import Evaluation


def evaluate(
    source: PlantSource,
    batches: BatchList = None,
    lots: Lots = None,
    devices: Devices = None,
    dispatch: Dispatch = None,
    model: Model = "classic",
    from_to: Annotated[bool, typer.Option("--from-to", help="Also list the trips between stations.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show the WIP, waits and loads of given batch sizes, or else of today's plan."""
    import tbsmip
    from tbsmip.evaluation.evaluate import with_second_opinion

    sizes = parse_sizes("--batches", batches)
    lot_sizes = parse_sizes("--lots", lots)
    with opened(source) as plant:
        evaluation = tbsmip.evaluate(plant, sizes, devices, model=model, lots=lot_sizes, dispatch=dispatch)
    evaluation = with_second_opinion(plant, evaluation)
    if as_json:
        print_json(evaluation.to_dict())
    else:
        print(evaluation)
        if from_to:
            print()
            print(_from_to_table(evaluation))
    tell("warning", evaluation.warnings)
    tell("not feasible", evaluation.reasons)
    if not evaluation.feasible:
        raise typer.Exit(NO_ANSWER)


def _from_to_table(evaluation: "Evaluation") -> str:
    from tbsmip.evaluation.plan_figures import moves_header

    header = ["From", "To", moves_header(evaluation)]
    rows = [(flow.origin, flow.destination, number(flow.trips)) for flow in evaluation.from_to]
    if len(evaluation.fleets) <= 1:
        return table(header, rows, text_columns=2)
    with_fleets = [(flow.fleet, *row) for flow, row in zip(evaluation.from_to, rows, strict=True)]
    return table(["Fleet", *header], with_fleets, text_columns=3)
