"""What has been released keeps working. Run this file as a script to add new names to contract.txt."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import tempfile
from pathlib import Path

import typer

import tbsmip
from tbsmip.cli.app import app, main
from tbsmip.files.headers.columns import AISLES, COORDINATES
from tbsmip.files.reading.instructions import TABLES as SHEETS
from tbsmip.files.tables.settings_sheet import DISTANCE_OPTIONS, OPTIONS
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.entries import TABLES

CONTRACT = Path(__file__).with_name("contract.txt")
PACKAGES = ["", ".formulations", ".instances", ".solvers", ".solvers.mip", ".studies", ".report"]
SHORT = "--loads 300 --replications 2"
STUDY = "workshop --workers 1 --no-cache"
JSON_RUNS = {
    "advise": "advise machine-shop",
    "evaluate": "evaluate workshop --batches 5",
    "solve": "solve workshop --top 2",
    "solve genetic": "solve workshop --solver genetic",
    "solve mip": "solve workshop --solver mip",
    "solve verify": f"solve workshop --top 2 --verify {SHORT}",
    "simulate": f"simulate workshop --batches 5 {SHORT}",
    "solve lots": "solve lot-shop --problem p3",
    "solve flows": "solve flows",
    "check": "check workshop",
    "export": "export workshop -o plant.nl",
    "study vehicles": "study vehicles lot-shop --workers 1 --no-cache",
    "study formulations": f"study formulations {STUDY} --formulations convex --backends cbc",
    "instances": "instances",
    "convert": "convert workshop plant.json",
    "report": f"report {STUDY} --no-simulation",
    "study fleet": f"study fleet {STUDY} --devices 2,3",
    "study sensitivity": f"study sensitivity {STUDY} --factors speed --scales 1.1",
    "study containers": f"study containers {STUDY} --capacities 6",
    "study solvers": f"study solvers {STUDY} --solvers exact --seeds 1",
    "study validation": f"study validation {STUDY} --sizes 5 {SHORT}",
    "study validation radius": f"study validation {STUDY} --radius 1 --sample 2 {SHORT}",
}


def arguments(name, function):
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        position = f"argument {place}" if each.kind == each.POSITIONAL_OR_KEYWORD else "keyword"
        yield f"{name}: {position} {each.name}, {'required' if each.default is each.empty else 'optional'}"


def members(name, owner):
    yield name
    if dataclasses.is_dataclass(owner):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(owner))
    for base in owner.__mro__:
        for key, member in vars(base).items() if base.__module__.startswith("tbsmip") else ():
            if inspect.isfunction(member) and member.__module__.startswith("tbsmip"):
                if key == "__init__" and not dataclasses.is_dataclass(owner):
                    yield from arguments(f"{name}()", owner.__init__)
                elif key[0] != "_" and not key.startswith("model_"):
                    yield from arguments(f"{name}.{key}", getattr(owner, key))
            elif inspect.isdatadescriptor(member) and key[0] != "_":
                yield f"{name}.{key}"


def python_names():
    for package in (importlib.import_module(f"tbsmip{name}") for name in PACKAGES):
        for key in package.__all__:
            thing = getattr(package, key)
            yield from (members if inspect.isclass(thing) else arguments)(f"{package.__name__}.{key}", thing)


def attributes():
    """The documented attributes that only an instance has."""
    plant = tbsmip.load("workshop")
    problem = tbsmip.formulations.P3(plant)
    search = tbsmip.solvers.Search(problem)
    documented = [
        ("Model", problem.model, "name plant workload fleet_queue is_queueing has_algebra"),
        ("formulations.Problem", problem, "plant model devices common_batch chooses_fleet lower upper"),
        ("solvers.Search", search, "formulation lower upper start rng details warnings bound proven"),
        ("solvers.Search", search, "top gap time_limit evaluations best history"),
        ("solvers.mip.Surrogate", tbsmip.solvers.mip.Surrogate(plant, "p3"), "model"),
    ]
    for owner, instance, names in documented:
        yield from (f"tbsmip.{owner}.{name}" for name in names.split() if hasattr(instance, name))


def reading_keys():
    """The keys that say how to read a file, and the other names by which a key may go."""
    yield from (f"plant file: .{key}" for key in OPTIONS)
    yield from (f"plant file: distances.{key}" for key in ("aisles", *DISTANCE_OPTIONS))
    yield from (f"plant file: sheet {sheet}" for sheet in SHEETS)
    for form, columns in {"aisles": AISLES, "coordinates": COORDINATES}.items():
        yield from (f"plant file: {form}.{key}" for key in columns.keys)
    for table, declared in KEYS.items():
        for key in declared.values():
            yield from (f"plant file: {table}.{key.name}, or {alias}" for alias in key.aliases)


def flags(name, command):
    yield from (f"{name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))
    for key, child in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {key}", child)


def keys(value, path=""):
    if isinstance(value, list):
        for each in value:
            yield from keys(each, f"{path}[]")
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}"
            yield from keys(each, f"{path}.{key}")


def json_keys():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, command in JSON_RUNS.items():
            with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
                main([*command.split(), "--json"])
            yield from (f"json of {name}: {key}" for key in keys(json.loads(out.getvalue())))


def current():
    plant_keys = (
        f"plant file: {table}.{field.alias or key}"
        for table, entry in {"": Plant, **TABLES}.items()
        for key, field in entry.model_fields.items()
    )
    command_flags = flags("command tbsmip", typer.main.get_command(app))
    return {*python_names(), *attributes(), *command_flags, *json_keys(), *plant_keys, *reading_keys()}


def test_every_released_name_is_kept_and_every_public_one_is_pinned():
    pinned, found = set(CONTRACT.read_text().splitlines()), current()
    still_allowed = {line.replace(", optional", ", required") for line in found}
    assert sorted(pinned - found - still_allowed) == [], "these were released, and programs depend on them"
    assert sorted(found - pinned) == [], "run python tests/test_contract.py to pin these"


if __name__ == "__main__":
    CONTRACT.write_text("\n".join(sorted({*CONTRACT.read_text().splitlines(), *current()})) + "\n")
