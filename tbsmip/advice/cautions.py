"""What a planner is told beside the advice: why there is none, and what to know before acting on it."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from tbsmip.advice.decision import Stopped
from tbsmip.advice.option import Option
from tbsmip.advice.progress import Clock
from tbsmip.advice.search.margins import Margins, most_station_room
from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.task import Task
from tbsmip.errors import quote
from tbsmip.formulations.diagnosis import diagnose, on_default_max_batch
from tbsmip.formulations.linear_problems import formulate
from tbsmip.network.lots import cycle_stock
from tbsmip.network.plan import Plan
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.text import count, quote_some

# Stock that is not counted is worth a warning if counting it would make another plan cheaper by this share.
_NOTICEABLE = 0.1
# A cost whose half-width is more than this share of it is too rough to rank plans that are alike.
_ROUGH = 0.05


def why_no_advice(task: Task, stated_margin: float | None, stopped: Stopped | None) -> tuple[str, ...]:
    """The reasons why no plan was found, each with what would cure it."""
    margin = stated_margin or 0.0
    most_room = most_station_room(task)
    too_full = np.flatnonzero((most_room > 0) & (most_room <= margin))
    if len(too_full) and (most_room > 0).all():
        return tuple(_lacks_margin(task, station, most_room[station], margin) for station in too_full.tolist())

    objective = task.objective.for_given_fleet() if task.devices else task.objective
    if not task.devices and not objective.device:
        objective = dataclasses.replace(objective, device=1.0)
    problem = formulate(task.plant, objective, model="refined", devices=task.devices, common_batch=task.common_batch)
    if causes := diagnose(problem):
        return causes
    if stopped:
        return ("the search was stopped before it found a plan that keeps the limits; allow more time",)
    fleet = f"{count(task.devices, 'vehicle')}" if task.devices else "any fleet that the budget buys"
    if margin:
        return (
            f"no plan was found that keeps the limits and has room for {_percent(margin)} more demand with {fleet}; "
            "ask for a smaller margin, or allow more vehicles",
        )
    return (
        f"no plan was found that keeps the fleet's limits in simulation with {fleet}; allow more, or relax a limit",
    )


def _lacks_margin(task: Task, station: int, room: float, margin: float) -> str:
    name = quote(task.network.stations[station].name)
    return (
        f"margin: no plan has room for {_percent(margin)} more demand, as station {name} has at most {_percent(room)}; "
        "ask for less, allow larger lots, or add a machine"
    )


def on_margins(task: Task, margins: Margins, margin: float) -> Iterator[str]:
    """Name the pools for which no plan has the default margin."""
    short = np.flatnonzero((margins.stations == 0) & (margin > 0))
    names = [task.network.stations[station].name for station in short]
    if names:
        yield (
            f"no plan gives station {quote_some(names)} room for {_percent(margin)} more demand; "
            "that is the bottleneck, and the other stations and the fleet keep their margin"
        )
    if margin > 0 and margins.fleet == 0:
        yield f"no plan gives the fleet room for {_percent(margin)} more demand; that takes more vehicles"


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
    has_other_prices = (
        (objective.device and not task.devices and not task.fewest_vehicles) or objective.trip or objective.setup
    )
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
    if sizer.best_sizes(plan.devices, [plan]).cost < (1 - _NOTICEABLE) * advised.cost:
        yield (
            "the parts that wait for a batch to fill, or for a lot to be used up, are not counted, which makes large "
            "sizes look cheap; set cycle_stock to true in the costs, and much smaller ones are best"
        )


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
