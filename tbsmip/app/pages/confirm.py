"""Step 2: see how the files were read, and correct that."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from tbsmip.app import uploads
from tbsmip.app.pages.lookup import go_to, open_plant, workspace
from tbsmip.app.settings import Settings, merged
from tbsmip.errors import InputError

if TYPE_CHECKING:
    from tbsmip.app.open_plant import OpenPlant

pages = Blueprint("confirm", __name__, url_prefix="/plants/<int:number>")

# The names of the lists start so, and go on with their setting.
_CHOICE = "choice:"
# What an export lacks as a rule, each with a hint for its value.
_USUAL_SETTINGS = {
    "time_unit": "of times that state none, as in min",
    "distance_unit": "of distances that state none, as in m",
    "hours_per_day": "working hours, as in 16",
    "days_per_week": "working days, as in 5",
    "currency": "as in EUR",
    "holding_rate": "of a part's value, as in 25% / year",
    "route_start": "the station from which all parts come",
    "route_end": "the station to which they go at the end",
    "devices": "the vehicles today, as in 2",
    "device": "the cost of one, as in 18000 / year",
    "speed": "as in 1.5 m/s",
    "pickup_time": "to take up a load, as in 30 s",
    "deposit_time": "to put it down, as in 30 s",
}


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
        guessed = [(guess.setting, guess.value) for guess in plant.reading.guesses]
        settings = merged(guessed, settings)
    if settings != plant.settings or not wants_advice:
        plant.read_again(settings)
    # The user must see what a change has done before it counts as confirmed.
    if not (wants_advice and is_unchanged) or plant.reading.problems:
        return go_to("confirm.show", number=number)
    plant.advise()
    return go_to("advice.show", number=number, scenario=0)


@pages.post("/files")
def replace_files(number: int) -> ResponseReturnValue:
    plant = open_plant(number)
    earlier = plant.source if plant.is_upload else None
    try:
        upload = uploads.save_uploads(request.files.getlist("files"), workspace().new_folder(), earlier)
    except InputError as error:
        return _page(plant, error.problems), 422
    plant.read_again(merged(plant.settings, upload.settings), upload.source)
    return go_to("confirm.show", number=number)


def _settings_in_form() -> Settings:
    """The rows of settings, and then the lists in which something else was chosen."""
    form = request.form
    rows = zip(form.getlist("key"), form.getlist("value"), strict=False)
    chosen = [(name.removeprefix(_CHOICE), value) for name, value in form.items() if name.startswith(_CHOICE)]
    return merged(rows, chosen)


def _page(plant: "OpenPlant", upload_problems: Iterable[str] = ()) -> str:
    from tbsmip.advice.wording.terms import sentence, whole_percent
    from tbsmip.files.checking.findings import PLAN_NAMES
    from tbsmip.files.headers.columns import column_choices
    from tbsmip.files.reading.instructions import TABLES

    return render_template(
        "confirm.html",
        plant=plant,
        reading=plant.reading,
        settings=dict(plant.settings),
        usual_settings=_USUAL_SETTINGS,
        limit=uploads.LIMIT_IN_WORDS,
        upload_problems=upload_problems,
        column_choices=column_choices,
        tables=TABLES,
        plan_names=PLAN_NAMES,
        percent=whole_percent,
        sentence=sentence,
    )
