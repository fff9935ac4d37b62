"""The words with which a workbook explains itself."""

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

SETTINGS = {
    "format": "The version of this layout: 1.",
    "name": "The plant's name. The default is the file's.",
    "source": "Where the figures come from.",
    "time_unit": "The unit of every time and rate, such as s, min or h.",
    "distance_unit": "The unit of every distance, such as m or ft.",
    "devices": "The number of vehicles. Problem p3 chooses it itself.",
    "speed": "Required. Distance per time unit, loaded.",
    "empty_speed": "The default is the loaded speed.",
    "pickup_time": "For each load. The default is 0.",
    "deposit_time": "For each load. The default is 0.",
    "travel_scv": "Variance / mean^2 of a trip's time: 0 is steady, 1 (the default) is exponential.",
    "availability": "The share of time that a vehicle is not charging or in repair. The default is 1.",
    "max_utilization": "The busiest that the fleet may be. The default is 1.",
    "capacity": "The most weight in one load. The default is no limit.",
    "wip": "p1 and p3: the cost per time unit of one part anywhere in the plant. The default is 1.",
    "processor_wip": "p2: the cost per time unit of one part at the machines.",
    "handling_wip": "p2: the cost per time unit of one part that waits for a vehicle or rides on one.",
    "device": "p3: the cost per time unit of one vehicle.",
    "device_price": "p3: what a vehicle takes from the budget. The default is its cost above.",
    "budget": "p3: the most to spend on vehicles. The default is no limit.",
    "metric": "Only for coordinates: rectilinear or straight.",
}

COLUMNS = {
    "stations": {
        "name": "Required, and used once.",
        "kind": "process (the default), or io for a dock or a store.",
        "machines": "Identical machines that share one queue. The default is 1.",
        "scv": "Variance / mean^2 of a part's time: 0 is steady, 1 (the default) is exponential.",
        "setup": "Once for each load. The default is 0.",
        "time": "For one part. A time on the routes sheet takes its place.",
        "utilization": "In place of a time: how busy the station is. The time then follows from the demand.",
    },
    "parts": {
        "name": "Required, and used once.",
        "demand": "Required. Parts per time unit.",
        "min_batch": "The fewest parts in one load. The default is 1.",
        "max_batch": "The most parts in one load. The default is 10.",
        "weight": "Of one part, against the fleet's capacity.",
    },
    "routes": {
        "part": "A name from the parts sheet.",
        "step": "Puts a part's stops in order: 1, 2, 3 or 10, 20, 30.",
        "station": "A name from the stations sheet.",
        "time": "For one part. A blank or a dash leaves the station's in force.",
        "setup": "Once for each load. A blank or a dash leaves the station's in force.",
    },
    "distances": {"from": "Each row is an origin, and each column a destination."},
}
