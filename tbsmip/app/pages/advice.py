"""Step 3: the advice for the plant, or for one of its scenarios."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from tbsmip.app.pages.lookup import advised_plant, go_to, open_plant, scenario_of

pages = Blueprint("advice", __name__, url_prefix="/plants/<int:number>/advice")


@pages.get("/<int:scenario>/")
def show(number: int, scenario: int) -> ResponseReturnValue:
    from tbsmip.advice.wording.side_by_side import verdict_on_kept_plan
    from tbsmip.report.page.render import advice_sections

    plant = advised_plant(number)
    return render_template(
        "advice.html",
        plant=plant,
        number=scenario,
        scenario=scenario_of(plant, scenario).snapshot(),
        sections=advice_sections,
        verdict_on_kept_plan=verdict_on_kept_plan,
    )


@pages.get("/progress")
def progress(number: int) -> ResponseReturnValue:
    """How far each scenario has got. A page asks for this twice a second, and for itself only if a version is new."""
    runs = {}
    for scenario, snapshot in open_plant(number).snapshots().items():
        runs[str(scenario)] = {"version": snapshot.version, "activity": snapshot.activity, "done": snapshot.done}
    return runs


@pages.post("/<int:scenario>/stop")
def stop(number: int, scenario: int) -> ResponseReturnValue:
    scenario_of(advised_plant(number), scenario).stop()
    return _back(number, scenario)


@pages.post("/<int:scenario>/run")
def run(number: int, scenario: int) -> ResponseReturnValue:
    advised_plant(number).run_again(scenario)
    return _back(number, scenario)


def _back(number: int, scenario: int) -> Response:
    if request.form.get("page") == "what_if":
        return go_to("what_if.show", number=number)
    return go_to("advice.show", number=number, scenario=scenario)
