"""Step 2: see how the files were read, and correct that."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from tbsmip.app import uploads
from tbsmip.app.pages.lookup import go_to, open_plant, workspace
from tbsmip.errors import InputError

if TYPE_CHECKING:
    from tbsmip.app.open_plant import OpenPlant

pages = Blueprint("confirm", __name__, url_prefix="/plants/<int:number>")

# The names of the lists start so, and go on with their setting.
_CHOICE = "choice:"


@pages.get("/")
def show(number: int) -> ResponseReturnValue:
    return _page(open_plant(number))


@pages.post("/settings")
def change(number: int) -> ResponseReturnValue:
    """Read the files again with the form's settings. If the user confirms, go on to the advice."""
    plant = open_plant(number)
    settings = _settings_in_form()
    is_unchanged = settings == plant.settings
    wants_advice = "advise" in request.form
    if wants_advice:
        settings = {guess.setting: guess.value for guess in plant.reading.guesses} | settings
    if settings != plant.settings:
        plant.read_again(settings)
    # The user must see what a change has done before it counts as confirmed.
    if not (wants_advice and is_unchanged) or plant.reading.problems:
        return go_to("confirm.show", number=number)
    plant.advise()
    return go_to("advice.show", number=number, scenario=0)


@pages.post("/files")
def replace_files(number: int) -> ResponseReturnValue:
    plant = open_plant(number)
    try:
        source = uploads.save_uploads(request.files.getlist("files"), workspace().new_folder())
    except InputError as error:
        return _page(plant, error.problems), 422
    plant.read_again(plant.settings, source)
    return go_to("confirm.show", number=number)


def _settings_in_form() -> dict[str, str]:
    """The rows of settings, and then the lists in which something else was chosen."""
    rows = zip(request.form.getlist("key"), request.form.getlist("value"), strict=False)
    settings = {key.strip(): value.strip() for key, value in rows if key.strip() and value.strip()}
    for name, value in request.form.items():
        if name.startswith(_CHOICE) and value:
            settings[name.removeprefix(_CHOICE)] = value
    return settings


def _page(plant: "OpenPlant", upload_problems: Iterable[str] = ()) -> str:
    from tbsmip.advice.wording.terms import sentence, whole_percent
    from tbsmip.files.checking.findings import PLAN_NAMES
    from tbsmip.files.headers.columns import column_choices
    from tbsmip.files.reading.instructions import TABLES

    return render_template(
        "confirm.html",
        plant=plant,
        reading=plant.reading,
        limit=uploads.LIMIT_IN_WORDS,
        upload_problems=upload_problems,
        column_choices=column_choices,
        tables=TABLES,
        plan_names=PLAN_NAMES,
        percent=whole_percent,
        sentence=sentence,
    )
