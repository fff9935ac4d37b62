"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tbsmip.cli.shared.flag_values import parse_devices

# The plant, and a plan for it.
PlantSource = Annotated[str, typer.Argument(metavar="PLANT", help="A plant file or folder, or a shipped plant's name.")]
BatchList = Annotated[
    str | None,
    typer.Option(metavar="SIZES", help="Batch sizes in the file's order, as in 2,3,3; or one size for all."),
]
Lots = Annotated[
    str | None, typer.Option(metavar="SIZES", help="Lot sizes, like --batches. The default is the file's lots.")
]
# Typer takes no union of a number and a dictionary, so the two flags for vehicles have no type.
Devices = Annotated[
    Any,
    typer.Option(
        "--devices",
        "--vehicles",
        metavar="N",
        parser=parse_devices,
        help="The fleet size, in place of the file's. For several fleets: AMR=3,Forklift=2.",
    ),
]
Dispatch = Annotated[
    str | None,
    typer.Option(
        metavar="fcfs|mod-fcfs|sttf", help="Which call a vehicle takes, in place of the file's rule. sttf: the nearest."
    ),
]
Today = Annotated[str | None, typer.Option("--today", "--batches", metavar="SIZES", help="The batch sizes of today.")]
TodayLots = Annotated[str | None, typer.Option("--today-lots", "--lots", metavar="SIZES", help="The lots of today.")]
TodayDevices = Annotated[
    Any,
    typer.Option(
        "--today-devices",
        "--today-vehicles",
        metavar="N",
        parser=parse_devices,
        help="Today's fleet, if not the file's.",
    ),
]

# Advising.
AdviceProblem = Annotated[
    str | None,
    typer.Option(
        metavar="p1|p2|p3|fleet",
        help="As in solve. By default the fleet is chosen if vehicles have a cost, and is kept if not.",
    ),
]
Margin = Annotated[
    str | None,
    typer.Option(
        metavar="SHARE",
        help="The growth in demand to leave room for, as in 0.2 or 20%.  [default: 10%, or today's room if less]",
    ),
]
AdviceTimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Give the best advice so far after S seconds.  [default: 120]")
]
NoSimulation = Annotated[bool, typer.Option("--no-simulation", help="Be quick, and give only a model's estimates.")]

# Solving.
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Stop each solve after S seconds.")]
Problem = Annotated[str, typer.Option(metavar="p1|p2|p3|MODULE:NAME", help="What is minimised, as in `tbsmip solve`.")]
Solver = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A solver, or your own as module:name. The default is the best that applies."),
]
CommonBatch = Annotated[bool, typer.Option("--common-batch", help="One size for all part types.")]
Evaluations = Annotated[int | None, typer.Option(metavar="N", help="Stop after scoring N candidates.")]
Model = Annotated[str, typer.Option(metavar="classic|refined", help="The WIP model.")]

# Simulating.
Replications = Annotated[int | None, typer.Option(metavar="N", help="Independent simulation runs.  [default: 10]")]
Loads = Annotated[int | None, typer.Option(metavar="N", help="Loads of all types in one replication.")]
Precision = Annotated[
    float | None, typer.Option(metavar="P", help="Add replications until the WIP is known to this share, as in 0.01.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same run.")]

# Where the runs of a study are done and kept.
Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes to use. The default is all cores.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
CacheFolder = Annotated[Path | None, typer.Option("--cache", metavar="FOLDER", help="Keep finished runs here.")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither reuse nor keep runs.")]

# Output.
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the output if it exists.")]
