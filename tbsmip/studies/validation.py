"""The WIP models against simulation."""

from collections.abc import Iterable

import pandas as pd

from tbsmip.errors import InputError
from tbsmip.plant.choice import Batches, choose_batches, choose_devices
from tbsmip.plant.plant import Plant
from tbsmip.simulation.options import SimulationOptions
from tbsmip.studies.answers import SECONDS_A_SOLVE, solve_settings, solving, unproven
from tbsmip.studies.queues import compare_queues
from tbsmip.studies.ranking import compare_ranks
from tbsmip.studies.runner import Campaign, Runner
from tbsmip.studies.table import study_table


def validation_study(
    plant: Plant,
    *,
    part: str | None = None,
    sizes: int | Iterable[int] | None = None,
    radius: int | None = None,
    sample: int | None = None,
    batches: Batches | None = None,
    devices: int | None = None,
    replications: int | None = None,
    loads: int | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """Compare the models with simulation around the classic optimum of P1, or around `batches`.

    Without a `radius`, one `part` (the one with the most moves) takes each of the `sizes`, and there is a row for each
    size and queue. With one, there is a row for each feasible vector that differs by at most `radius` in every type, or
    for a random `sample` of them; the summary then holds each model's `rank_correlation` and `loss`.
    """
    if radius is None and sample is not None:
        raise InputError("sample: it goes with a radius; give one, or leave the sample out")
    if radius is not None and (part is not None or sizes is not None):
        raise InputError("radius: it varies every part type; leave out either it, or the part and its sizes")
    options, devices = SimulationOptions(replications, loads, None, seed), choose_devices(plant, devices)
    runs = {"devices": devices, "replications": options.replications, "loads": options.loads, "seed": options.seed}
    with Campaign(runner) as campaign:
        centre, warnings = _centre(plant, batches, devices, campaign)
        if radius is None:
            outcome = compare_queues(plant, centre, part, sizes, runs, campaign)
        else:
            outcome = compare_ranks(plant, centre, radius, sample, runs, campaign)
    return study_table(
        "validation",
        [plant],
        outcome.rows,
        campaign,
        summary={"batches": list(centre), **runs, **outcome.summary},
        findings=outcome.findings,
        warnings=[*warnings, *outcome.warnings],
    )


def _centre(
    plant: Plant, batches: Batches | None, devices: int, campaign: Campaign
) -> tuple[tuple[int, ...], list[str]]:
    if batches is not None:
        return choose_batches(plant, batches), []
    (best,) = campaign.run([solving(plant, solve_settings("p1", SECONDS_A_SOLVE, devices=devices))])
    sizes = best["batches"] or [plant.largest_batch(part) for part in plant.parts]
    return tuple(sizes), [*best["reasons"], *unproven([best])]
