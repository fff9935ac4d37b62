"""The words with which a workbook or a template explains itself."""

from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import Key

_OPENING = [
    "A plant for tbsmip",
    "Change the values on the other sheets and save. Then run: tbsmip check FILE.xlsx, and tbsmip advise FILE.xlsx",
    "",
]
_DISTANCES = [
    "distances: a from-to chart with a row for each origin. Leave one triangle blank if the way back is the same.",
    "In place of the chart, you may list aisles (from, to, distance, one_way) or coordinates (station, x, y).",
    "Where empty trips go other ways than loaded ones, give them a second chart, on a sheet named empty distances.",
    "If you have travel times in place of distances, write their unit in the corner, as in from (min). Give no speed.",
]
_FLEETS = [
    "For a tugger train or a milk run, give the settings tour (Store > Saw > Lathe), loads_per_trip and interval.",
    "For several fleets, add a sheet named fleets, with the columns name, serves, carries and any setting of a fleet.",
]
_CLOSING = [
    "",
    "A bare number is in the plant's own units. Others are converted: 30 s, 1.5 m/s, 400 / day, 85%.",
    "A unit in a header holds for its whole column: time (s).",
    "Formulas are fine. Columns, sheets and titles that are not read are listed in a warning.",
]

READ_ME = [
    *_OPENING,
    "settings: the units, the fleet and the costs. A blank value takes its default.",
    "stations: a row for each station. Routes start and end at stations of the kind io, which take no time.",
    "parts: a row for each part type, with its value, and the batch and lot that it has today.",
    "routes: a row for each stop. Or delete its rows, and give parts a column named route: Goods in > Saw > Dispatch.",
    "For scrap, fill the column scrap in routes or stations. For rework or a skipped stop, fill next step and share.",
    "For a choice of machines, give each a row with the same step, and its share of the lots.",
    "For a bill of materials, add a sheet named components (part, component, quantity). A component needs no demand.",
    "For workers, add a sheet named crews (name, workers), and fill the columns crew and attended in stations.",
    *_DISTANCES,
    "Other trips of the vehicles go on a sheet named flows (from, to, trips), and offers on one named vehicle types.",
    *_FLEETS,
    "To limit a plan, give max_wip in settings, max_lead_time in parts, or max_utilization and max_queue in stations.",
    "",
    "Point at a column's header to see what it means. A + in the margin opens further rows or columns.",
    *_CLOSING,
]

READ_ME_FLOWS = [
    *_OPENING,
    "settings: the units, the working hours, and the vehicles' number, speed and cost. A blank takes its default.",
    "flows: the loaded trips from each station (a row) to each other one (a column), or a list: from, to, trips.",
    *_DISTANCES,
    *_FLEETS,
    "Add or rename stations as you like, with the same names in both charts.",
    *_CLOSING,
]

FLOW_CHART = "Each row is an origin, and each column a destination. A blank is no trip."

# This says how to read the sheets, and is no part of the plant.
METRIC = "Only for coordinates: rectilinear or straight."

ROUTES = {
    "part": "A name from the parts sheet.",
    "step": "Puts a part's stops in order: 1, 2, 3 or 10, 20, 30.",
    "station": "A name from the stations sheet.",
}
BRANCHES = {
    "next step": "Where a share of the lots goes from here, as for rework. The others go on in the steps' order.",
    "share": "The share of the lots that go to this row's next step; or to its machine, if the step has several.",
}
COMPONENTS = {
    "part": "The part that is made: a name from the parts sheet.",
    "component": "A part that goes into it. One that has no route is taken as bought in.",
    "quantity": "How many go into each part that is started.",
}

# Left out of the short template, in which they would do nothing.
_ONLY_FOR_PARTS = (
    "release_scv",
    "max_wip",
    "capacity",
    "wip",
    "processor_wip",
    "handling_wip",
    "setup",
    "holding_rate",
    "cycle_stock",
    "exact_in_transit",
)

# For a pick list, beside which anything else may be typed.
USUAL_TEXTS = {
    "time_unit": ("s", "min", "h"),
    "distance_unit": ("m", "ft"),
    "currency": ("EUR", "USD", "GBP", "CHF", "JPY", "CNY"),
}

# What a template says of a key beyond its meaning.
_ADVICE = {
    ("fleet", "dispatch"): "Choose sttf if your vehicles take the nearest load, as most do.",
    ("fleet", "peak"): (
        "This margin suits every rule. max_utilization suits only fcfs: under sttf a busy fleet is fine."
    ),
    ("fleet", "devices"): "Give today's number, to see what a change saves.",
    ("fleet", "tour"): "Write it as in Store > Saw > Lathe, and leave dispatch blank.",
    ("fleet", "travel_scv"): "Automated vehicles are near 0.1. The default of 1 is very irregular.",
    ("stations", "scv"): "CNC cycles are near 0.1. The default of 1 is very irregular.",
    ("costs", "setup"): "Left blank, setups are free, and the lots come out too small.",
    ("costs", "wip"): "Write it with its unit, as in 12 / year.",
    ("costs", "device"): "Not its price: write it as in 22000 / year.",
}


def meaning(key: Key) -> str:
    """What a key means, and what holds if it is left blank."""
    if key.required:
        return f"Required. {key.help}"
    if key.name == "demand":
        return f"Required, but for a component. {key.help}"
    is_inherited = key.name in KEYS["fleet"] or key.name in KEYS["costs"]
    if key.table in ("fleets", "vehicle_types") and is_inherited:
        return f"{key.help} A blank leaves it as in the settings."
    if key.default_text:
        return f"{key.help} The default is {key.default_text}."
    return key.help


def meaning_in_a_template(key: Key) -> str:
    """What a key means, with advice in place of its default where there is some."""
    advice = _ADVICE.get((key.table, key.name))
    return f"{key.help} {advice}" if advice else meaning(key)


def meaning_at_a_stop(key: Key) -> str:
    """What the column of the routes means that holds a part's list, such as `times`."""
    station_key = KEYS["stations"][key.per_stop]
    return f"{station_key.help} A blank or a dash leaves the station's in force."


def leading_keys(example: Data, table: str) -> list[Key]:
    """The keys of one table that stand in an example, in its order."""
    content = example if table == "top" else example.get(table, [])
    entries = content if isinstance(content, list) else [content]
    leading = []
    for entry in entries:
        for name in entry:
            key = KEYS[table].get(name)
            if key and key not in leading:
                leading.append(key)
    return leading


def further_keys(example: Data, table: str) -> list[Key]:
    """The keys of one table that do not stand in an example, but would have an effect in it."""
    leading = leading_keys(example, table)
    without_effect = () if "parts" in example else _ONLY_FOR_PARTS
    further = []
    for key in KEYS[table].values():
        if key not in leading and key.name not in without_effect:
            further.append(key)
    return further
