"""Step 5: the files to take away, and the template to begin with."""

import io
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from flask import Blueprint, abort, render_template, send_file
from flask.typing import ResponseReturnValue

from tbsmip.app.pages.lookup import advised_plant, open_plant, scenario_of
from tbsmip.errors import InputError

pages = Blueprint("downloads", __name__)

_LONGEST_NAME = 60


@pages.get("/plants/<int:number>/take-away")
def show(number: int) -> ResponseReturnValue:
    return render_template("take-away.html", plant=advised_plant(number))


@pages.get("/template/<any(plant, flows):kind>.xlsx")
def template(kind: str) -> ResponseReturnValue:
    from tbsmip.files.template import write_template

    return _download(f"{kind}.xlsx", lambda path: write_template(path, force=False, flows=kind == "flows"))


@pages.get("/plants/<int:number>/take-away/<int:scenario>/<any('plan.xlsx', 'report.html'):kind>")
def result(number: int, scenario: int, kind: str) -> ResponseReturnValue:
    from tbsmip.report.advised_plan import save_advised_plan
    from tbsmip.report.page.render import write_page

    plant = advised_plant(number)
    chosen = scenario_of(plant, scenario)
    advice = chosen.advice or abort(404, "There is no advice yet.")
    name = _file_name(plant.title, chosen.name if scenario else "", kind)
    if kind == "report.html":
        return _download(name, lambda path: write_page(advice, path, common_batch=False))
    if not advice.feasible:
        abort(404, "There is no plan, as none keeps the limits.")
    return _download(name, lambda path: save_advised_plan(advice, path))


@pages.get("/plants/<int:number>/take-away/<int:scenario>/plant.<any(xlsx, toml):suffix>")
def plant_file(number: int, scenario: int, suffix: str) -> ResponseReturnValue:
    from tbsmip.files.save import save

    plant = advised_plant(number)
    chosen = scenario_of(plant, scenario)
    name = _file_name(plant.title, chosen.name if scenario else "", f"plant.{suffix}")
    return _download(name, lambda path: save(chosen.changes.plant_to_save(), path))


@pages.get("/plants/<int:number>/take-away/mapping.csv")
def mapping(number: int) -> ResponseReturnValue:
    """It has the name under which the reader finds it beside the user's own files."""
    from tbsmip.files.reading.guesses import Confirmation
    from tbsmip.files.tables.mapping import new_mapping
    from tbsmip.files.writing.csv_files import csv_bytes

    plant = open_plant(number)
    chosen = [Confirmation(key, value) for key, value in plant.settings.items()]
    content = csv_bytes([Confirmation._fields, *chosen, *plant.reading.confirmations])
    return _download(new_mapping(plant.source).name, lambda path: path.write_bytes(content))


def _file_name(title: str, scenario: str, kind: str) -> str:
    words = re.findall(r"\w+", f"{title} {scenario}")
    return f"{'-'.join(words)[:_LONGEST_NAME]}-{kind}".lstrip("-")


def _download(name: str, write: Callable[[Path], object]) -> ResponseReturnValue:
    """Have a file written in a temporary folder, and send it under this name."""
    with tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        path = Path(folder, name)
        try:
            write(path)
        except InputError as error:
            abort(422, str(error).replace(str(path), name))
        content = path.read_bytes()
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


@pages.get("/report.css")
def report_style() -> ResponseReturnValue:
    """The page is set like the report, whose sections it shows."""
    return send_file(Path(__file__).parents[2] / "report" / "page" / "templates" / "page.css")
