"""The manual's tables of keys follow from the schema. Run this file to write them anew."""

import re
from pathlib import Path

import tbsmip
from tbsmip.plant import input_limits
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.entries import Branch, Part
from tbsmip.plant.schema.keys import About, keys_of

PAGE = Path(__file__).parents[2] / "docs" / "plant-file.md"
BLOCK = re.compile(r"<!-- keys: (\w+) -->\n.*?<!-- end -->", re.DOTALL)
TABLES = KEYS | {"branches": keys_of("branches", Branch)}
# These keys of a part type hold tables, and so are not among the keys that a column can hold.
NESTED = {"branches": "list: [branch](#branches)", "components": "names with quantities above 0"}


def allowed(key):
    if key.kind == "choice":
        return ", ".join(f'`"{value}"`' for value in dict.fromkeys(key.choices.values()))
    if key.kind not in ("number", "whole"):
        return {"flag": "true or false", "text": "text", "station": "station"}[key.kind]
    if key.least is None:
        return str(key.default)
    least = "above 0" if key.least == input_limits.SMALLEST_NUMBER else f"from {key.least:g}"
    most = "" if key.most == input_limits.LARGEST_NUMBER else f" to {key.most:,.0f}"
    return f"{'whole, ' if key.kind == 'whole' else ''}{least}{most}"


def row(key):
    shape = ("", "list: ", "matrix: ")[key.depth]
    meaning = key.help.replace("mean^2", "mean²").removesuffix(".")
    return f"| `{key.name}` | {shape}{allowed(key)} | {'required' if key.required else key.default_text} | {meaning} |"


def nested_row(name):
    (about,) = [each for each in Part.model_fields[name].metadata if isinstance(each, About)]
    return f"| `{name}` | {NESTED[name]} | none | {about.help.removesuffix('.')} |"


def block(match):
    table = match[1]
    # These two also have the fleet's keys, which the page lists once.
    inherited = KEYS["fleet"] if table in ("fleets", "vehicle_types") else {}
    keys = [key for key in TABLES[table].values() if key.name not in inherited]
    lines = ["| Key | Values | Default | Meaning |", "|---|---|---|---|", *map(row, keys)]
    if table == "parts":
        lines += map(nested_row, NESTED)
    return "\n".join([f"<!-- keys: {table} -->", "", *lines, "", "<!-- end -->"])


def test_the_page_shows_the_schema():
    page = PAGE.read_text(encoding="utf-8")
    assert sorted(BLOCK.findall(page)) == sorted(TABLES)
    assert set(Part.model_fields) == set(KEYS["parts"]) | set(NESTED)
    assert page == BLOCK.sub(block, page), f"run: python {Path(__file__).name}"


def test_the_page_s_plants_load(tmp_path):
    texts = re.findall(r"```toml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    plants = []
    for text in texts:
        (tmp_path / "plant.toml").write_text(text, encoding="utf-8")
        plants.append(tbsmip.load(tmp_path / "plant.toml"))
    (two_points,) = [plant.distances for plant in plants if plant.distances and plant.distances.empty_matrix]
    assert (two_points.matrix[0][1], two_points.empty_matrix[0][1]) == (20, 80)


if __name__ == "__main__":
    PAGE.write_text(BLOCK.sub(block, PAGE.read_text(encoding="utf-8")), encoding="utf-8")
