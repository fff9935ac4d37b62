"""`tbsmip reproduce`."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.running import CacheFolder, NoCache, Scheduler, Workers, running
from tbsmip.cli.shared_options import AsJson
from tbsmip.cli.simulate import simulation_progress
from tbsmip.cli.terminal import print_json
from tbsmip.text import count, percent, table

if TYPE_CHECKING:
    from tbsmip.studies.research.reproduction import Figure, HitRate

_MISMATCH = 1


def reproduce(
    rank_correlation: Annotated[
        bool, typer.Option("--rank-correlation", help="Also simulate the thousands of vectors near two optima (slow).")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Recompute the figures of Bozer and Kim (1994).

    Exits with 1 on a mismatch. The options on workers and the cache apply to the genetic algorithm's runs and the rank
    correlations.
    """
    from tbsmip.studies.research import reproduction

    with simulation_progress("Reproducing") as callback:
        figures = [*reproduction.model_figures(), *reproduction.layout_3_figures()]
        figures += reproduction.simulated_figures(callback)
    notes = list(reproduction.NOTES)
    with running("Reproducing", workers, scheduler, cache, no_cache) as runner:
        hit_rates = list(reproduction.genetic_hit_rates(runner))
        if rank_correlation:
            figures += reproduction.rank_figures(runner)
        else:
            notes.append("The rank correlations are slow, and were left out; add --rank-correlation.")
    matches = all(figure.matches for figure in figures)
    by_kind = {kind: [figure.matches for figure in figures if figure.kind == kind] for kind in reproduction.KINDS}
    if as_json:
        print_json(
            {
                "matches": matches,
                "figures": [asdict(figure) for figure in figures],
                "kinds": {kind: {"figures": len(own), "matching": sum(own)} for kind, own in by_kind.items()},
                "genetic": [asdict(rate) for rate in hit_rates],
                "notes": notes,
            }
        )
    else:
        print(_figures_table(figures), end="\n\n")
        for kind, own in by_kind.items():
            print(f"{sum(own)} of {len(own)} {kind} figures match: {reproduction.KINDS[kind]}.")
        print("", *_on_the_hit_rates(hit_rates), "", *(textwrap.fill(note, 100) for note in notes), sep="\n")
    if not matches:
        raise typer.Exit(_MISMATCH)


def _figures_table(figures: list["Figure"]) -> str:
    rows = []
    for figure in figures:
        values = map(_shown, (figure.published, figure.computed, figure.tolerance))
        rows.append((figure.figure, figure.kind, *values, "yes" if figure.matches else "NO"))
    return table(["Figure", "Kind", "Published", "Computed", "Tolerance", "Matches"], rows, text_columns=2)


def _on_the_hit_rates(hit_rates: list["HitRate"]) -> Iterator[str]:
    yield "The report's genetic algorithm found these optima, in an unknown number of runs. Its hit rate here:"
    for rate in hit_rates:
        yield (
            f"  {count(rate.devices, 'vehicle')}: {rate.hits} of {count(rate.runs, 'run')} ({percent(rate.hit_rate)}), "
            f"and {percent(rate.mean_gap)} above the optimum on average"
        )


def _shown(value: float | str | None) -> str:
    if isinstance(value, str | None):
        return value or ""
    return f"{value:.5f}".rstrip("0").rstrip(".")
