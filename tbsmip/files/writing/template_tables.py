"""A template as tables. The few keys that most plants need come first, and the others are folded away."""

from dataclasses import replace

from tbsmip.files.writing import examples, guide
from tbsmip.files.writing.plant_tables import (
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
    data = examples.filled(examples.SHOP)
    by_stop = [key for key in KEYS["parts"].values() if key.per_stop]
    routes = route_table(by_stop, data)
    unused = sum(key not in guide.leading_keys(examples.SHOP, "parts") for key in by_stop)
    return {
        "settings": _settings(examples.SHOP, ("top", "fleet", "costs")),
        "stations": _entries("stations", data),
        "parts": _entries("parts", data),
        "routes": replace(routes, folded_columns=unused),
        "distances": chart_table(data["distances"], "matrix"),
    }


def flow_tables() -> dict[str, WrittenTable]:
    distances = examples.FLOWS["distances"]
    names, corner = distances["stations"], "from (trips per hour)"
    rows = [[start, *(examples.TRIPS_AN_HOUR.get((start, end)) for end in names)] for start in names]
    return {
        "settings": _settings(examples.FLOWS, ("top", "fleet")),
        "flows": WrittenTable([[corner, *names], *rows], {corner: guide.FLOW_CHART}),
        "distances": chart_table(distances, "matrix"),
    }


def _settings(example: Data, tables: tuple[str, ...]) -> WrittenTable:
    leading = [key for table in tables for key in guide.leading_keys(example, table) if key.name != "format"]
    further = [key for table in tables for key in KEYS[table].values() if key not in leading]
    if "parts" not in example:
        further = [key for key in further if key.name not in guide.ONLY_FOR_PARTS]
    # A folded row holds no value, so that nothing which counts is out of sight.
    data = {key: value for key, value in example.items() if key != "format"}
    lines: list[Key | str] = [*leading, _MORE, *further]
    table = settings_table(lines, data, guide.meaning_in_a_template)
    return replace(table, folded_rows=len(table.rows) - len(leading) - 2)


def _entries(table: str, data: Data) -> WrittenTable:
    leading = guide.leading_keys(examples.SHOP, table)
    keys = sorted(filter(has_a_column, KEYS[table].values()), key=lambda key: key not in leading)
    return replace(entry_table(keys, data[table]), folded_columns=sum(key not in leading for key in keys))
