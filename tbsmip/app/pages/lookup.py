"""From the numbers in an address to what they stand for."""

from typing import TYPE_CHECKING

from flask import abort, g, redirect, url_for
from werkzeug import Response

from tbsmip.app.workspace import Workspace

if TYPE_CHECKING:
    from tbsmip.app.open_plant import OpenPlant
    from tbsmip.app.scenario import Scenario


def workspace() -> Workspace:
    return g.workspace


def open_plant(number: int) -> "OpenPlant":
    plant = workspace().plants.get(number)
    if plant is None:
        abort(404, "This plant is not open. Plants are kept only while tbsmip serve runs, so open it again.")
    return plant


def advised_plant(number: int) -> "OpenPlant":
    """A plant for which advice has been asked. With any other, the browser is sent back to confirm it."""
    plant = open_plant(number)
    if not plant.is_advised:
        abort(go_to("confirm.show", number=number))
    return plant


def scenario_of(plant: "OpenPlant", scenario: int) -> "Scenario":
    return plant.scenarios.get(scenario) or abort(404, "This scenario has been removed.")


def go_to(page: str, **values: int | str) -> Response:
    """Answer a form with another address, so that a reload does not send it again."""
    return redirect(url_for(page, **values), 303)  # type: ignore[arg-type]
