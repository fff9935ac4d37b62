"""The empty trips on the report's map of the floor, against from-to charts worked out by hand."""

import math
import re

import pytest

import tbsmip
from support.advised import Page, numbers

# Loads go from A to B and from C to D. Each drop-off is 1 min from the other flow's pick-up, and 4 min from its own.
TABLES = {
    "settings": "key,value\ntime_unit,min\ndistance_unit,m\ndevices,3\nspeed,10\nmetric,rectilinear\n",
    "stations": "name,kind,x,y\nA,io,0,0\nB,io,40,0\nC,io,40,10\nD,io,0,10\n",
    "flows": "from,to,trips\nA,B,0.3\nC,D,0.1\n",
}
WIDEST_STROKE = 9
# A stroke's width is rounded to a tenth, and the widest stands for 0.3 trips a minute.
ROUNDING = 0.06 * 0.3 / WIDEST_STROKE


@pytest.fixture
def plant(tmp_path):
    folder = tmp_path / "plant"
    folder.mkdir()
    for name, table in TABLES.items():
        (folder / f"{name}.csv").write_text(table)
    return tbsmip.load(folder)


def empty_trips(page):
    """The empty trips a minute on each way, such as "BA", read from the widths of the strokes."""
    drawing = page.section("floor").split('<g class="empty-trips">')[1]
    marks = re.findall(r'<circle cx="(.*?)" cy="(.*?)".*?<title>(.*?)</title>', drawing)
    places = {name: (float(x), float(y)) for x, y, name in marks}
    (widest,) = numbers("the widest stands for # an hour", page.words("floor"))

    def station_at(point):
        position = [float(coordinate) for coordinate in point.split()]
        return min(places, key=lambda name: math.dist(places[name], position))

    strokes = re.findall(r'stroke-width="(.*?)" d="M(.*?)L(.*?)"', drawing)
    trips_by_width = widest / 60 / WIDEST_STROKE
    return {station_at(start) + station_at(end): float(width) * trips_by_width for width, start, end in strokes}


def test_under_fcfs_the_next_pick_up_does_not_depend_on_the_drop_off(plant, tmp_path):
    page = Page(plant, tmp_path, problem="p1")

    # Three calls in four come from A, wherever the vehicle stands. The thinnest way is drawn wider than it is.
    trips = empty_trips(page)
    assert trips.pop("DC") == pytest.approx(0.1 / 4, abs=2 * ROUNDING)
    assert trips == pytest.approx({"BA": 0.3 * 3 / 4, "BC": 0.3 / 4, "DA": 0.1 * 3 / 4}, abs=ROUNDING)
    # The long ways and the short ones, shared by 3 vehicles.
    assert page.advice.best.figures.empty_share == pytest.approx((0.25 * 4 + 0.15 * 1) / 3)


def test_under_nearest_first_the_ways_add_up_to_the_models_empty_time(plant, tmp_path):
    page = Page(plant, tmp_path, problem="p1", dispatch="sttf")

    # The sums at each station leave one unknown: the trips x on each short way. Then 0.3 - x go from B to A and
    # 0.1 - x from D to C, so 4 (0.4 - 2 x) + 2 x vehicles drive empty.
    driving_empty = 3 * page.advice.best.figures.empty_share
    short = (1.6 - driving_empty) / 6
    assert short > 0.3 / 4 + 2 * ROUNDING  # More than under fcfs.

    trips = empty_trips(page)
    assert [trips["BC"], trips["DA"], trips["BA"]] == pytest.approx([short, short, 0.3 - short], abs=ROUNDING)
