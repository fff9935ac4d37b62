"""An answer with its margins, its next safer plan and its saving. It takes a few looks at the model, and no search."""

from dataclasses import dataclass

import numpy as np

from tbsmip.advice.margins import Margins, margins_of
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.advice.safer import safer_plan
from tbsmip.advice.saving import Saving, Today, saving_of
from tbsmip.network.plan import Plan
from tbsmip.plant.display_units import Span


@dataclass(frozen=True)
class Option:
    """A plan that a manager may take, with what it can stand."""

    priced: PricedPlan
    margins: Margins

    @property
    def plan(self) -> Plan:
        return self.priced.plan


@dataclass(frozen=True)
class Recommendation:
    """`safer` is given only where the margin is thin. `unknown_today` names the types that `today` had to guess."""

    pricer: Pricer
    best: Option
    safer: Option | None
    today: Option | None
    saving: Saving | None
    unknown_today: list[str]

    @property
    def demand_held(self) -> list[float]:
        """For each type, the time in which its demand uses up one batch."""
        return (np.array(self.best.plan.batches) / self.pricer.model.workload.demand).tolist()

    @property
    def span_of_demand(self) -> Span:
        """Days, unless no batch lasts even half of one."""
        units, times = self.pricer.units, self.demand_held
        return units.day if units.day and 2 * max(times, default=0) >= units.day.length else units.span_for(times)


def option_of(pricer: Pricer, plan: Plan) -> Option:
    priced = pricer.price(plan)
    return Option(priced, margins_of(pricer, priced))


def recommend(pricer: Pricer, plan: Plan, today: Today, common_batch: bool = False) -> Recommendation:
    best = option_of(pricer, plan)
    safer = safer_plan(pricer, best.priced, best.margins, common_batch) if best.margins.is_thin else None
    plan_of_today = today.plan(pricer.plant, plan)
    now = option_of(pricer, plan_of_today) if plan_of_today else None
    return Recommendation(
        pricer=pricer,
        best=best,
        safer=Option(safer, margins_of(pricer, safer)) if safer else None,
        today=now,
        saving=saving_of(pricer, now.priced, best.priced) if now else None,
        unknown_today=today.unknown_parts(pricer.plant),
    )
