"""What a front means for a planner, in sentences."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.formulations.budget import has_budget
from tbsmip.plant.plant import Plant
from tbsmip.studies.planning.front_search import RESOLUTION, Point, point_of, shares_of_the_front
from tbsmip.studies.running.cost_figures import cost_in_words, share_above
from tbsmip.studies.running.solve_jobs import Answer
from tbsmip.studies.running.study_arguments import Goal
from tbsmip.text import count, number, percent

Against: TypeAlias = Literal["wip", "lead_time"]

_DIGITS_OF_A_LIMIT = 5


def with_falling_lead_time(front: list[Point]) -> list[Point]:
    """The points with a shorter mean lead time than all cheaper ones. Without scrap that is all, by Little's law."""
    kept = front[:1]
    for point in front[1:]:
        if point.lead_time < kept[-1].lead_time:
            kept.append(point)
    return kept


def knee_of(front: list[Point]) -> Point | None:
    """The best trade: the point that lies furthest below the line between the front's two ends, if any lies below."""
    if len(front) < 3:
        return None

    def gain(point: Point) -> float:
        cut, rise = shares_of_the_front(front, front[0], point)
        return cut - rise

    knee = max(front[1:-1], key=gain)
    return knee if gain(knee) > 0 else None


@dataclass(frozen=True)
class FrontWording:
    """Words a front's points.

    Attributes:
        plant: The factory.
        against: What the cost is traded against.
        goal: The cost.
    """

    plant: Plant
    against: Against
    goal: Goal

    def on_the_front(self, front: list[Point]) -> list[str]:
        """The cheapest plan, the best trade, and the end with the least WIP."""
        cheapest = front[0]
        findings = [f"Cheapest: {cheapest.answer.in_words()}, at {self._figures(cheapest)}."]
        if len(front) == 1:
            return [*findings, self._on_no_conflict(cheapest)]
        knee = knee_of(front)
        if knee is not None:
            findings.append(f"Best trade: {self._trade(cheapest, knee)}.")
        reach = "within the budget" if self.goal.chooses_fleet and has_budget(self.plant) else "here"
        findings.append(f"Least {self._noun} {reach}: {self._trade(cheapest, front[-1])}.")
        example = knee or front[-1]
        limit = _rounded_up(example.wip)
        findings.append(f"To plan for such a row, limit the plant to its WIP, rounded up: max_wip = {limit:g}.")
        return findings

    def on_today(self, front: list[Point], today: Answer) -> str:
        """Today's plan, and what the front offers for no more cost, and for no more WIP."""
        point = point_of(today)
        if point is None:
            return f"Today's plan cannot keep up: {today.reason}."
        words = f"Today's plan has {self._figures(point)}."
        if today.status == "infeasible":
            return f"{words} It breaks a limit: {today.reason}."
        better = [other for other in front if other.is_as_good_as(point) and not point.is_as_good_as(other)]
        if self.against == "lead_time":
            better = [other for other in better if other.lead_time <= point.lead_time * (1 + RESOLUTION)]
        if not better:
            return f"{words} No plan here is better in both."

        words += f" The plan with {self._gain(point, better[0])}."
        if len(better) > 1:
            words += f" That with {self._gain(point, better[-1])}."
        return words

    @property
    def _noun(self) -> str:
        return "WIP" if self.against == "wip" else "mean lead time"

    def _level(self, point: Point) -> str:
        if self.against == "wip":
            return f"{number(point.wip)} parts"
        return f"{number(point.lead_time)} {self.plant.time_unit}".strip()

    def _cut(self, before: Point, after: Point) -> str:
        if self.against == "wip":
            return percent(1 - after.wip / before.wip)
        return percent(1 - after.lead_time / before.lead_time)

    def _cost(self, cost: float) -> str:
        if self.goal.only_counts_devices:
            return count(round(cost), "vehicle")
        return cost_in_words(self.plant, self.goal, cost)

    def _figures(self, point: Point) -> str:
        return f"a cost of {self._cost(point.cost)} and a {self._noun} of {self._level(point)}"

    def _trade(self, cheapest: Point, point: Point) -> str:
        extra = self._cost(point.cost - cheapest.cost)
        share = f" ({percent(share_above(point.cost, cheapest.cost))})" if cheapest.cost else ""
        cut = self._cut(cheapest, point)
        return f"{extra} more{share} cuts the {self._noun} by {cut}, to {self._level(point)}: {point.answer.in_words()}"

    def _gain(self, today: Point, point: Point) -> str:
        cut = self._cut(today, point)
        saving = self._cost(today.cost - point.cost)
        return f"{self._level(point)} cuts the {self._noun} by {cut} and saves {saving}"

    def _on_no_conflict(self, cheapest: Point) -> str:
        found = "" if cheapest.answer.is_proven else " that was found"
        words = f"There is nothing to trade: that plan also has the least {self._noun}{found}."
        if self.goal.chooses_fleet or not self.plant.all_fleets:
            return words
        return f"{words} To see what more vehicles would buy, use problem p3 or fleet."


def _rounded_up(value: float) -> float:
    """A limit that is short to write, and that the value keeps."""
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - _DIGITS_OF_A_LIMIT)
    return math.ceil(value / step) * step
