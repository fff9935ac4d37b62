"""The paragraphs under the headline: what the advice saves, what it can stand, and what would be safer or cheaper."""

import dataclasses
from typing import NamedTuple

import numpy as np

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording import terms
from tbsmip.advice.wording.amounts import ABOUT_THE_SAME, Amounts
from tbsmip.advice.wording.crew_words import on_crews
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.headline import rivals
from tbsmip.advice.wording.limit_words import on_broken_limits, on_limits
from tbsmip.advice.wording.other_plans import option_name
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.plan import changed_types
from tbsmip.plant.display_units import figure
from tbsmip.plant.plant import Plant
from tbsmip.text import count

# The price at which setups undo the saving is a ratio of two estimates, and is only a guide.
_BREAK_EVEN_DIGITS = 2


class Paragraph(NamedTuple):
    label: str
    text: str


def paragraphs(decision: Decision) -> list[Paragraph]:
    """All that there is to say of the decision, the most important first. The warnings are not among them."""
    best = decision.best
    if best is None:
        return [Paragraph("Reason", terms.sentence(reason)) for reason in decision.reasons]
    amounts = Amounts(decision)
    fleets = FleetWords(decision.plant)
    today = None if decision.keep_today else decision.today
    saves = amounts.shows_money and today is not None and today.is_dearer

    topics = [
        ("Estimate", [_on_estimates(decision)]),
        ("Saving" if saves else "Today", [_on_today(decision, amounts, best), _on_free_setups(decision, amounts)]),
        ("Result", [_on_outcome(amounts, fleets, best)]),
        ("Tour", fleets.on_tours(best)),
        ("Limits", on_limits(decision, amounts, best)),
        ("Room", [_on_room(fleets, best), fleets.on_one_down(best), _on_price_of_margin(decision, amounts)]),
        ("Crews", on_crews(decision, amounts, best)),
        ("Safer", [_on_safer_plan(decision, amounts, best)]),
        (
            "Cheaper" if amounts.shows_money else "Also",
            [_on_rival(decision, amounts, best, rival) for rival in rivals(decision)],
        ),
        ("Basis", [_on_basis(decision)]),
    ]
    found = []
    for label, sentences in topics:
        text = " ".join(words for words in sentences if words)
        if text:
            found.append(Paragraph(label, text))
    return found


def machines_in_setup(figures: Evaluation) -> float:
    """The mean number of machines that are being set up."""
    return sum(station.machines * (station.setup_share or 0.0) for station in figures.stations)


def _on_estimates(decision: Decision) -> str:
    if decision.is_simulated:
        return ""
    return "Nothing was simulated: all figures are a model's estimates. Simulate the plan before you act on it."


def _on_today(decision: Decision, amounts: Amounts, best: Option) -> str:
    today = decision.today
    if today is None:
        return "Give today's batches to see what this saves." if decision.plant.parts else ""
    if decision.keep_today:
        return _on_keeping_today(decision)
    if today.extra_cost is None:
        bottleneck = FleetWords(decision.plant).bottleneck(today.room)
        return f"Today's plan cannot keep up with demand: {bottleneck} is overloaded."

    words = _on_saving(amounts, today) if amounts.shows_money else _on_today_without_prices(decision, today, best)
    return f"{words} {_on_todays_shortfalls(amounts, today)}".strip()


def _on_todays_shortfalls(amounts: Amounts, today: Option) -> str:
    if today.shortfalls == ("margin",):
        return f"Today's plan has room for {terms.growth(today.room)} more demand."
    if not today.broken_limits:
        return f"Today's plan {terms.shortfalls(today)}." if today.shortfalls else ""
    others = tuple(shortfall for shortfall in today.shortfalls if shortfall not in terms.LIMITED)
    also = f" It also {terms.shortfalls(dataclasses.replace(today, shortfalls=others))}." if others else ""
    return f"Today's plan {on_broken_limits(today, amounts.units)}.{also}"


