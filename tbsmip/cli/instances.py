"""`tbsmip instances`."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from tbsmip.cli.shared.flags import AsJson, Scheduler, TimeLimit, Workers
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.shared.terminal import CHECK_FAILED, print_json, tell
from tbsmip.text import count, number, table

if TYPE_CHECKING:
    from tbsmip.instances.library import Instance
    from tbsmip.studies.research.audit import Audit

# Enough to show a gap of one in a million between a cost and its bound.
_COST_DIGITS = 8
_LIBRARY_HEADER = ["Name", "Suite", "Problem", "Parts", "Vehicles", "Best known", "Bound", "Proven"]


class _ShippedRow(NamedTuple):
    """A shipped plant in the list. The fields' names are the JSON keys."""

    name: str
    title: str
    parts: int
    stations: int
    devices: int | None


class _SuiteRow(NamedTuple):
    """A suite in the list. The fields' names are the JSON keys."""

    name: str
    title: str
    instances: int


def instances(
    suite: Annotated[
        str | None, typer.Option(metavar="NAME", help="List a suite of the library, or all, with its best known costs.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Test those costs and bounds by solving again.")] = False,
    time_limit: TimeLimit = 10,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """List the shipped plants, or list and check the library of test instances.

    A check exits with 1 if the library's table has a fault.
    """
    from tbsmip.instances import library

    if check:
        _check(library.suite(suite or "all"), time_limit, workers, scheduler, as_json)
    elif suite is not None:
        _list_library(library.suite(suite or "all"), as_json)
    else:
        _list_shipped(as_json)


def _list_shipped(as_json: bool) -> None:
    from tbsmip.files.load import load
    from tbsmip.instances.library import SUITES, suite
    from tbsmip.instances.shipped import shipped_plants

    plants = []
    for name, path in shipped_plants().items():
        plant = load(path)
        devices = sum(fleet.devices or 0 for fleet in plant.all_fleets)
        plants.append(_ShippedRow(name, plant.name, len(plant.parts), len(plant.stations), devices or None))
    suites = []
    for name, title in SUITES.items():
        suites.append(_SuiteRow(name, title, len(suite(name))))

    if as_json:
        plant_data = [row._asdict() for row in plants]
        suite_data = [row._asdict() for row in suites]
        print_json({"instances": plant_data, "suites": suite_data})
        return
    cells = [(row.name, row.title, row.parts, row.stations, row.devices or "-") for row in plants]
    print(table(["Name", "Title", "Parts", "Stations", "Vehicles"], cells, text_columns=2), end="\n\n")
    print(table(["Suite", "Holds", "Instances"], suites, text_columns=2), end="\n\n")
    print("--suite NAME lists a suite's instances. Each loads by its name, as the plants above do.")


def _list_library(chosen: list["Instance"], as_json: bool) -> None:
    if as_json:
        print_json({"instances": [_as_data(instance) for instance in chosen]})
        return
    cells = [_as_cells(instance) for instance in chosen]
    print(table(_LIBRARY_HEADER, cells, text_columns=3), end="\n\n")
    print(_on_the_instances(chosen))


def _check(
    chosen: list["Instance"], time_limit: float, workers: int | None, scheduler: str | None, as_json: bool
) -> None:
    from tbsmip.studies.research.audit import audit

    with study_runner("Checking", workers, scheduler, None, no_cache=True) as runner:
        audits = audit(chosen, time_limit, runner)
    checked = list(zip(chosen, audits, strict=True))
    if as_json:
        rows = [_as_data(instance) | dataclasses.asdict(found) for instance, found in checked]
        print_json({"instances": rows})
    else:
        cells = [[*_as_cells(instance), _verdict(found)] for instance, found in checked]
        print(table([*_LIBRARY_HEADER, "Check"], cells, text_columns=3), end="\n\n")
        print(_on_the_instances(chosen), _on_the_audits(audits))

    for instance, found in checked:
        for fault in found.faults:
            tell("fault", [f"{instance.name}: {fault}"])
    if any(found.faults for found in audits):
        raise typer.Exit(CHECK_FAILED)


def _as_data(instance: "Instance") -> dict[str, object]:
    known = instance.best_known
    return {
        "name": instance.name,
        "suite": instance.suite,
        "problem": instance.problem,
        "parts": len(known.batches),
        **dataclasses.asdict(known),
    }


def _as_cells(instance: "Instance") -> list[object]:
    known = instance.best_known
    cost = number(known.cost, _COST_DIGITS)
    bound = number(known.bound, _COST_DIGITS)
    proven = "yes" if known.proven else "no"
    return [instance.name, instance.suite, instance.problem, len(known.batches), known.devices, cost, bound, proven]


def _verdict(audit: "Audit") -> str:
    if audit.faults:
        return "FAULT"
    if audit.better_cost is not None:
        return f"improved to {number(audit.better_cost, _COST_DIGITS)}"
    return "confirmed" if audit.confirmed else "cost confirmed"


def _on_the_instances(chosen: list["Instance"]) -> str:
    proven = sum(instance.best_known.proven for instance in chosen)
    return f"{count(len(chosen), 'instance')}, {proven} proven."


def _on_the_audits(audits: list["Audit"]) -> str:
    faults = sum(len(audit.faults) for audit in audits)
    confirmed = sum(audit.confirmed for audit in audits)
    return f"{count(faults, 'fault')}; {count(confirmed, 'bound')} proven again within the time limit."
