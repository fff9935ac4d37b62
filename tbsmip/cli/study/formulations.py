"""`tbsmip study formulations`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import split_words
from tbsmip.cli.shared.flags import AsJson, CacheFolder, CommonBatch, Devices, NoCache, Scheduler, TimeLimit, Workers
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.named_plants import OwnProblem, Sources, Suite, named_plants
from tbsmip.cli.study.presenting import Plot, TableFile, check_outputs, present


def formulations(
    sources: Sources = None,
    suite: Suite = None,
    names: Annotated[
        str | None, typer.Option("--formulations", metavar="NAMES", help="As in convex,epigraph+logarithmic.")
    ] = None,
    backends: Annotated[
        str | None, typer.Option(metavar="NAMES", help="The default is cbc, and highs if it is installed.")
    ] = None,
    problem: OwnProblem = None,
    devices: Devices = None,
    common_batch: CommonBatch = False,
    time_limit: TimeLimit = 60,
    output: TableFile = None,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Compare the MIP's formulations: size, LP bound, nodes, time and true gap."""
    from tbsmip.studies import formulation_study

    check_outputs(sources or [], output, plot)
    with study_runner("Formulations", workers, scheduler, cache, no_cache) as runner:
        study = formulation_study(
            named_plants(sources or [], suite),
            split_words(names) if names else None,
            split_words(backends) if backends else None,
            problem=problem,
            devices=devices,
            common_batch=common_batch,
            time_limit=time_limit,
            runner=runner,
        )
    present(study, "objective", output, plot, as_json)
