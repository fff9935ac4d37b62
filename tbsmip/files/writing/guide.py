"""The words with which a workbook explains itself."""

from tbsmip.plant.keys import Key

READ_ME = [
    "A plant for tbsmip",
    "Change the values on the other sheets, save, and run: tbsmip solve FILE.xlsx",
    "",
    "settings: the units, the fleet and the costs. A blank value takes its default.",
    "stations: a row for each station. Routes start and end at stations of the kind io, which take no time.",
    "parts: a row for each part type.",
    "routes: a row for each stop. Or delete its rows, and give parts a column named route: Goods in > Saw > Dispatch.",
    "distances: a from-to chart with a row for each origin. Leave one triangle blank if the way back is the same.",
    "In place of the chart, you may list aisles (from, to, distance, one_way) or coordinates (station, x, y).",
    "",
    "Point at a column's header to see what it means.",
    "A bare number is in the plant's own units. Others are converted: 30 s, 1.5 m/s, 400 / day, 85%.",
    "A unit in a header holds for its whole column: time (s).",
    "Formulas, title rows, extra columns and extra sheets are fine.",
]

# These say how to read the sheets, and are no part of the plant.
READING = {"metric": "Only for coordinates: rectilinear or straight."}

ROUTES = {
    "part": "A name from the parts sheet.",
    "step": "Puts a part's stops in order: 1, 2, 3 or 10, 20, 30.",
    "station": "A name from the stations sheet.",
}


def meaning(key: Key) -> str:
    if key.required:
        return f"Required. {key.help}"
    if key.table == "vehicle_types":
        return f"{key.help} A blank leaves it as in the settings."
    return f"{key.help} The default is {key.default_text}." if key.default_text else key.help


def meaning_at_a_stop(key: Key) -> str:
    return f"The station's {key.per_stop}, for this stop. A blank or a dash leaves it in force."
