"""The files that a planner takes away. Each function writes one, and raises `InputError` if it cannot."""

import zipfile
from collections.abc import Callable
from pathlib import Path

from tbsmip.advice.advice import Advice
from tbsmip.app.open_plant import OpenPlant
from tbsmip.app.scenario import Scenario
from tbsmip.app.settings import merged
from tbsmip.errors import InputError
from tbsmip.files.reading.guesses import Confirmation
from tbsmip.files.save import save
from tbsmip.files.tables.mapping import mapping_as_text, mappings_of, new_mapping
from tbsmip.files.writing.csv_files import csv_bytes
from tbsmip.report.advised_plan import save_advised_plan
from tbsmip.report.page.render import write_page

# In an archive the mapping lies apart, as beside the converted plant the reader could take it for that plant's.
_FOLDER_OF_THE_MAPPING = "for the next export"


def write_plan(scenario: Scenario, path: Path) -> None:
    advice = _advice_of(scenario)
    if not advice.feasible:
        raise InputError("There is no plan, as none keeps the limits.")
    save_advised_plan(advice, path)


def write_report(scenario: Scenario, path: Path) -> None:
    write_page(_advice_of(scenario), path, common_batch=False)


def write_plant(scenario: Scenario, path: Path) -> None:
    if scenario.misfit:
        raise InputError("This scenario does not fit the files as they are now read.")
    save(scenario.changes.plant_to_save(), path)


WRITERS: dict[str, Callable[[Scenario, Path], None]] = {
    "plan.xlsx": write_plan,
    "report.html": write_report,
    "plant.xlsx": write_plant,
    "plant.toml": write_plant,
}


def mapping_name(plant: OpenPlant) -> str:
    """The name under which the reader finds the mapping beside the user's own files."""
    return new_mapping(plant.source).name


def mapping_rows(plant: OpenPlant) -> list[Confirmation]:
    """All that it takes to read the files as the page does: any mappings beside them, the settings, and the rest."""
    beside = [mapping_as_text(path) for path in mappings_of(plant.source)]
    settings = [Confirmation(*setting) for setting in merged(*beside, plant.settings)]
    return [*settings, *plant.reading.confirmations]


def write_mapping(plant: OpenPlant, path: Path) -> None:
    path.write_bytes(csv_bytes([Confirmation._fields, *mapping_rows(plant)]))


def write_archive(plant: OpenPlant, scenario: Scenario, path: Path) -> None:
    """All the files that a scenario has, and the mapping. They are first written into the archive's folder."""
    advice = scenario.advice
    names = ["plant.xlsx"]
    if advice:
        names += ["report.html", "plan.xlsx"] if advice.feasible else ["report.html"]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            file = path.with_name(name)
            WRITERS[name](scenario, file)
            archive.write(file, name)
        if mapping_rows(plant):
            file = path.with_name(mapping_name(plant))
            write_mapping(plant, file)
            archive.write(file, f"{_FOLDER_OF_THE_MAPPING}/{file.name}")


def _advice_of(scenario: Scenario) -> Advice:
    advice = scenario.advice
    if advice is None:
        raise InputError("There is no advice yet.")
    return advice
