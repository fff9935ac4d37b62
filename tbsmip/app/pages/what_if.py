"""Step 4: change something, and see the scenarios side by side."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from tbsmip.app.pages.lookup import advised_plant, go_to
from tbsmip.errors import InputError

if TYPE_CHECKING:
    from tbsmip.app.open_plant import OpenPlant

pages = Blueprint("what_if", __name__, url_prefix="/plants/<int:number>/what-if")


@pages.get("/")
def show(number: int) -> ResponseReturnValue:
    """With `like`, the form starts from that scenario's changes."""
    plant = advised_plant(number)
    model = plant.what_ifs.get(request.args.get("like", 0, type=int))
    return _page(plant, model.changes.typed if model else {})


@pages.post("/")
def add(number: int) -> ResponseReturnValue:
    plant = advised_plant(number)
    typed = request.form.to_dict()
    name = typed.pop("name", "").strip()
    try:
        plant.add_what_if(name, typed)
    except InputError as error:
        return _page(plant, request.form, error.problems), 422
    return go_to("what_if.show", number=number)


@pages.post("/<int:scenario>/remove")
def remove(number: int, scenario: int) -> ResponseReturnValue:
    advised_plant(number).remove_what_if(scenario)
    return go_to("what_if.show", number=number)


def _page(plant: "OpenPlant", typed: Mapping[str, str], problems: Iterable[str] = ()) -> str:
    from tbsmip.advice.wording.side_by_side import Case, side_by_side
    from tbsmip.advice.wording.terms import sentence
    from tbsmip.app.fields import field_groups

    assert plant.plant is not None
    scenarios = plant.snapshots()
    cases = [Case(each.advice, each.changes.keeps_plan) for each in scenarios.values()]
    changes = [each.changes for each in scenarios.values() if each.advice]
    parts = {each.chosen["parts"] for each in changes if "parts" in each.chosen}
    stations = {each.chosen["stations"] for each in changes if "stations" in each.chosen}
    return render_template(
        "what-if.html",
        plant=plant,
        scenarios=scenarios,
        comparison=side_by_side(cases, sorted(parts), sorted(stations)),
        groups=field_groups(plant.plant),
        typed=typed,
        problems=problems,
        sentence=sentence,
    )
