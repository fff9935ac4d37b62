"""Finds the plans that trade cost against WIP, by the ε-constraint method: the least cost under each of several caps.

A weighted sum of the two would find only the corners of the front's convex hull. Caps also find the plans between them,
and the exact solver can prove each one.
"""

import dataclasses
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

from tbsmip.formulations.budget import has_budget
from tbsmip.formulations.objective import Objective
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.runner import StudyRun
from tbsmip.studies.running.solve_jobs import Answer, answer, answer_here, answer_job, priced_plan, solve_job
from tbsmip.studies.running.study_arguments import Goal

# Two costs or two WIPs that differ by less than this share are the same. It is the solvers' default gap.
RESOLUTION = 1e-6
# More vehicles always take a little more WIP off. Without a budget, the front ends where doubling the cheapest plan's
# vehicles, at the gain from the last one, would save this share of its WIP. With one, it ends at the budget.
_LEAST_GAIN = 0.01
_LEAST_GAIN_WITHIN_BUDGET = 1e-6
# A gap is narrowed until its width is this share of 1 / points. Then a cap just below its top either closes it or finds
# the next point. Done sooner, that would spend the points on plans that hardly differ.
_NARROW_GAP = 0.25
# A heuristic can go on replacing points by slightly better ones, so the solves are limited too.
_MOST_SOLVES_A_POINT = 6
# One round searches the gaps that are at least this share of the widest. A lower share keeps more workers busy, and
# spreads the points less evenly.
_SHARE_OF_THE_WIDEST = 0.5


@dataclass(frozen=True)
class Point:
    """A plan that has a cost and a WIP."""

    answer: Answer
    cost: float
    wip: float

    @property
    def lead_time(self) -> float:
        """The mean over all good parts."""
        return self.answer.lead_time or 0.0

    def is_as_good_as(self, other: "Point") -> bool:
        """Whether it has neither more cost nor more WIP."""
        is_as_cheap = self.cost <= other.cost + RESOLUTION * abs(other.cost)
        return is_as_cheap and self.wip <= other.wip * (1 + RESOLUTION)


def point_of(found: Answer) -> Point | None:
    """The answer as a point, if it has a cost and a WIP."""
    if found.cost is None or found.wip is None:
        return None
    return Point(found, found.cost, found.wip)


def undominated(points: Iterable[Point]) -> list[Point]:
    """The points that no other beats, each once, from the cheapest to the one with the least WIP."""
    front: list[Point] = []
    # Of two that are the same, the one with a proof comes first and stays.
    for point in sorted(points, key=lambda point: not point.answer.is_proven):
        if not any(kept.is_as_good_as(point) for kept in front):
            front = [kept for kept in front if not point.is_as_good_as(kept)]
            front.append(point)
    return sorted(front, key=lambda point: point.cost)


def shares_of_the_front(front: list[Point], cheaper: Point, leaner: Point) -> tuple[float, float]:
    """The cut in WIP and the rise in cost from one point to another, as shares of those from end to end."""
    first = front[0]
    last = front[-1]
    cut = (cheaper.wip - leaner.wip) / (first.wip - last.wip)
    rise = (leaner.cost - cheaper.cost) / (last.cost - first.cost)
    return cut, rise


@dataclass(frozen=True)
class _Gap:
    """The WIPs between two neighbours on the front that no solve has covered.

    Attributes:
        bottom: The least of them.
        top: The most.
        open_share: Their share of all WIPs between the two neighbours.
        width: That share of the distance between the two, in a plot of the front on a unit square.
        start: The leaner neighbour's plan, which keeps every cap in the gap.
    """

    bottom: float
    top: float
    open_share: float
    width: float
    start: Plan | None

    def next_cap(self, points: int) -> float:
        """The middle at first. The more of the gap has proved empty, the closer to the top."""
        if self.width < _NARROW_GAP / points:
            return self.top
        share_left_open = min(self.open_share, 0.5)
        return self.top - share_left_open * (self.top - self.bottom)


