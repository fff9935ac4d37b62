"""Step 1: choose a plant."""

import itertools
import tomllib
from collections.abc import Iterable, Iterator

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from tbsmip.app import uploads
from tbsmip.app.pages.lookup import go_to, workspace
from tbsmip.app.typed_flows import FLEET_FIELDS, TypedFlows, Way, in_the_form
from tbsmip.errors import InputError
from tbsmip.instances.shipped import shipped_plants

pages = Blueprint("start", __name__)

# The shipped plants that show a planner something, each with what that is.
_EXAMPLES = {
    "workshop": "A small shop, with its prices",
    "machine-shop": "Setups, and lots that move in several loads",
    "hub-cell": "Scrap, rework, components and crews",
    "mixed-fleets": "Several fleets under one budget",
    "milk-run": "A tugger train on a tour",
    "flows": "How many vehicles for given flows?",
}
_LEAST_ROWS = 4


@pages.get("/")
def show() -> ResponseReturnValue:
    return _page()


@pages.post("/upload")
def upload() -> ResponseReturnValue:
    space = workspace()
    try:
        source, mapping = uploads.save_uploads(request.files.getlist("files"), space.new_folder())
    except InputError as error:
        return _page(upload_problems=error.problems), 422
    plant = space.add(space.read(source, mapping))
    return go_to("confirm.show", number=plant.number)


@pages.post("/example")
def example() -> ResponseReturnValue:
    path = shipped_plants().get(request.form.get("name", "")) or abort(404, "There is no such example.")
    return go_to("confirm.show", number=workspace().open_example(path).number)


@pages.post("/flows")
def flows() -> ResponseReturnValue:
    space = workspace()
    space.typed = request.form.to_dict(flat=False)
    folder = space.new_folder()
    try:
        _typed_flows().write(folder)
    except InputError as error:
        return _page(flow_problems=error.problems), 422
    plant = space.read(folder)
    if plant.reading.problems:
        return _page(flow_problems=map(in_the_form, plant.reading.problems)), 422
    return go_to("confirm.show", number=space.add(plant).number)


def _page(upload_problems: Iterable[str] = (), flow_problems: Iterable[str] = ()) -> str:
    typed = _typed_flows()
    blank_rows = max(_LEAST_ROWS - len(typed.ways), 0)
    return render_template(
        "start.html",
        plants=list(workspace().plants.values()),
        examples=list(_examples()),
        limit=uploads.LIMIT_IN_WORDS,
        ways=[*typed.ways, *[Way()] * blank_rows],
        fleet=typed.fleet,
        fleet_fields=FLEET_FIELDS,
        upload_problems=upload_problems,
        flow_problems=list(flow_problems),
    )


def _examples() -> Iterator[tuple[str, str, str]]:
    paths = shipped_plants()
    for name, topic in _EXAMPLES.items():
        title = tomllib.loads(paths[name].read_text(encoding="utf-8"))["name"]
        yield name, title, topic


def _typed_flows() -> TypedFlows:
    columns = [_typed_in(name) for name in Way._fields]
    rows = itertools.zip_longest(*columns, fillvalue="")
    fleet = {field.key: "".join(_typed_in(field.key)) for field in FLEET_FIELDS}
    return TypedFlows([Way(*row) for row in rows], fleet)


def _typed_in(name: str) -> list[str]:
    """What the fields of this name held when the form was last sent."""
    return [text.strip() for text in workspace().typed.get(name, [])]