def _on_keeping_today(decision: Decision) -> str:
    if not (decision.plant.parts or decision.chooses_fleet):
        subject = "These fleets keep" if len(decision.plant.all_fleets) > 1 else "This fleet keeps"
        return f"{subject} the plant's limits."
    if decision.fewest_vehicles:
        return "No smaller fleet was found that keeps the limits and the margin."
    given_fleets = 0 if decision.chooses_fleet else len(decision.plant.all_fleets)
    scope = {0: "", 1: " for this fleet"}.get(given_fleets, " for these fleets")
    return f"No other plan{scope} was clearly better, within the limits and the margin."


def _on_saving(amounts: Amounts, today: Option) -> str:
    if not (today.is_dearer or today.is_cheaper):
        return f"It costs {ABOUT_THE_SAME} as today's plan{amounts.doubt(today)}."
    gap = amounts.cost_gap(today)
    words = f"It saves {gap}" if today.is_dearer else f"It costs {gap} more than today"
    if not today.cost:
        return f"{words}."
    share = abs(today.extra_cost or 0.0) / today.cost
    percentage = f"{share:.0%}" if round(share, 2) else "under 1%"
    return f"{words}, which is {percentage} of today's cost."


def _on_today_without_prices(decision: Decision, today: Option, best: Option) -> str:
    differences = []
    vehicles = FleetWords(decision.plant).difference(today.plan.fleets, best.plan.fleets)
    if vehicles:
        differences.append(f"runs {vehicles}")
    parts = Amounts(decision).against_advice(today)
    if parts:
        differences.append(parts)
    return f"Against this plan, today's {' and '.join(differences)}." if differences else ""


def _on_free_setups(decision: Decision, amounts: Amounts) -> str:
    """Where setups have no price and the advice makes more of them, the price at which they undo the saving."""
    best = decision.best
    today = decision.today
    if not (best and best.figures and today and today.figures):
        return ""
    if decision.objective.prices_setups or not (today.is_dearer and amounts.shows_money and amounts.units.is_money):
        return ""
    more_setups = machines_in_setup(best.figures) - machines_in_setup(today.figures)
    if more_setups <= 0 or best.plan.lots == today.plan.lots:
        return ""
    units = amounts.units
    break_even = (decision.saving or 0.0) / more_setups * units.hour.length
    price = f"{figure(break_even, _BREAK_EVEN_DIGITS)} {decision.plant.currency or ''}".rstrip()
    return f"Setups take more time, and have no price here: at about {price} {units.per_hour}, the saving is gone."


def _on_outcome(amounts: Amounts, fleets: FleetWords, best: Option) -> str:
    sentences = fleets.on_work(best)
    if amounts.shows_money:
        sentences.insert(0, f"The plan costs {amounts.cost(best)} {amounts.cost_unit}.")
    elif best.plan.batches:
        sentences.insert(0, f"There are {amounts.parts(best)} {amounts.parts_noun}.")
        sentences.append("Give prices to see the money.")
    return " ".join(sentences)


def _on_room(fleets: FleetWords, best: Option) -> str:
    room = best.room
    return f"There is room for {terms.growth(room)} more demand; then {fleets.bottleneck(room)} is overloaded."


def _on_price_of_margin(decision: Decision, amounts: Amounts) -> str:
    for option in decision.alternatives:
        if option.kind == "no margin" and option.is_cheaper and amounts.shows_money:
            return f"A plan without the margin {amounts.against_advice(option)}."
    return ""


def _on_safer_plan(decision: Decision, amounts: Amounts, best: Option) -> str:
    safer = decision.safer
    if safer is None:
        return ""
    fleets = FleetWords(decision.plant)
    gains = []
    if terms.growth(safer.room) != terms.growth(best.room):
        only = "only " if safer.room.growth < best.room.growth else ""
        gains.append(f"has room for {only}{terms.growth(safer.room)} more demand")
    if safer.room.one_down and not best.room.one_down:
        gains.append(f"keeps up with one {fleets.noun} down")
    price = _difference(decision, amounts, best, safer)
    if price:
        gains.append(price)

    sentences = [f"The next safer plan takes {_changes_for_safety(fleets, best, safer)}."]
    if gains:
        sentences.append(f"It {terms.and_list(gains)}.")
    if safer.shortfalls:
        sentences.append(f"But it {terms.shortfalls(safer)}.")
    return " ".join(sentences)