class FrontSearch:
    """The solves of one front.

    Args:
        plant: The factory. Every solve keeps its own limits.
        goal: The cost.
        options: How each point is solved.
        study: What runs the solves.

    Attributes:
        cheapest: The answer without a cap.
        answers: The answers by their cap on the WIP.
    """

    def __init__(self, plant: Plant, goal: Goal, options: SolveOptions, study: StudyRun) -> None:
        self._plant = plant
        self._goal = goal
        self._options = options
        self._study = study
        self.answers: dict[float, Answer] = {}
        self._solve({math.inf: None})
        self.cheapest = self.answers[math.inf]
        self._is_end_proven = False
        self._fallbacks: list[Answer] = []

    @property
    def front(self) -> list[Point]:
        """The undominated points so far."""
        points = map(point_of, [*self.answers.values(), *self._fallbacks])
        return undominated(point for point in points if point)

    @property
    def errors(self) -> list[Answer]:
        """The answers of the solves that raised."""
        return [found for found in (*self.answers.values(), *self._fallbacks) if found.status == "error"]

    @property
    def is_complete(self) -> bool:
        """Whether it is proven that the front has no other points."""
        are_proven = all(found.is_proven for found in self.answers.values())
        return self._is_end_proven and are_proven and not self._gaps()

    def explore(self, points: int, today: Answer | None) -> None:
        """Find the end with the least WIP, the cheapest plan with today's WIP, and then points in the widest gaps.

        Args:
            points: The search ends when the front has this many, or no gap is left.
            today: Today's plan, if it is known.
        """
        cheapest = point_of(self.cheapest)
        if cheapest is None:
            return
        leanest = self._leanest(cheapest)
        self._is_end_proven = leanest.is_proven
        caps: dict[float, Plan | None] = {}
        if leanest.plan and leanest.wip is not None and leanest.wip < cheapest.wip * (1 - RESOLUTION):
            caps[leanest.wip] = leanest.plan
            # So tight a cap is hard, and a solve that runs out of time on it must not cost the front its end.
            model = self._options.model
            self._fallbacks.append(
                answer_here(priced_plan, self._plant, plan=leanest.plan, goal=self._goal, model=model)
            )
        elif leanest.status == "error":
            self._fallbacks.append(leanest)
        if today and today.wip is not None and today.wip < cheapest.wip and points > len(caps) + 1:
            caps[today.wip] = today.plan
        self._solve(caps)

        while len(self.answers) < _MOST_SOLVES_A_POINT * points:
            missing = points - len(self.front)
            gaps = self._gaps()
            if missing <= 0 or not gaps:
                return
            widest = [gap for gap in gaps if gap.width >= _SHARE_OF_THE_WIDEST * gaps[0].width]
            self._solve({gap.next_cap(points): gap.start for gap in widest[:missing]})

    def _leanest(self, cheapest: Point) -> Answer:
        """The plan with the least WIP. Another with as little may be cheaper."""
        device_rate = None
        if self._goal.chooses_fleet and self._plant.all_fleets:
            least_gain = _LEAST_GAIN_WITHIN_BUDGET if has_budget(self._plant) else _LEAST_GAIN
            device_rate = least_gain * cheapest.wip / (cheapest.answer.devices or 1)
        wip = Objective(wip=1.0, device=device_rate)
        goal = self._goal
        # A user's problem may have limits of its own, which that plan must keep.
        least_wip = wip if isinstance(goal, Objective) else dataclasses.replace(goal, added=wip, has_own_cost=False)
        options = dataclasses.replace(self._options, problem=least_wip)
        return self._study.run_one(solve_job(self._plant, options))

    def _solve(self, starts_by_cap: dict[float, Plan | None]) -> None:
        jobs = {}
        for cap, start in starts_by_cap.items():
            max_wip = cap if cap < math.inf else None
            jobs[cap] = answer_job(_cheapest_within, self._plant, max_wip=max_wip, start=start, options=self._options)
        self.answers.update(self._study.run_by_key(jobs))

    def _gaps(self) -> list[_Gap]:
        """The gaps that may hide a point, the widest first."""
        front = self.front
        gaps = []
        for cheaper, leaner in itertools.pairwise(front):
            bottom = self._covered_up_to(leaner, cheaper)
            top = cheaper.wip * (1 - 2 * RESOLUTION)
            if bottom < top:
                open_share = (top - bottom) / (cheaper.wip - leaner.wip)
                width = open_share * math.hypot(*shares_of_the_front(front, cheaper, leaner))
                gaps.append(_Gap(bottom, top, open_share, width, leaner.answer.plan))
        return sorted(gaps, key=lambda gap: -gap.width)

    def _covered_up_to(self, leaner: Point, cheaper: Point) -> float:
        """The highest cap between two neighbours. Its solve has covered all WIPs down to the leaner one's."""
        caps = [cap for cap in self.answers if cap < cheaper.wip]
        return max([leaner.wip, *caps])


def _cheapest_within(plant: Plant, max_wip: float | None, start: Plan | None, options: SolveOptions) -> Answer:
    """The cheapest plan with at most this WIP. A `start` that keeps the cap spares a heuristic the search for one."""
    if max_wip is not None:
        plant = plant.replace(max_wip=min(max_wip, plant.max_wip or math.inf))
    found = answer(plant, options, start)
    if found.plan is None or not _prices_only_vehicles(plant, options):
        return found

    # All sizes cost the same with these fleets, so those with the least WIP are on the front.
    for_the_fleets = dataclasses.replace(options, problem=Objective(wip=1.0), devices=found.plan.fleets)
    leanest = answer(plant, for_the_fleets, found.plan)
    status = found.status if leanest.is_proven else leanest.status
    return dataclasses.replace(leanest, status=status, cost=found.cost, bound=found.bound)


def _prices_only_vehicles(plant: Plant, options: SolveOptions) -> bool:
    objective = options.problem
    if not isinstance(objective, Objective):
        return False
    return not (objective.trip or objective.prices_setups or objective.holding_rates(plant).any())
