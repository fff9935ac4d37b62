"""`tbsmip reproduce`."""

import textwrap
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.shared.flags import AsJson, CacheFolder, NoCache, Scheduler, Workers
from tbsmip.cli.shared.progress_bars import simulation_progress, study_runner
from tbsmip.cli.shared.terminal import CHECK_FAILED, print_json
from tbsmip.text import count, percent, table

if TYPE_CHECKING:
    from tbsmip.studies.research.reproduction import Figure, HitRate

_NOTE_WIDTH = 100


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
    with study_runner("Reproducing", workers, scheduler, cache, no_cache) as runner:
        hit_rates = list(reproduction.genetic_hit_rates(runner))
        if rank_correlation:
            figures += reproduction.rank_figures(runner)
        else:
            notes.append("The rank correlations are slow, and were left out; add --rank-correlation.")
    matches = all(figure.matches for figure in figures)
    tallies = reproduction.count_matches(figures)

    if as_json:
        print_json(
            {
                "matches": matches,
                "figures": [asdict(figure) for figure in figures],
                "kinds": tallies,
                "genetic": [asdict(rate) for rate in hit_rates],
                "notes": notes,
            }
        )
    else:
        print(_figures_table(figures), end="\n\n")
        for kind, tally in tallies.items():
            print(f"{tally['matching']} of {tally['figures']} {kind} figures match: {reproduction.KINDS[kind]}.")
        print()
        _print_hit_rates(hit_rates)
        print()
        for note in notes:
            print(textwrap.fill(note, _NOTE_WIDTH))
    if not matches:
        raise typer.Exit(CHECK_FAILED)


def _figures_table(figures: list["Figure"]) -> str:
    rows = []
    for figure in figures:
        published = _shown(figure.published)
        computed = _shown(figure.computed)
        tolerance = _shown(figure.tolerance)
        matches = "yes" if figure.matches else "NO"
        rows.append((figure.figure, figure.kind, published, computed, tolerance, matches))
    return table(["Figure", "Kind", "Published", "Computed", "Tolerance", "Matches"], rows, text_columns=2)


def _print_hit_rates(hit_rates: list["HitRate"]) -> None:
    print("The report's genetic algorithm found these optima, in an unknown number of runs. Its hit rate here:")
    for rate in hit_rates:
        fleet = count(rate.devices, "vehicle")
        runs = count(rate.runs, "run")
        hits = f"{rate.hits} of {runs} ({percent(rate.hit_rate)})"
        print(f"  {fleet}: {hits}, and {percent(rate.mean_gap)} above the optimum on average")


def _shown(value: float | str | None) -> str:
    if isinstance(value, str | None):
        return value or ""
    return f"{value:.5f}".rstrip("0").rstrip(".")
