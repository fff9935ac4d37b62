"""`tbsmip instances`."""

import dataclasses
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.running import Scheduler, TimeLimit, Workers, running
from tbsmip.cli.shared_options import AsJson
from tbsmip.cli.terminal import print_json, tell
from tbsmip.text import count, number, table

if TYPE_CHECKING:
    from tbsmip.instances.library import Instance
    from tbsmip.studies.research.audit import Audit

_FAULT = 1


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

    if suite is None and not check:
        _list_shipped(as_json)
        return
    chosen = library.suite(suite or "all")
    if not check:
        _list_library(chosen, None, as_json)
        return
    from tbsmip.studies.research.audit import audit

    with running("Checking", workers, scheduler, None, no_cache=True) as runner:
        audits = audit(chosen, time_limit, runner)
    _list_library(chosen, audits, as_json)
    faults = [
        f"{instance.name}: {fault}"
        for instance, checked in zip(chosen, audits, strict=True)
        for fault in checked.faults
    ]
    tell("fault", faults)
    if faults:
        raise typer.Exit(_FAULT)


def _list_shipped(as_json: bool) -> None:
    from tbsmip.files.load import load
    from tbsmip.instances.library import SUITES, suite
    from tbsmip.instances.shipped import shipped_plants

    plants = {name: load(path) for name, path in shipped_plants().items()}
    rows = [(name, p.name, len(p.parts), len(p.stations), p.fleet.devices) for name, p in plants.items()]
    suites = [(name, title, len(suite(name))) for name, title in SUITES.items()]
    if as_json:
        keys, suite_keys = ("name", "title", "parts", "stations", "devices"), ("name", "title", "instances")
        print_json(
            {
                "instances": [dict(zip(keys, row, strict=True)) for row in rows],
                "suites": [dict(zip(suite_keys, row, strict=True)) for row in suites],
            }
        )
        return
    shown = [(*row[:-1], row[-1] or "-") for row in rows]
    print(table(["Name", "Title", "Parts", "Stations", "Vehicles"], shown, text_columns=2), end="\n\n")
    print(table(["Suite", "Holds", "Instances"], suites, text_columns=2), end="\n\n")
    print("--suite NAME lists a suite's instances. Each loads by its name, as the plants above do.")


def _list_library(chosen: list["Instance"], audits: list["Audit"] | None, as_json: bool) -> None:
    if as_json:
        rows = [_as_data(instance) for instance in chosen]
        for row, audit in zip(rows, audits or (), strict=False):
            row.update(dataclasses.asdict(audit))
        print_json({"instances": rows})
        return
    header = ["Name", "Suite", "Problem", "Parts", "Vehicles", "Best known", "Bound", "Proven"]
    cells = [_as_cells(instance) for instance in chosen]
    closing = f"{count(len(chosen), 'instance')}, {sum(instance.best_known.proven for instance in chosen)} proven."
    if audits is not None:
        header.append("Check")
        cells = [[*line, _verdict(audit)] for line, audit in zip(cells, audits, strict=True)]
        closing += (
            f" {count(sum(len(audit.faults) for audit in audits), 'fault')};"
            f" {count(sum(audit.confirmed for audit in audits), 'bound')} proven again within the time limit."
        )
    print(table(header, cells, text_columns=3), closing, sep="\n\n")


def _as_data(instance: "Instance") -> dict[str, object]:
    known = instance.best_known
    about = {"name": instance.name, "suite": instance.suite, "problem": instance.problem, "parts": len(known.batches)}
    return {**about, **dataclasses.asdict(known)}


def _as_cells(instance: "Instance") -> list[object]:
    known = instance.best_known
    about = [instance.name, instance.suite, instance.problem, len(known.batches), known.devices]
    return [*about, number(known.cost, 8), number(known.bound, 8), "yes" if known.proven else "no"]


def _verdict(audit: "Audit") -> str:
    if audit.faults:
        return "FAULT"
    if audit.better_cost is not None:
        return f"improved to {number(audit.better_cost, 8)}"
    return "confirmed" if audit.confirmed else "cost confirmed"
