"""Tiny plants whose advice can be worked out by hand, and readers for what a user is shown."""

import html
import itertools
import math
import re

import pytest

import tbsmip
from tbsmip.studies import Runner

# 8 hours on 5 days of 7, in minutes.
YEAR = 60 * 8 * 365 * 5 / 7
HOLDING, VEHICLE = 0.01, 0.05


def shuttle(trips, devices, empty_time=0.0, **fleet):
    """Flows alone. A loaded trip is exponential with a mean of 1 min, so with no empty travel the fleet is M/M/c."""
    return tbsmip.Plant(
        time_unit="min",
        fleet={"devices": devices, "speed": 1.0, **fleet},
        stations=[{"name": "In", "kind": "io"}, {"name": "Out", "kind": "io"}],
        flows=[{"from": "In", "to": "Out", "trips": trips}],
        distances={"stations": ["In", "Out"], "matrix": [[0, 1], [empty_time, 0]]},
    )


def shop(demands=(0.5,), devices=2, times=(0.5,), setup=0.0, largest=12, costs=None, **fleet):
    """Each part goes from In over a lathe to Out. Every way between two stations takes 2 min.

    A load makes 2 trips. Under fcfs one trip in four starts where the vehicle stands, so a trip takes 2 min loaded and
    1.5 min empty. A part type therefore keeps 7 x demand / batch vehicles busy.
    """
    route = ["In", "Lathe", "Out"]
    parts = [
        {"name": f"P{index}", "demand": demand, "route": route, "times": [time], "max_batch": largest}
        for index, (demand, time) in enumerate(zip(demands, times, strict=True))
    ]
    lathe = {"name": "Lathe", "setup": setup}
    return tbsmip.Plant(
        time_unit="min",
        currency="EUR",
        hours_per_day=8,
        days_per_week=5,
        fleet={"devices": devices, "speed": 1.0, **fleet},
        costs={"wip": HOLDING, "device": VEHICLE, **(costs or {})},
        stations=[{"name": "In", "kind": "io"}, lathe, {"name": "Out", "kind": "io"}],
        parts=parts,
        distances={"stations": route, "matrix": [[0, 2, 2], [2, 0, 2], [2, 2, 0]]},
    )


def yearly_cost(plant, batches, devices):
    """The cost of a plan for a `shop`, from the refined model's WIP alone. It is infinite if the plan is overloaded."""
    wip = tbsmip.evaluate(plant, list(batches), devices, model="refined").wip.total
    return math.inf if wip is None else YEAR * (HOLDING * wip + VEHICLE * devices)


def cheapest(plant, devices, sizes):
    """The batches with the refined model's least WIP by brute force, where each part may take any of `sizes`."""
    plans = list(itertools.product(sizes, repeat=len(plant.parts)))
    wip = tbsmip.wip_model(plant, "refined")(plans, devices).total
    return plans[wip.argmin()]


def erlang_c(servers, load):
    """The chance that a call finds every server of an M/M/c queue busy."""
    all_busy = load**servers / math.factorial(servers) / (1 - load / servers)
    some_idle = sum(load**busy / math.factorial(busy) for busy in range(servers))
    return all_busy / (all_busy + some_idle)


def three_digits(value):
    """Money and WIP are shown to three significant digits."""
    return pytest.approx(float(f"{value:.3g}"))


def numbers(pattern, words):
    """The numbers that stand in `words` where `pattern` has a #."""
    found = re.search(re.escape(pattern).replace(r"\#", r"([-+]?\d[\d,]*(?:\.\d+)?)"), words)
    assert found, f"{pattern!r} is not in {words!r}"
    return [float(number.replace(",", "")) for number in found.groups()]


def words_of(markup):
    return " ".join(html.unescape(re.sub("<.*?>", " ", markup, flags=re.DOTALL)).split())


class Page:
    """A plant's report."""

    def __init__(self, plant, folder, simulate=False, **options):
        path = folder / "report.html"
        self.result = tbsmip.write_report(plant, path, simulate=simulate, runner=Runner(1, cache=False), **options)
        self.advice = self.result.advice
        self.markup = path.read_text(encoding="utf-8")

    def section(self, name):
        return self.markup.split(f'<section id="{name}"')[1].split("</section>")[0]

    def words(self, section="recommendation"):
        return words_of(self.section(section))

    def rows(self, section):
        """The rows of a section's tables, each as the words of its cells."""
        rows = re.findall("<tr.*?</tr>", self.section(section), flags=re.DOTALL)
        return [[words_of(cell) for cell in re.findall("<t[hd].*?</t[hd]>", row, flags=re.DOTALL)] for row in rows]

    def row(self, section, heading):
        """The other cells of the first row whose heading starts so, after the number of an alternative."""
        return next(cells[1:] for cells in self.rows(section) if re.match(f"(\\d+ )?{heading}", cells[0]))
