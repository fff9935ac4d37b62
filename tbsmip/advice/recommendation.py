"""An answer with its margins, its next safer plan and its saving. It takes a few calls of the model, and no solver."""

from dataclasses import dataclass

import numpy as np

from tbsmip.advice.margins import Margins, margins_of
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.advice.safer import safer_plan
from tbsmip.advice.saving import Saving, saving_of
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.plant.display_units import Span


@dataclass(frozen=True)
class Option:
    """A plan that a manager may choose, with its figures and its margins."""

    priced: PricedPlan
    margins: Margins

    @property
    def plan(self) -> Plan:
        return self.priced.plan

    @property
    def cost(self) -> float:
        return self.priced.cost

    @property
    def devices(self) -> int:
        return self.plan.devices


@dataclass(frozen=True)
class Recommendation:
    """The best plan, beside the plans that a manager would compare it with first.

    Attributes:
        pricer: What priced the plans.
        best: The recommended plan.
        safer: The next safer plan, if the best plan's margin is thin and one was found.
        today: Today's plan, if it is known.
        saving: What the best plan saves, if today's is known and keeps up.
        unknown_today: The names of the types whose sizes of today were taken to be the best plan's.
    """

    pricer: Pricer
    best: Option
    safer: Option | None
    today: Option | None
    saving: Saving | None
    unknown_today: list[str]

    @property
    def batch_durations(self) -> list[float]:
        """For each part type, the time in which its demand uses up one batch."""
        batches = np.array(self.best.plan.batches)
        return (batches / self.pricer.network.parts.demand).tolist()

    @property
    def batch_duration_span(self) -> Span:
        """The unit in which to show the `batch_durations`: days, unless no batch lasts even half of one."""
        units = self.pricer.units
        longest = max(self.batch_durations, default=0)
        if units.day and 2 * longest >= units.day.length:
            return units.day
        return units.span_for(self.batch_durations)


def option_of(pricer: Pricer, plan: Plan) -> Option:
    priced = pricer.price(plan)
    return Option(priced, margins_of(pricer, priced))


def recommend(pricer: Pricer, plan: Plan, today: Today, common_batch: bool = False) -> Recommendation:
    """Work out a plan's margins, its next safer plan and its saving.

    Args:
        pricer: Prices the plans of the plant.
        plan: The plan to recommend.
        today: What the user says of today's plan.
        common_batch: Whether all part types must share one batch size, in the safer plan too.
    """
    best = option_of(pricer, plan)
    present = saving = None
    present_plan = today.plan(pricer.plant, plan)
    if present_plan:
        present = option_of(pricer, present_plan)
        saving = saving_of(pricer, present.priced, best.priced)
    return Recommendation(
        pricer=pricer,
        best=best,
        safer=_safer_option(pricer, best, common_batch),
        today=present,
        saving=saving,
        unknown_today=today.unknown_parts(pricer.plant),
    )


def _safer_option(pricer: Pricer, best: Option, common_batch: bool) -> Option | None:
    if not best.margins.is_thin:
        return None
    safer = safer_plan(pricer, best.priced, best.margins, common_batch)
    if safer is None:
        return None
    return Option(safer, margins_of(pricer, safer))
