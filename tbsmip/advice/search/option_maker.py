"""From the runs of a plan to the `Option` that is shown."""

import dataclasses
import math
from dataclasses import dataclass

from tbsmip.advice.option import Option, OptionKind, Shortfall
from tbsmip.advice.search.cap_figures import CapFigures, cap_figures
from tbsmip.advice.search.fresh_runs import Measured
from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.trials import Entry, Judge, Reading, column
from tbsmip.advice.search.verdicts import Difference, difference, judged_capacity_shortfalls, room_of
from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.limit_figures import LimitMeasures
from tbsmip.formulations.objective import Costs
from tbsmip.network.network import Network
from tbsmip.simulation.results.statistics import interval


@dataclass(frozen=True)
class OptionMaker:
    """Turns readings into options, each against the advice.

    Attributes:
        judge: Measures each plan's room.
        sizer: The corrected model, and the room that was asked for.
        base: The advice's fresh runs.
        allows_noise: Whether the advice keeps a cap that its fresh runs put it over by no more than their noise.
    """

    judge: Judge
    sizer: Sizer
    base: Measured
    allows_noise: bool = False

    def advice(self) -> Option:
        return self.measured("advice", self.base)

    def measured(self, kind: OptionKind, measured: Measured) -> Option:
        """A plan whose runs began on the same random numbers as the advice's."""
        readings = measured.readings
        limits: tuple[LimitMeasures, ...] = ()
        if measured.capped:
            noise = max(measured.capped.luck, 1.0) if self.allows_noise else 0.0
            limits = measured.capped.as_limits(-noise)
        beside = self.base.readings[: len(readings)]
        option = self._option(kind, measured.entry, readings, beside, limits, measured.costs)
        if measured.costs is None:
            return dataclasses.replace(option, figures=measured.figures)
        return dataclasses.replace(
            _with_fleet_figures(option, readings),
            cost_half_width=measured.half_width,
            wip=float(column(readings, "wip").mean()),
            figures=measured.figures,
        )

    def compared(self, kind: OptionKind, entry: Entry, readings: list[Reading], beside: list[Reading]) -> Option:
        """A plan that had short runs beside the advice.

        Args:
            kind: Why it is shown.
            entry: The plan.
            readings: Its runs. There are none if it is overloaded.
            beside: The advice's runs on the same random numbers.
        """
        limits: tuple[LimitMeasures, ...] = ()
        if readings:
            capped = cap_figures(entry.task.caps, [reading.capped for reading in readings])
            limits = capped.as_limits(-self._luck_allowed(entry, capped))
        return self._option(kind, entry, readings, beside, limits)

    def is_overloaded(self, entry: Entry) -> bool:
        return "overloaded" in judged_capacity_shortfalls(entry, self.sizer.margins, self.judge)

    def _luck_allowed(self, entry: Entry, capped: CapFigures) -> float:
        """As in the race, a plan that the corrected model finds infeasible gets no allowance."""
        is_doubted = entry.task is self.sizer.task and self.sizer.violation(entry.plan) > 0
        return 0.0 if is_doubted else capped.luck

    def _option(
        self,
        kind: OptionKind,
        entry: Entry,
        readings: list[Reading],
        beside: list[Reading],
        limits: tuple[LimitMeasures, ...],
        costs: Costs[float] | None = None,
    ) -> Option:
        """A plan whose cost and WIP are the advice's, plus the difference between paired runs."""
        task, plan = entry
        shortfalls = self._shortfalls(entry, readings, limits)
        room = room_of(entry, self.judge)
        option = Option(kind, plan, rules_of(task.network), task.vehicle_type, room, shortfalls)
        if "overloaded" in shortfalls or self.base.costs is None:
            return option

        extra = difference(column(readings, "cost"), column(beside, "cost"))
        if kind == "worker":
            extra = min(extra, self._against_fresh_runs(readings), key=lambda each: each.half_width)
        cost = self.base.costs.total + extra.mean
        costs = costs or task.tariff.costs_of_one(task.measure([plan]))
        is_simulated = self.base.half_width is not None
        more_wip = column(readings, "wip").mean() - column(beside, "wip").mean()
        return dataclasses.replace(
            _with_fleet_figures(option, readings),
            cost=cost,
            cost_half_width=math.hypot(self.base.half_width or 0.0, extra.half_width) if is_simulated else None,
            costs=dataclasses.replace(costs, holding=cost - costs.devices - costs.trips - costs.setups),
            extra_cost=extra.mean,
            extra_cost_half_width=extra.half_width if is_simulated else None,
            wip=finite_or_none(column(self.base.readings, "wip").mean() + more_wip),
            limits=limits,
        )

    def _against_fresh_runs(self, readings: list[Reading]) -> Difference:
        """The cost of some short runs less that of the advice's long ones.

        One more worker can empty queues that were near overload. Pairing then cancels little of the advice's noise.
        """
        if self.base.costs is None or self.base.half_width is None:
            return Difference(0.0, math.inf)
        cost, half_width = interval(column(readings, "cost"))
        return Difference(cost - self.base.costs.total, math.hypot(half_width, self.base.half_width))

    def _shortfalls(
        self, entry: Entry, readings: list[Reading], limits: tuple[LimitMeasures, ...]
    ) -> tuple[Shortfall, ...]:
        """All that speaks against a plan. An overload stands for every limit that follows from it."""
        shortfalls = judged_capacity_shortfalls(entry, self.sizer.margins, self.judge)
        has_settled = bool(readings) and math.isfinite(column(readings, "cost").sum())
        if "overloaded" in shortfalls or not has_settled:
            unrelated = [each for each in shortfalls if each in ("budget", "sizes")]
            return ("overloaded", *unrelated)
        broken_keys = dict.fromkeys(limit.key for limit in limits if not limit.kept)
        return (*shortfalls, *broken_keys)


def rules_of(network: Network) -> str:
    """The dispatch rules of the fleets that answer calls, each once. Without such a fleet, what results call it."""
    rules = dict.fromkeys(fleet.rule for fleet in network.fleets if fleet.tour is None)
    return ", ".join(rules) or network.dispatch


def _with_fleet_figures(option: Option, readings: list[Reading]) -> Option:
    """The option with its vehicles' utilisation and wait, unless its plant has no fleet."""
    if not option.plan.fleets:
        return option
    utilization = float(column(readings, "utilization").mean())
    pickup_wait = float(column(readings, "pickup_wait").mean())
    return dataclasses.replace(option, utilization=utilization, pickup_wait=pickup_wait)
