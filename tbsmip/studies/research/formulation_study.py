"""The MIP's formulations side by side, on each backend."""

import functools
import importlib.util
import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.instances.library import Instance
from tbsmip.network.choice import Devices
from tbsmip.plant.plant import Plant
from tbsmip.solvers.mip.form_trial import FormTrial, run_trial
from tbsmip.solvers.mip.models.form import DELAYS, ENCODINGS, Form, form_of
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.research.reference_optima import choose_cases, problem_names, reference_answers
from tbsmip.studies.running.job import Failure, Job
from tbsmip.studies.running.runner import Finished, Runner, StudyRun
from tbsmip.studies.running.solve_jobs import Answer
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, by_label, several
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing, number

_SIZE_COLUMNS = ("variables", "integers", "constraints", "nonzeros")
_PLAN_KEYS = ("batches", "lots", "fleets")
_MOST_PLANTS_LISTED = 5


@dataclass(frozen=True)
class _FormulationSummary:
    problem: str
    time_limit: float | None


def formulation_study(
    plants: Plant | Instance | Iterable[Plant | Instance],
    formulations: str | Form | Iterable[str | Form] | None = None,
    backends: str | Iterable[str] | None = None,
    *,
    problem: ProblemChoice | None = None,
    devices: Devices | None = None,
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
        problem: As in `solve`, if the MIP takes it. An instance of the library brings its own as the default.
        devices: As in `solve`.
        common_batch: As in `solve`.
        time_limit: Each run's budget in seconds.
        runner: Where the runs are made and kept.

    Returns:
        A row for each plant, formulation and backend. The size, `lp_bound` and `surrogate_objective` are those of the
        last round; `lp_gap` lies between the last two. `true_gap` is the true `objective` over the best cost known.
        `attrs["runs"]` has each row's plan, machine and libraries.

    Raises:
        InputError: If an argument is wrong, or the MIP does not apply.
    """
    options = SolveOptions(problem, None, "classic", devices, common_batch, time_limit=time_limit)
    cases = choose_cases(plants, options)
    forms = _choose_forms(formulations)
    backends = _choose_backends(backends)

    names = []
    jobs = []
    for plant, form, backend in itertools.product(cases, forms, backends):
        case = cases[plant]
        arguments = {"options": case.options, "form": forms[form], "backend": backend}
        names.append((plant, form))
        jobs.append(Job(run_trial, case.plant, arguments, functools.partial(_failed_trial, backend)))
    with StudyRun(runner) as study:
        trials = study.run_on_record(jobs)
        references = reference_answers(cases, study)

    rows = []
    runs = []
    for (plant, form), trial in zip(names, trials, strict=True):
        rows.append(_row(plant, form, trial.output, references[plant]))
        runs.append(_run(plant, form, trial))
    table = pd.DataFrame(rows)
    for column in (*_SIZE_COLUMNS, "nodes"):
        table[column] = table[column].astype("Int64")  # Counts stay whole even where some are missing.
    errors = table["reason"].dropna().tolist()
    if not errors:
        table = table.drop(columns="reason")

    summary = _FormulationSummary(problem_names(cases), options.time_limit)
    conclusion = Conclusion(summary, _findings(table), errors + _on_the_unproven(references))
    studied = [case.plant for case in cases.values()]
    table = study_table("formulations", studied, table, conclusion, study)
    table.attrs["runs"] = runs
    return table


def _failed_trial(backend: str, failure: Failure) -> FormTrial:
    return FormTrial(backend, rounds=0, nodes=None, seconds=None, reason=str(failure))


def _choose_forms(formulations: str | Form | Iterable[str | Form] | None) -> dict[str, Form]:
    if formulations is None:
        formulations = _default_forms()
    listed: list[str | Form] = several("formulations", formulations)
    forms = [form_of(choice) for choice in listed]
    return by_label((form.name, form) for form in forms)


def _default_forms() -> list[Form]:
    """Each form of the delay with the first encoding, which is the default, and then each other encoding."""
    forms = [Form(delay) for delay in DELAYS]
    for encoding in ENCODINGS[1:]:
        forms.append(Form(encoding=encoding))
    return forms


def _choose_backends(backends: str | Iterable[str] | None) -> list[str]:
    if backends is not None:
        return several("backends", backends)
    if importlib.util.find_spec("highspy"):
        return ["cbc", "highs"]
    return ["cbc"]


def _row(plant: str, formulation: str, trial: FormTrial, reference: Answer) -> dict[str, object]:
    """The trial's fields, with the backend and the model's size first, and then the two gaps."""
    figures = {name: value for name, value in vars(trial).items() if name not in _PLAN_KEYS}
    row: dict[str, object] = {"plant": plant, "formulation": formulation}
    for column in ("backend", *_SIZE_COLUMNS):
        row[column] = figures.pop(column)
    row.update(figures)
    row["lp_gap"] = _gap(trial.surrogate_objective, trial.lp_bound)
    row["true_gap"] = _gap(trial.objective, reference.cost)
    return row


def _run(plant: str, formulation: str, finished: Finished[FormTrial]) -> dict[str, object]:
    """An entry of `attrs["runs"]`: the plan behind a row, and where it was found."""
    trial = finished.output
    run: dict[str, object] = {"plant": plant, "formulation": formulation, "backend": trial.backend}
    run.update({name: getattr(trial, name) for name in ("objective", *_PLAN_KEYS)})
    if trial.reason:
        run.update(status="error", reason=trial.reason)
    return run | vars(finished.environment)


def _gap(upper: float | None, lower: float | None) -> float | None:
    """How far `upper` lies above `lower`, as a share of its size. A relaxation's bound may be negative."""
    if upper is None or not lower:
        return None
    return (upper - lower) / abs(lower)


def _findings(table: pd.DataFrame) -> list[str]:
    """For each backend, the quickest of the formulations that answered on every plant."""
    findings = []
    for backend, rows in table.groupby("backend", sort=False):
        by_form = rows.groupby("formulation", sort=False)
        always_answered = by_form["objective"].count() == by_form.size()
        total_seconds = by_form["seconds"].sum()[always_answered]
        if total_seconds.empty:
            continue
        quickest = str(total_seconds.idxmin())
        seconds = number(total_seconds.min(), 2)
        plants = count(rows["plant"].nunique(), "plant")
        worst_gap = by_form["true_gap"].max()[quickest]
        findings.append(
            f"On {backend}, {quickest} was the quickest of those that answered: "
            f"{seconds} s for {plants}, with a worst true gap of {worst_gap:z.3%}."
        )
    return findings


def _on_the_unproven(references: dict[str, Answer]) -> list[str]:
    unproven = [plant for plant, reference in references.items() if not reference.is_proven]
    if not unproven:
        return []
    plants = listing(unproven, _MOST_PLANTS_LISTED, ", ")
    return [f"the best cost of {plants} is not proven, so its gaps may be low"]
