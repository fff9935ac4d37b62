"""What a front means for a planner, in sentences."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.formulations.budget import has_budget
from tbsmip.plant.plant import Plant
from tbsmip.studies.planning.front_search import Point, point_of, shares_of_the_front
from tbsmip.studies.running.cost_figures import cost_in_words
from tbsmip.studies.running.solve_jobs import Answer
from tbsmip.text import count, number, percent

Against: TypeAlias = Literal["wip", "lead_time"]

_DIGITS_OF_A_LIMIT = 5


def mean_lead_time(plant: Plant, wip: float) -> float:
    """The mean of the types' lead times, weighted by demand. By Little's law it is the WIP over the whole demand."""
    return wip / math.fsum(part.demand for part in plant.parts)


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
        counts_vehicles: Whether the cost is the number of vehicles.
    """

    plant: Plant
    against: Against
    counts_vehicles: bool

    def on_the_front(self, front: list[Point], chooses_fleet: bool) -> list[str]:
        """The cheapest plan, the best trade, and the end with the least WIP."""
        cheapest = front[0]
        findings = [f"Cheapest: {cheapest.answer.in_words()}, at {self._figures(cheapest)}."]
        if len(front) == 1:
            return [*findings, self._on_no_conflict(cheapest, chooses_fleet)]
        knee = knee_of(front)
        if knee is not None:
            findings.append(f"Best trade: {self._trade(cheapest, knee)}.")
        reach = "within the budget" if chooses_fleet and has_budget(self.plant) else "here"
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
        return f"{number(mean_lead_time(self.plant, point.wip))} {self.plant.time_unit}".strip()

    def _cost(self, cost: float) -> str:
        return count(round(cost), "vehicle") if self.counts_vehicles else cost_in_words(self.plant, cost)

    def _figures(self, point: Point) -> str:
        return f"a cost of {self._cost(point.cost)} and a {self._noun} of {self._level(point)}"

    def _trade(self, cheapest: Point, point: Point) -> str:
        extra = self._cost(point.cost - cheapest.cost)
        share = f" ({percent(point.cost / cheapest.cost - 1)})" if cheapest.cost else ""
        cut = percent(1 - point.wip / cheapest.wip)
        return f"{extra} more{share} cuts the {self._noun} by {cut}, to {self._level(point)}: {point.answer.in_words()}"

    def _gain(self, today: Point, point: Point) -> str:
        cut = percent(1 - point.wip / today.wip)
        saving = self._cost(today.cost - point.cost)
        return f"{self._level(point)} cuts the {self._noun} by {cut} and saves {saving}"

    def _on_no_conflict(self, cheapest: Point, chooses_fleet: bool) -> str:
        found = "" if cheapest.answer.is_proven else " that was found"
        words = f"There is nothing to trade: that plan also has the least {self._noun}{found}."
        if chooses_fleet or not self.plant.all_fleets:
            return words
        return f"{words} To see what more vehicles would buy, use problem p3 or fleet."


def _rounded_up(value: float) -> float:
    """A limit that is short to write, and that the value keeps."""
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - _DIGITS_OF_A_LIMIT)
    return math.ceil(value / step) * step
