"""Step 5: the files to take away, and the template to begin with."""

import io
import os
import re
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from flask import Blueprint, abort, render_template, send_file
from flask.typing import ResponseReturnValue

from tbsmip.app.pages.lookup import advised_plant, open_plant, scenario_of, workspace
from tbsmip.errors import InputError

pages = Blueprint("downloads", __name__)

_LONGEST_NAME = 60


@pages.get("/plants/<int:number>/take-away")
def show(number: int) -> ResponseReturnValue:
    from tbsmip.app.take_away import mapping_name, mapping_rows

    plant = advised_plant(number)
    mapping = mapping_name(plant) if mapping_rows(plant) else None
    return render_template("take-away.html", plant=plant, scenarios=plant.snapshots(), mapping=mapping)


@pages.get("/template/<any(plant, flows):kind>.xlsx")
def template(kind: str) -> ResponseReturnValue:
    from tbsmip.files.template import write_template

    return _download(f"{kind}.xlsx", lambda path: write_template(path, force=False, flows=kind == "flows"))


@pages.get("/plants/<int:number>/take-away/<int:scenario>/<kind>")
def result(number: int, scenario: int, kind: str) -> ResponseReturnValue:
    from tbsmip.app.take_away import WRITERS, write_archive

    plant = advised_plant(number)
    chosen = scenario_of(plant, scenario)
    writers = WRITERS | {"all.zip": partial(write_archive, plant)}
    if kind not in writers:
        abort(404, "There is no such file.")
    name = _file_name(plant.title, chosen.name if scenario else "", kind)
    return _download(name, partial(writers[kind], chosen))


@pages.get("/plants/<int:number>/take-away/mapping.csv")
def mapping(number: int) -> ResponseReturnValue:
    from tbsmip.app.take_away import mapping_name, write_mapping

    plant = open_plant(number)
    return _download(mapping_name(plant), partial(write_mapping, plant))


def _file_name(title: str, scenario: str, kind: str) -> str:
    words = re.findall(r"\w+", f"{title} {scenario}")
    return f"{'-'.join(words)[:_LONGEST_NAME]}-{kind}".lstrip("-")


def _download(name: str, write: Callable[[Path], object]) -> ResponseReturnValue:
    """Have a file written in a folder of its own, and send it under this name."""
    folder = workspace().new_folder()
    folder.mkdir(parents=True)
    path = folder / name
    try:
        write(path)
        content = path.read_bytes()
    except InputError as error:
        abort(422, str(error).replace(f"{folder}{os.sep}", ""))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


@pages.get("/report.css")
def report_style() -> ResponseReturnValue:
    """The page is set like the report, whose sections it shows."""
    return send_file(Path(__file__).parents[2] / "report" / "page" / "templates" / "page.css")
