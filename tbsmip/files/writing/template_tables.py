"""A template as tables. The few keys that most plants need come first, and the others are folded away."""

from dataclasses import replace

from tbsmip.files.writing import examples, guide
from tbsmip.files.writing.plant_tables import (
    Rows,
    WrittenTable,
    chart_table,
    entry_table,
    has_a_column,
    route_table,
    settings_table,
)
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import Key

_MORE = "More settings, all optional: open them with the + in the margin."


def shop_tables() -> dict[str, WrittenTable]:
    """The template of a shop with part types, by the titles of its tables."""
    data = examples.filled(examples.SHOP)
    return {
        "settings": _settings(examples.SHOP, ("top", "fleet", "costs")),
        "stations": _entries("stations", data),
        "parts": _entries("parts", data),
        "routes": _routes(data),
        "distances": chart_table(data["distances"], "matrix"),
    }


def flow_tables() -> dict[str, WrittenTable]:
    """The short template, with flows alone, by the titles of its tables."""
    distances = examples.FLOWS["distances"]
    return {
        "settings": _settings(examples.FLOWS, ("top", "fleet", "costs")),
        "flows": _flow_chart(distances["stations"]),
        "distances": chart_table(distances, "matrix"),
    }


def _settings(example: Data, tables: tuple[str, ...]) -> WrittenTable:
    # The format's row is folded, and a folded row holds no value, so that nothing which counts is out of sight.
    data = dict(example)
    del data["format"]
    leading: list[Key] = []
    further: list[Key] = []
    for table in tables:
        leading += guide.leading_keys(data, table)
        further += guide.further_keys(data, table)
    lines: list[Key | str] = [*leading, _MORE, *further]
    settings = settings_table(lines, data, guide.meaning_in_a_template)
    shown_rows = len(leading) + 2  # With the header, and the heading of the further keys.
    return replace(settings, folded_rows=len(settings.rows) - shown_rows)


def _entries(table: str, data: Data) -> WrittenTable:
    keys = [key for key in KEYS[table].values() if has_a_column(key)]
    folded = _not_in_the_example(keys, table)
    shown = [key for key in keys if key not in folded]
    entries = entry_table(shown + folded, data[table])
    return replace(entries, folded_columns=len(folded))


def _routes(data: Data) -> WrittenTable:
    keys = [key for key in KEYS["parts"].values() if key.per_stop]
    folded = _not_in_the_example(keys, "parts")
    routes = route_table(keys, data, with_branches=True)
    return replace(routes, folded_columns=len(folded) + len(guide.BRANCHES))


def _not_in_the_example(keys: list[Key], table: str) -> list[Key]:
    leading = guide.leading_keys(examples.SHOP, table)
    return [key for key in keys if key not in leading]


def _flow_chart(stations: list[str]) -> WrittenTable:
    corner = "from (trips per hour)"
    rows: Rows = [[corner, *stations]]
    for start in stations:
        trips = [examples.TRIPS_AN_HOUR.get((start, end)) for end in stations]
        rows.append([start, *trips])
    return WrittenTable(rows, {corner: guide.FLOW_CHART})
