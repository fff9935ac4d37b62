"""Step 3: the advice for the plant, or for one of its scenarios."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from tbsmip.app.pages.lookup import advised_plant, go_to, scenario_of

pages = Blueprint("advice", __name__, url_prefix="/plants/<int:number>/advice/<int:scenario>")


@pages.get("/")
def show(number: int, scenario: int) -> ResponseReturnValue:
    from tbsmip.report.page.render import advice_sections

    plant = advised_plant(number)
    shown = scenario_of(plant, scenario)
    return render_template("advice.html", plant=plant, number=scenario, scenario=shown, sections=advice_sections)


@pages.post("/stop")
def stop(number: int, scenario: int) -> ResponseReturnValue:
    scenario_of(advised_plant(number), scenario).stop()
    return _back(number, scenario)


@pages.post("/run")
def run(number: int, scenario: int) -> ResponseReturnValue:
    scenario_of(advised_plant(number), scenario).simulate()
    return _back(number, scenario)


def _back(number: int, scenario: int) -> Response:
    if request.form.get("page") == "what_if":
        return go_to("what_if.show", number=number)
    return go_to("advice.show", number=number, scenario=scenario)
