"""The paragraphs under the headline: what the advice saves, what it can stand, and what would be safer or cheaper."""

from typing import NamedTuple

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording import terms
from tbsmip.advice.wording.amounts import ABOUT_THE_SAME, Amounts
from tbsmip.advice.wording.headline import rivals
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
    today = None if decision.keep_today else decision.today
    saves = amounts.shows_money and today is not None and today.is_dearer

    topics = [
        ("Estimate", [_on_estimates(decision)]),
        ("Saving" if saves else "Today", [_on_today(decision, amounts, best), _on_free_setups(decision, amounts)]),
        ("Result", [_on_outcome(amounts, best)]),
        ("Room", [_on_room(best), _on_one_down(best), _on_price_of_margin(decision, amounts)]),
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
        return f"Today's plan cannot keep up with demand: {terms.bottleneck(today.room)} is overloaded."

    words = _on_saving(amounts, today) if amounts.shows_money else _on_today_without_prices(amounts, today, best)
    if today.shortfalls == ("margin",):
        return f"{words} Today's plan has room for {terms.growth(today.room)} more demand."
    if today.shortfalls:
        return f"{words} Today's plan {terms.shortfalls(today)}."
    return words


def _on_keeping_today(decision: Decision) -> str:
    if not (decision.plant.parts or decision.chooses_fleet):
        return "This fleet keeps the plant's limits."
    if decision.fewest_vehicles:
        return "No smaller fleet was found that keeps the limits and the margin."
    scope = "" if decision.chooses_fleet else " for this fleet"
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


def _on_today_without_prices(amounts: Amounts, today: Option, best: Option) -> str:
    differences = []
    extra_vehicles = today.plan.devices - best.plan.devices
    if extra_vehicles:
        direction = "more" if extra_vehicles > 0 else "fewer"
        differences.append(f"runs {count(abs(extra_vehicles), 'vehicle')} {direction}")
    parts = amounts.against_advice(today)
    if parts:
        differences.append(parts)
    return f"Against this plan, today's {' and '.join(differences)}." if differences else ""


def _on_free_setups(decision: Decision, amounts: Amounts) -> str:
    """Where setups have no price and the advice makes more of them, the price at which they undo the saving."""
    best = decision.best
    today = decision.today
    if not (best and best.figures and today and today.figures):
        return ""
    if decision.objective.setup or not (today.is_dearer and amounts.shows_money and amounts.units.is_money):
        return ""
    more_setups = machines_in_setup(best.figures) - machines_in_setup(today.figures)
    if more_setups <= 0 or best.plan.lots == today.plan.lots:
        return ""
    units = amounts.units
    break_even = (decision.saving or 0.0) / more_setups * units.hour.length
    price = f"{figure(break_even, _BREAK_EVEN_DIGITS)} {decision.plant.currency or ''}".rstrip()
    return f"Setups take more time, and have no price here: at about {price} {units.per_hour}, the saving is gone."


def _on_outcome(amounts: Amounts, best: Option) -> str:
    wait = amounts.units.duration(best.pickup_wait)
    fleet = f"The fleet is {terms.whole_percent(best.utilization)} busy, and a load waits {wait} for a vehicle."
    if amounts.shows_money:
        return f"The plan costs {amounts.cost(best)} {amounts.cost_unit}. {fleet}"
    if not best.plan.batches:
        return fleet
    return f"There are {amounts.parts(best)} {amounts.parts_noun}. {fleet} Give prices to see the money."


def _on_room(best: Option) -> str:
    room = best.room
    return f"There is room for {terms.growth(room)} more demand; then {terms.bottleneck(room)} is overloaded."


def _on_one_down(best: Option) -> str:
    if best.room.one_down:
        return "With one vehicle down, the fleet keeps up."
    if best.plan.devices == 1:
        return "With its one vehicle down, nothing moves."
    return "With one vehicle down, the fleet is overloaded."


def _on_price_of_margin(decision: Decision, amounts: Amounts) -> str:
    for option in decision.alternatives:
        if option.kind == "no margin" and option.is_cheaper and amounts.shows_money:
            return f"A plan without the margin {amounts.against_advice(option)}."
    return ""


def _on_safer_plan(decision: Decision, amounts: Amounts, best: Option) -> str:
    safer = decision.safer
    if safer is None:
        return ""
    gains = []
    if terms.growth(safer.room) != terms.growth(best.room):
        only = "only " if safer.room.growth < best.room.growth else ""
        gains.append(f"has room for {only}{terms.growth(safer.room)} more demand")
    if safer.room.one_down and not best.room.one_down:
        gains.append("keeps up with one vehicle down")
    price = _difference(decision, amounts, best, safer)
    if price:
        gains.append(price)

    sentences = [f"The next safer plan takes {_changes_for_safety(best, safer)}."]
    if gains:
        sentences.append(f"It {terms.and_list(gains)}.")
    if safer.shortfalls:
        sentences.append(f"But it {terms.shortfalls(safer)}.")
    return " ".join(sentences)


def _changes_for_safety(best: Option, safer: Option) -> str:
    vehicles = count(safer.plan.devices, "vehicle")
    if not changed_types(best.plan, safer.plan):
        return vehicles
    sizes = terms.resizing(best.plan, safer.plan)
    return sizes if safer.plan.devices == best.plan.devices else f"{vehicles}, and {sizes}"


def _on_rival(decision: Decision, amounts: Amounts, best: Option, rival: Option) -> str:
    vehicles = count(rival.plan.devices, "vehicle")
    if rival.kind == "vehicle type":
        plan = f"A plan with {vehicles} of the type {rival.vehicle_type}"
    elif rival.kind == "dispatch":
        plan = f"With {vehicles} taking {terms.RULES[rival.dispatch]} ({rival.dispatch}), the plant"
    elif rival.plan.devices != best.plan.devices:
        plan = f"A plan with {vehicles}"
    else:
        plan = f'The alternative "{option_name(rival)}"'
    return f"{plan} {_difference(decision, amounts, best, rival) or 'keeps the limits too'}."


def _difference(decision: Decision, amounts: Amounts, best: Option, other: Option) -> str:
    """How a plan compares with the advice. A price that leaves out the vehicles that it adds says so."""
    difference = amounts.against_advice(other)
    adds_free_vehicles = other.plan.devices > best.plan.devices and not decision.objective.device
    if difference and amounts.shows_money and adds_free_vehicles and other.kind != "vehicle type":
        return f"{difference}, before the cost of the vehicles"
    return difference


def _on_basis(decision: Decision) -> str:
    plant = decision.plant
    rule = plant.fleet.dispatch
    conditions = f"vehicles take {terms.RULES[rule]} ({rule})"
    if plant.parts:
        conditions += f" and {_setup_clause(plant)}"
    words = f"This is the best plan found, if {conditions}."
    if decision.is_simulated:
        words += " Its figures are simulated, and ± gives a 95% interval."
    return words


def _setup_clause(plant: Plant) -> str:
    at_stations = any(station.setup for station in plant.stations)
    by_part = any(any(part.setups or ()) for part in plant.parts)
    if not (at_stations or by_part):
        return "machines need no setups"
    with_lot = sum(plant.lot_range(part) is not None for part in plant.parts)
    if with_lot == 0:
        return "a machine is set up anew for every load"
    if with_lot == len(plant.parts):
        return "a machine is set up once for each lot"
    return f"a machine is set up for each lot of {count(with_lot, 'part type')}, and for every load of the rest"
