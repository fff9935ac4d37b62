"""`tbsmip reproduce`."""

import textwrap
from dataclasses import asdict
from typing import Annotated

import typer

from tbsmip.cli.options import AsJson
from tbsmip.cli.running import CacheFolder, NoCache, Scheduler, Workers, running
from tbsmip.cli.simulate import simulation_progress
from tbsmip.cli.terminal import print_json
from tbsmip.text import table

_MISMATCH = 1


def reproduce(
    rank_correlation: Annotated[
        bool, typer.Option("--rank-correlation", help="Also simulate the 4,047 vectors near the optimum (slow).")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Recompute the figures of Bozer and Kim (1994).

    Exits with 1 on a mismatch. The options on workers and the cache apply to the rank correlation.
    """
    from tbsmip.studies import reproduction

    with simulation_progress("Reproducing") as callback:
        figures = [*reproduction.model_figures(), *reproduction.genetic_figures()]
        figures += reproduction.simulated_figures(callback)
    notes = list(reproduction.NOTES)
    if rank_correlation:
        with running("Ranking", workers, scheduler, cache, no_cache) as runner:
            figures.append(reproduction.rank_figure(runner))
    else:
        notes.append("The rank correlation is slow, and was left out; add --rank-correlation.")
    matching = sum(each.matches for each in figures)
    if as_json:
        print_json({"matches": matching == len(figures), "figures": list(map(asdict, figures)), "notes": notes})
    else:
        rows = [
            (
                each.figure,
                *map(_shown, (each.published, each.computed, each.tolerance)),
                "yes" if each.matches else "NO",
            )
            for each in figures
        ]
        print(table(["Figure", "Published", "Computed", "Tolerance", "Matches"], rows))
        print(f"\n{matching} of {len(figures)} figures match.", *(textwrap.fill(note, 100) for note in notes), sep="\n")
    if matching < len(figures):
        raise typer.Exit(_MISMATCH)


def _shown(value: float | str | None) -> str:
    return "" if value is None else value if isinstance(value, str) else f"{value:.5f}".rstrip("0").rstrip(".")
