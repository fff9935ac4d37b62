"""The costs and the parts in the plant of a decision's plans. Each is put into words here alone, and so one way."""

import math

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording.intervals import last_place, to_place, with_interval
from tbsmip.network.lots import cycle_stock
from tbsmip.plant.display_units import Units
from tbsmip.simulation.results.simulation_result import Simulation

ABOUT_THE_SAME = "about the same"
# A difference that is lost in an interval wider than this share of the cost is unknown, rather than small.
_VAGUE = 0.02
# Two differences of large sums that agree to this share are one figure, apart from rounding.
_SAME_FIGURE = 1e-6


class Amounts:
    """Gives money where the user gave prices, and else the parts in the plant. A dash stands for no value.

    Attributes:
        units: The plant's units.
        shows_money: Whether there are costs to show.
        cost_unit: As in "EUR a year".
        cost_heading: As in "cost, EUR a year".
        parts_noun: What `parts` counts. Finished parts are among them if the plant charges for these.
    """

    def __init__(self, decision: Decision) -> None:
        self._best = decision.best
        self._has_parts = bool(decision.plant.parts)
        self._counts_stock = decision.objective.cycle_stock
        self.units = Units(decision.plant)
        self.shows_money = decision.is_priced and bool(self._best and self._best.cost)
        self.parts_noun = "parts in the plant" if self._counts_stock else "parts in process"

        currency = decision.plant.currency if self.units.is_money else "cost units"
        self.cost_unit = f"{currency or ''} {self.units.per_period}".lstrip()
        self.cost_heading = f"cost, {self.cost_unit}" if self.units.is_money else self.cost_unit

    def cost(self, option: Option) -> str:
        """A plan's whole cost, to stand under `cost_unit`."""
        return self._for_period(option.cost, option.cost_half_width)

    def cost_of_kind(self, option: Option, kind: str) -> str:
        """One of the `Costs`, rounded as the whole cost is."""
        if option.costs is None:
            return "-"
        period = self.units.period.length
        place = last_place(period * option.costs.total, period * (option.cost_half_width or 0.0))
        return to_place(period * getattr(option.costs, kind), place)

    def cost_gap(self, option: Option) -> str:
        """How far a plan's cost is from the advice's, without a sign, as in "7,700 ± 300 EUR a year"."""
        gap = self._for_period(abs(option.extra_cost or 0.0), option.extra_cost_half_width)
        return f"{gap} {self.cost_unit}"

    def extra_cost(self, option: Option) -> str:
        """A plan's cost less the advice's, with its sign, to stand under `cost_unit`."""
        if option.extra_cost is None:
            return "-"
        if not (option.is_cheaper or option.is_dearer or _is_vague(option)):
            return ABOUT_THE_SAME
        sign = "+" if option.extra_cost > 0 else ""
        return sign + self._for_period(option.extra_cost, option.extra_cost_half_width)

    def parts(self, option: Option) -> str:
        """The mean number of a plan's parts, with its interval if it has one."""
        parts = self._parts(option)
        return "-" if parts is None else with_interval(parts, _wip_half_width(option))

    def wip(self, option: Option) -> str:
        """As `parts`, but never with the finished ones."""
        return "-" if option.wip is None else with_interval(option.wip, _wip_half_width(option))

    def extra_parts(self, option: Option) -> str:
        """A plan's parts less the advice's, with the sign."""
        difference = self._parts_difference(option)
        if difference is None:
            return "-"
        extra, half_width = difference
        if not extra:
            return ABOUT_THE_SAME
        sign = "+" if extra > 0 else ""
        return sign + with_interval(extra, half_width)

    def against_advice(self, option: Option) -> str:
        """As in "costs 7,700 ± 300 EUR a year more", or "has 12 ± 2 fewer parts in process". It may be empty."""
        if option.extra_cost is None:
            return ""
        if not self.shows_money:
            return self._parts_against_advice(option)
        if option.is_cheaper:
            return f"costs {self.cost_gap(option)} less"
        if option.is_dearer:
            return f"costs {self.cost_gap(option)} more"
        return f"costs {ABOUT_THE_SAME}{self.doubt(option)}"

    def doubt(self, option: Option) -> str:
        """What must follow "about the same" if a plan's cost is known only roughly. It is mostly empty."""
        if not _is_vague(option):
            return ""
        return f", as far as the runs can tell (the gap is {self.cost_gap(option)})"

    def _parts_against_advice(self, option: Option) -> str:
        difference = self._parts_difference(option)
        if difference is None:
            return ""
        extra, half_width = difference
        if not extra:
            return f"has {ABOUT_THE_SAME} number of {self.parts_noun}"
        direction = "more" if extra > 0 else "fewer"
        return f"has {with_interval(abs(extra), half_width)} {direction} {self.parts_noun}"

    def _for_period(self, rate: float | None, half_width: float | None) -> str:
        if rate is None:
            return "-"
        period = self.units.period.length
        return with_interval(period * rate, period * (half_width or 0.0))

    def _parts(self, option: Option) -> float | None:
        if option.wip is None or not self._has_parts:
            return None
        if not self._counts_stock:
            return option.wip
        stock = cycle_stock(option.plan.lots)
        return option.wip + float(stock.sum())

    def _parts_difference(self, option: Option) -> tuple[float, float | None] | None:
        """A plan's parts less the advice's, and a half-width for that. None if either has no such figure.

        A difference within the noise is given as 0.
        """
        best = self._best
        if best is None:
            return None
        parts = self._parts(option)
        advised_parts = self._parts(best)
        if parts is None or advised_parts is None:
            return None
        extra = parts - advised_parts

        half_width = option.extra_cost_half_width
        if option.extra_cost is not None and math.isclose(option.extra_cost, extra, rel_tol=_SAME_FIGURE):
            # Only the parts are charged, each at 1, so all that is known of the extra cost holds for them.
            is_clear = option.is_cheaper or option.is_dearer
        else:
            # This is the interval of two independent runs, which is too wide for runs on the same random numbers.
            own = _wip_half_width(best) or 0.0
            half_width = math.hypot(own, _wip_half_width(option) or own)
            is_clear = abs(extra) > half_width
        return extra if is_clear else 0.0, half_width


def _is_vague(option: Option) -> bool:
    return (option.extra_cost_half_width or 0.0) > _VAGUE * (option.cost or 0.0)


def _wip_half_width(option: Option) -> float | None:
    return option.figures.half_width.total if isinstance(option.figures, Simulation) else None
