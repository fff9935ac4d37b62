"""The example files in docs/file-formats.md load, and give the plants that the page describes."""

import re
from pathlib import Path

import pytest

import tbsmip

PAGE = Path(__file__).parents[2] / "docs" / "file-formats.md"
NAMED_FILE = re.compile(r"^`([\w .]+)`:\n\n```\w+\n(.*?)^```", re.MULTILINE | re.DOTALL)

DISTANCES = "from,Goods in,Saw,Lathe,Dispatch\nGoods in,0,30,55,80\nSaw,,0,25,50\nLathe,,,0,35\nDispatch,,,,0\n"
# The tables that an example does not show.
SHOP = {
    "settings.csv": "key,value\ntime_unit,min\ndistance_unit,m\nspeed,40\nroute_start,Goods in\nroute_end,Dispatch\n",
    "stations.csv": "name,kind,time\nGoods in,io,\nSaw,,1\nLathe,,2\nDispatch,io,\n",
    "parts.csv": "name,demand\nShaft,0.1\n",
    "distances.csv": DISTANCES,
}
ROUTED = {"parts.csv": "name,demand,route\nShaft,0.1,Saw > Lathe\n"}
EXPORT = "Settings that say how to read a table"
CALENDAR = "hours_per_day,16\ndays_per_week,5\n"


@pytest.fixture
def example(tmp_path):
    """Write the shop with the files that one section of the page shows, and return its folder."""

    def write(heading, tables=None):
        sections = re.split(r"^#+ ", PAGE.read_text(encoding="utf-8"), flags=re.MULTILINE)
        (section,) = [text for text in sections if text.startswith(f"{heading}\n")]
        shown = dict(NAMED_FILE.findall(section))
        assert shown
        for name, text in (SHOP | (tables or {}) | shown).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path

    return write


def test_the_routes(example):
    (shaft,) = tbsmip.load(example("Routes")).parts
    assert shaft.route == ("Goods in", "Saw", "Lathe", "Dispatch")
    assert shaft.times == pytest.approx((72 / 60, 240 / 60))
    assert shaft.setups == (None, 1.5)


@pytest.mark.parametrize("heading", ["Flows", "A chart of flows"])
def test_the_flows(example, heading):
    flows = tbsmip.load(example(heading, ROUTED)).to_dict()["flows"]
    assert flows == [
        {"from": "Goods in", "to": "Saw", "trips": pytest.approx(12 / 60)},
        {"from": "Saw", "to": "Dispatch", "trips": pytest.approx(6 / 60)},
    ]


def test_the_empty_distances(example):
    distances = tbsmip.load(example("Empty trips", ROUTED)).distances
    saw = distances.stations.index("Saw")
    assert distances.matrix[saw] == (30, 0, 25, 50)
    assert distances.empty_matrix[saw] == (90, 15, 25, 50)


@pytest.mark.parametrize("plant", ["", "plant.toml"], ids=["folder", "document"])
def test_the_export_is_read_without_a_warning(example, plant):
    source = example(EXPORT) / plant
    (shaft,) = tbsmip.load(source).parts
    assert shaft.route == ("Goods in", "Saw", "Lathe", "Dispatch")
    assert shaft.times == pytest.approx((0.02 * 60, 0.05 * 60))


@pytest.mark.parametrize("plant", ["", "plant.toml"], ids=["folder", "document"])
def test_a_keyword_overrides_the_files_setting(example, plant):
    source = example(EXPORT) / plant
    (shaft,) = tbsmip.load(source, rows={"Site": "South"}).parts
    assert shaft.times == pytest.approx((0.08 * 60,))


@pytest.mark.parametrize(
    ("revision", "times"), [("B", (1.2, 3)), (["C", "A"], (1.5,)), ("first", (1.5,)), ("last", (1.2, 3))]
)
def test_the_setting_chooses_a_revision(example, revision, times):
    (shaft,) = tbsmip.load(example("Revisions"), revision=revision).parts
    assert shaft.times == times


def test_revisions_that_nothing_decides_are_listed(example, problems):
    (problem,) = problems(example("Revisions"))
    assert '"A", "B"' in problem


def test_the_fleets(example):
    tugger, amr, forklift = tbsmip.load(
        example("Fleets", ROUTED | {"settings.csv": SHOP["settings.csv"] + CALENDAR})
    ).fleets
    assert (tugger.tour, tugger.interval, amr.serves, forklift.speed) == (
        ("Goods in", "Saw"),
        20,
        ("Saw", "Lathe"),
        120,
    )