def _changes_for_safety(fleets: FleetWords, best: Option, safer: Option) -> str:
    vehicles = fleets.all_sized(safer.plan.fleets)
    if not changed_types(best.plan, safer.plan):
        return vehicles
    sizes = terms.resizing(best.plan, safer.plan)
    return sizes if safer.plan.fleets == best.plan.fleets else f"{vehicles}, and {sizes}"


def _on_rival(decision: Decision, amounts: Amounts, best: Option, rival: Option) -> str:
    fleets = FleetWords(decision.plant)
    vehicles = fleets.all_sized(rival.plan.fleets)
    if rival.kind == "vehicle type":
        fleet = fleets.place_of(rival.change.fleet)
        plan = f"A plan with {count(rival.plan.fleets[fleet], 'vehicle')} of the type {rival.vehicle_type}"
        plan += fleets.for_fleet(rival.change.fleet)
    elif rival.kind == "dispatch":
        on_call = fleets.all_sized(rival.plan.fleets, on_call_only=True)
        plan = f"With {on_call} taking {terms.RULES[rival.dispatch]} ({rival.dispatch}), the plant"
    elif rival.kind == "interval":
        tour = f"a tour every {fleets.interval(rival.change.interval)}{fleets.for_fleet(rival.change.fleet)}"
        other_fleets = f", and {vehicles}" if rival.plan.fleets != best.plan.fleets else ""
        plan = f"With {tour}{other_fleets}, the plant"
    elif rival.plan.fleets != best.plan.fleets:
        plan = f"A plan with {vehicles}"
    else:
        plan = f'The alternative "{option_name(rival, decision.plant)}"'
    return f"{plan} {_difference(decision, amounts, best, rival) or 'keeps the limits too'}."


def _difference(decision: Decision, amounts: Amounts, best: Option, other: Option) -> str:
    """How a plan compares with the advice. A price that leaves out the vehicles that it adds says so."""
    difference = amounts.against_advice(other)
    are_free = decision.objective.device_rates(decision.plant) == 0
    adds_free_vehicles = (np.greater(other.plan.fleets, best.plan.fleets) & are_free).any()
    if difference and amounts.shows_money and adds_free_vehicles and other.kind != "vehicle type":
        return f"{difference}, before the cost of the vehicles"
    return difference


def _on_basis(decision: Decision) -> str:
    plant = decision.plant
    conditions = FleetWords(plant).rules()
    if plant.parts:
        conditions.append(_setup_clause(plant))
    clauses = (
        terms.and_list(conditions) if len(conditions) <= 2 else f"{'; '.join(conditions[:-1])}; and {conditions[-1]}"
    )
    words = f"This is the best plan found, if {clauses}."
    if decision.is_simulated:
        words += " Its figures are simulated, and ± gives a 95% interval."
    return words


def _setup_clause(plant: Plant) -> str:
    at_stations = any(station.setup for station in plant.stations)
    by_part = any(any(part.setups or ()) for part in plant.parts)
    has_a_price = any(station.setup_cost for station in plant.stations) or any(part.setup_costs for part in plant.parts)
    if not (at_stations or by_part or has_a_price):
        return "machines need no setups"
    with_lot = sum(plant.lot_range(part) is not None for part in plant.parts)
    if with_lot == 0:
        return "a machine is set up anew for every load"
    if with_lot == len(plant.parts):
        return "a machine is set up once for each lot"
    return f"a machine is set up for each lot of {count(with_lot, 'part type')}, and for every load of the rest"
