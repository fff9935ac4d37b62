"""What a planner should know before acting on the advice."""

import dataclasses
from collections.abc import Iterator

from tbsmip.advice.decision import Stopped
from tbsmip.advice.option import Option
from tbsmip.advice.progress import Clock
from tbsmip.advice.search.margins import Margins
from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.task import Task
from tbsmip.advice.wording.terms import short_percent
from tbsmip.formulations.diagnosis import on_default_max_batch
from tbsmip.network.lots import cycle_stock
from tbsmip.network.plan import Plan
from tbsmip.network.pools import FleetPool
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.text import quote_some

# Stock that is not counted is worth a warning if counting it would make another plan cheaper by this share.
_NOTICEABLE = 0.1
# A cost whose half-width is more than this share of it is too rough to rank plans that are alike.
_ROUGH = 0.05


def on_margins(task: Task, margins: Margins, margin: float, best: Option) -> Iterator[str]:
    """Name the pools for which no plan has the default margin, unless the advice has turned out to have it."""
    if best.room.growth >= margin:
        return
    network = task.network
    room = f"room for {short_percent(margin)} more demand"
    within = " within the limits" if task.caps else ""
    stations = [station.name for station, own in zip(network.stations, margins.stations, strict=True) if own == 0]
    if stations:
        others = "the other stations and the fleet" if network.fleets else "the other stations"
        yield (
            f"no plan gives station {quote_some(stations)} {room}{within}; "
            f"that is the bottleneck, and {others} keep their margin"
        )
    for fleet, own in zip(network.fleets, margins.fleets, strict=True):
        if own == 0:
            subject = f"fleet {quote_some([fleet.name])}" if len(network.fleets) > 1 else "the fleet"
            yield f"no plan gives {subject} {room}; that takes {_cure_for_room(fleet)}"
    crews = [crew.name for crew, own in zip(network.crews, margins.crews, strict=True) if own == 0]
    if crews:
        yield f"no plan gives crew {quote_some(crews)} and its machines {room}{within}; that takes more of either"


def _cure_for_room(fleet: FleetPool) -> str:
    if fleet.tour:
        return "more trains, longer ones, or a shorter interval"
    return "more vehicles, if they do not block each other" if fleet.congestion else "more vehicles"


def on_stop(stopped: Stopped | None) -> Iterator[str]:
    if stopped:
        cause = "interrupted" if stopped == "interrupted" else "stopped at the time limit"
        yield f"{cause}; this is the best advice so far, and its intervals are wider than usual"


def on_noise(best: Option, stopped: Stopped | None) -> Iterator[str]:
    """Say so if runs of the full length still leave the cost in doubt."""
    if not stopped and best.cost and (best.cost_half_width or 0.0) > _ROUGH * best.cost:
        yield (
            "the queues of this plant change so slowly that its cost is known only roughly, and a similar plan may be "
            "cheaper; check the plans that you consider with simulate --precision 0.02"
        )


def on_prices(unpriced: list[str], task: Task) -> Iterator[str]:
    """Say so if the default holding cost was weighed against real prices."""
    objective = task.objective
    weighs_vehicles = task.chooses_fleets and not task.fewest_vehicles and task.tariff.device_rates.any()
    has_other_prices = weighs_vehicles or objective.trip or objective.prices_setups
    is_mixed = len(unpriced) < len(task.network.parts)
    if unpriced and (has_other_prices or is_mixed):
        names = quote_some(unpriced)
        yield (
            f"part {names} has no holding cost, so 1 per time unit was weighed against the other prices, and no money "
            "is shown; give each part a value, and the costs a holding_rate"
        )


def on_today(unknown: list[str], today: Option | None) -> Iterator[str]:
    if unknown:
        names = quote_some(unknown)
        yield f"part {names} has no sizes of today, so the saving leaves it out; give its today or today_lot"
    if today and "sizes" in today.shortfalls:
        yield "today's sizes are not among those that may be chosen, so today's plan cannot be the advice"


def on_plan(task: Task, margins: Margins, best: Option) -> Iterator[str]:
    """What the advised plan itself calls for."""
    yield from _uncounted_stock(task, margins, best.plan)
    yield from on_default_max_batch(task.plant, best.plan.batches)
    if isinstance(best.figures, Simulation):
        yield from best.figures.warnings


def _uncounted_stock(task: Task, margins: Margins, plan: Plan) -> Iterator[str]:
    """Without `cycle_stock`, the time that a lot takes to fill or to be used up is free, which favours large ones."""
    if task.objective.cycle_stock or not plan.batches:
        return
    counted = dataclasses.replace(task, objective=dataclasses.replace(task.objective, cycle_stock=True))
    sizer = Sizer(counted, margins, Clock(None, None))
    (advised,) = sizer.estimate([plan])
    stock_cost = cycle_stock(plan.lots) @ counted.tariff.stock
    if advised.violation or stock_cost < _NOTICEABLE * advised.cost:
        return
    if sizer.best_sizes(plan.fleets, [plan]).cost < (1 - _NOTICEABLE) * advised.cost:
        yield (
            "the parts that wait for a batch to fill, or for a lot to be used up, are not counted, which makes large "
            "sizes look cheap; set cycle_stock to true in the costs, and much smaller ones are best"
        )
