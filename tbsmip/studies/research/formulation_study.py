"""The MIP's formulations side by side, on each backend."""

import dataclasses
import importlib.util
import itertools
from collections.abc import Iterable, Iterator

import pandas as pd

from tbsmip.formulations.objective import Objective
from tbsmip.instances.library import Instance
from tbsmip.plant.plant import Plant
from tbsmip.solvers.mip.form_trial import FormTrial, run_trial
from tbsmip.solvers.mip.models.form import DELAYS, ENCODINGS, Form, form_of
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.research.reference_optima import case_of, references
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Campaign, Runner
from tbsmip.studies.running.solve_jobs import Answer
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, by_label, several
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing, number

_FORMS = (*(Form(delay) for delay in DELAYS), *(Form(encoding=encoding) for encoding in ENCODINGS[1:]))


def formulation_study(
    plants: Plant | Instance | Iterable[Plant | Instance],
    formulations: str | Form | Iterable[str | Form] | None = None,
    backends: str | Iterable[str] | None = None,
    *,
    problem: str | Objective | None = None,
    devices: int | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """Run the MIP's rounds, with no local search, in each formulation on each backend.

    Args:
        plants: Plants, or instances of the library.
        formulations: Names such as "epigraph+logarithmic", or `Form`s. The default is each built-in form of the delay,
            and each encoding of a size.
        backends: The default is "cbc", and "highs" if it is installed.
        problem: As in `solve`. An instance of the library brings its own as the default.
        devices: As in `solve`.
        common_batch: As in `solve`.
        time_limit: Each run's budget in seconds.
        runner: Where the runs are made and kept.

    Returns:
        A row for each plant, formulation and backend. The size, `lp_bound` and `surrogate_objective` are those of the
        last round; `lp_gap` lies between the last two. `true_gap` is the true `objective` over the best cost known.

    Raises:
        InputError: If an argument is wrong, or the MIP does not apply.
    """
    options = SolveOptions(problem, None, "classic", devices, common_batch, time_limit=time_limit)
    listed = [case_of(source, options, None) for source in several("plants", plants)]
    cases = by_label((case.plant.name or "Plant", case) for case in listed)
    chosen = map(form_of, several("formulations", _FORMS if formulations is None else formulations))
    forms = by_label((form.name, form) for form in chosen)
    if backends is None:
        backends = ["cbc", "highs"] if importlib.util.find_spec("highspy") else ["cbc"]
    keys = list(itertools.product(cases, forms, several("backends", backends)))
    jobs = [
        Job(run_trial, cases[name].plant, {"options": cases[name].options, "form": forms[form], "backend": backend})
        for name, form, backend in keys
    ]
    with Campaign(runner) as campaign:
        trials, best = campaign.run(jobs), references(cases, campaign)

    rows = [_row(name, form, trial, best[name]) for (name, form, _), trial in zip(keys, trials, strict=True)]
    table = pd.DataFrame(rows).astype(
        dict.fromkeys(("variables", "integers", "constraints", "nonzeros", "nodes"), "Int64")
    )
    summary = {"problem": ", ".join(sorted({case.problem_name for case in listed})), "time_limit": options.time_limit}
    unproven = [name for name, answer in best.items() if not answer.is_proven]
    warnings = [f"the best cost of {listing(unproven, 5, ', ')} is not proven, so its gaps may be low"] * bool(unproven)
    conclusion = Conclusion(summary, list(_findings(table)), warnings)
    return study_table("formulations", [case.plant for case in listed], table, conclusion, campaign)


def _row(plant: str, formulation: str, trial: FormTrial, best: Answer) -> dict[str, object]:
    figures = dataclasses.asdict(trial)
    size = {key: figures.pop(key) for key in ("backend", "variables", "integers", "constraints", "nonzeros")}
    gaps = {"lp_gap": _gap(trial.surrogate_objective, trial.lp_bound), "true_gap": _gap(trial.objective, best.cost)}
    return {"plant": plant, "formulation": formulation, **size, **figures, **gaps}


def _gap(upper: float | None, lower: float | None) -> float | None:
    return None if upper is None or not lower else (upper - lower) / abs(lower)


def _findings(table: pd.DataFrame) -> Iterator[str]:
    for backend, own in table.groupby("backend", sort=False):
        forms = own.groupby("formulation", sort=False)
        seconds = forms["seconds"].sum()[forms["objective"].count() == forms.size()]
        if len(seconds):
            gap = forms["true_gap"].max()[str(seconds.idxmin())]
            yield (
                f"On {backend}, {seconds.idxmin()} was the quickest of those that answered: {number(seconds.min(), 2)} "
                f"s for {count(own['plant'].nunique(), 'plant')}, with a worst true gap of {gap:z.3%}."
            )
