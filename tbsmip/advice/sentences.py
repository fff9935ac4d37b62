"""A recommendation in plain sentences, which the report and the terminal share.

A function whose name starts with `on_` returns whole sentences, or an empty string if it has nothing to say.
"""

from collections.abc import Sequence

from tbsmip.advice.margins import SAFE_GROWTH, Margins
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.advice.recommendation import Option, Recommendation
from tbsmip.advice.saving import Saving, changed_types
from tbsmip.network.plan import Plan
from tbsmip.plant.display_units import Units, figure, in_span
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing

# What the vehicles take under each dispatch rule.
RULES = {
    "fcfs": "the oldest call first",
    "mod-fcfs": "a load where they stand, or else the oldest call",
    "sttf": "the nearest load first",
}
# The four places of the WIP, by their names in `Wip`.
PLACE_LABELS = {
    "input_queues": "Waiting for a machine",
    "processors": "On a machine",
    "output_queues": "Waiting for a vehicle",
    "in_transit": "On a vehicle",
}
_COST_LABELS = {"holding": "holding parts", "devices": "vehicles", "trips": "trips", "setups": "setups"}

# Outside this range the exact growth would not change a decision.
_LEAST_GROWTH_SHOWN = 0.01
_MOST_GROWTH_SHOWN = 9.0
# From here a share rounds to 10%, and has two digits without a decimal.
_LEAST_WHOLE_SHARE = 0.0995
LEAST_SHARE_SHOWN = 0.001
_MOST_NAMES_LISTED = 5


def growth(fraction: float) -> str:
    """A growth in demand as a percentage."""
    if fraction > _MOST_GROWTH_SHOWN:
        return f"over {_MOST_GROWTH_SHOWN:.0%}"
    if fraction < _LEAST_GROWTH_SHOWN:
        return f"under {_LEAST_GROWTH_SHOWN:.0%}"
    return f"{fraction:.0%}"


def share(fraction: float) -> str:
    """A percentage, with a decimal only below 10%."""
    if fraction >= _LEAST_WHOLE_SHARE:
        return f"{fraction:.0%}"
    if fraction >= LEAST_SHARE_SHOWN:
        return f"{fraction:.1%}"
    return f"under {LEAST_SHARE_SHOWN:.1%}"


def size_range(sizes: Sequence[int]) -> str:
    least = min(sizes)
    most = max(sizes)
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def sizes_noun(plan: Plan) -> str:
    return "batches" if plan.lots == plan.batches else "batches and lots"


def cost_kinds(priced: PricedPlan) -> dict[str, str]:
    """The label of each kind of cost that a plan has, by its name in `Costs`. Empty if there is only one kind."""
    if priced.costs is None:
        return {}
    kinds = {kind: label for kind, label in _COST_LABELS.items() if getattr(priced.costs, kind)}
    return kinds if len(kinds) > 1 else {}


def basis(pricer: Pricer) -> str:
    """The clause that says what every figure rests on: the dispatch rule, and whether setups are by load or by lot."""
    rule = pricer.network.sole_fleet.rule
    dispatching = f"vehicles take {RULES[rule]} ({rule})"
    if pricer.plant.parts or _has_setups(pricer.plant):
        return f"{dispatching} and {_setup_clause(pricer.plant)}"
    return dispatching


def _has_setups(plant: Plant) -> bool:
    if any(station.setup for station in plant.stations):
        return True
    return any(any(part.setups or ()) for part in plant.parts)


def _setup_clause(plant: Plant) -> str:
    if not _has_setups(plant):
        return "machines need no setups"
    with_lot = sum(plant.lot_range(part) is not None for part in plant.parts)
    if with_lot == 0:
        return "a machine is set up anew for every load"
    if with_lot == len(plant.parts):
        return "a machine is set up once for each lot"
    return f"a machine is set up for each lot of {count(with_lot, 'part type')}, for every load of the rest"


def on_saving(recommendation: Recommendation) -> str:
    """The saving against today, and where it comes from."""
    pricer = recommendation.pricer
    today = recommendation.today
    best = recommendation.best
    saving = recommendation.saving
    if today is None:
        return ""
    if today.plan == best.plan:
        return "This is what the plant does today: nothing needs to change."
    if saving is None:
        return f"Today's plan cannot keep up with demand: {_bottleneck(today.margins)} is overloaded."
    if not today.cost:
        return "" if today.priced.keeps_limits else "Today's fleet breaks the plant's limits."

    total = _total_saving(pricer, saving.total, today.cost)
    split = _split_of_saving(pricer, saving, today.plan, best.plan)
    breach = "" if today.priced.keeps_limits else " Today's plan breaks the plant's limits."
    return f"{total}{split}.{breach}"


def _total_saving(pricer: Pricer, saved: float, todays_cost: float) -> str:
    amount = pricer.worth(abs(saved))
    percentage = share(abs(saved) / todays_cost)
    if pricer.counts_parts:
        verb = "saves" if saved >= 0 else "adds"
        return f"This {verb} {amount}, {percentage} of today's"
    if saved >= 0:
        return f"This saves {amount}, {percentage} of today's cost"
    return f"This costs {amount} more than today, or {percentage}"


def _split_of_saving(pricer: Pricer, saving: Saving, today: Plan, best: Plan) -> str:
    """The clause that follows the total. It is empty if only the fleet changes, or only the sizes."""
    if saving.by_fleet is None or saving.by_sizes is None:
        return "; the fleet and the sizes must change together"
    if saving.halfway is None:
        return ""
    sizes = _changed_noun(today, best)
    fleet = "the smaller fleet" if best.devices < today.devices else "the larger fleet"
    fleet_saves = _saves_or_adds(pricer, saving.by_fleet, verb_ending="s")
    sizes_save = _saves_or_adds(pricer, saving.by_sizes, verb_ending="")
    if saving.fleet_first:
        return f": {fleet} {fleet_saves} at today's {sizes}, and the new {sizes} then {sizes_save}"
    return f": the new {sizes} {sizes_save} on today's fleet, and {fleet}, which needs them, then {fleet_saves}"


def _saves_or_adds(pricer: Pricer, saved: float, verb_ending: str) -> str:
    verb = "save" if saved >= 0 else "add"
    size = abs(saved)
    amount = figure(size) if pricer.counts_parts else pricer.units.amount(size)
    return f"{verb}{verb_ending} {amount}"


def _changed_noun(plan: Plan, other: Plan) -> str:
    """What differs between the sizes of two plans."""
    if plan.batches == other.batches:
        return "lots"
    has_own_lots = plan.lots != plan.batches or other.lots != other.batches
    if has_own_lots and plan.lots != other.lots:
        return "batches and lots"
    return "batches"


def on_trips_and_setups(recommendation: Recommendation) -> str:
    """How the trips and setups change against today, and at what price unpriced setups would undo the saving."""
    today = recommendation.today
    best = recommendation.best
    if today is None or not changed_types(today.plan, best.plan):
        return ""
    pricer = recommendation.pricer
    trips = _change_in_trips(pricer.units, today.priced, best.priced)
    more_setups = best.priced.setup_load - today.priced.setup_load
    if not more_setups:
        return f"{trips}."
    verb = "rise" if more_setups > 0 else "fall"
    words = f"{trips}, and setups {verb} by {_setup_time(pricer.units, abs(more_setups))}."
    if more_setups < 0 or pricer.objective.setup:
        return words
    return f"{words} {_on_unpriced_setups(recommendation, today, more_setups)}"


def _change_in_trips(units: Units, today: PricedPlan, best: PricedPlan) -> str:
    before = units.hourly(today.trips)
    after = units.hourly(best.trips)
    if before == after:
        return f"Trips stay at {after} {units.per_hour}"
    return f"Trips go from {before} to {after} {units.per_hour}"


def _setup_time(units: Units, machines: float) -> str:
    hours = units.yearly_hours(machines)
    if hours is None:
        return f"the time of {figure(machines, 2)} machines"
    return f"{figure(hours)} hours a year"


def _on_unpriced_setups(recommendation: Recommendation, today: Option, more_setups: float) -> str:
    saving = recommendation.saving
    units = recommendation.pricer.units
    is_money = units.is_money and recommendation.pricer.has_costs
    if not (is_money and saving and saving.by_sizes and saving.by_sizes > 0):
        return "Setups are not priced."
    break_even = units.price(saving.by_sizes / more_setups * units.hour.length)
    verdict = "the new sizes do not pay"
    if saving.fleet_first and today.priced.keeps_limits:
        verdict = f"keep today's {_changed_noun(today.plan, recommendation.best.plan)}"
    return f"Setups are not priced here: if they cost over {break_even} {units.per_hour}, {verdict}."


def _bottleneck(margins: Margins) -> str:
    return "the fleet" if margins.fleet_is_bottleneck else f"station {margins.busiest_station}"


def on_growth(margins: Margins) -> str:
    words = f"There is room for {growth(margins.growth)} more demand; then {_bottleneck(margins)} is overloaded."
    if margins.limit_growth is None or margins.limit_growth >= margins.growth:
        return words
    return f"{words} The plant's own limits hold up to {growth(margins.limit_growth)} more."


def on_one_down(margins: Margins, units: Units) -> str:
    if margins.one_down is None:
        return "With its one vehicle down, nothing moves."
    if not margins.keeps_up_one_down:
        return "With one vehicle down, the fleet is overloaded."
    return f"With one vehicle down, the fleet keeps up, and a load waits {units.duration(margins.wait_one_down)}."


def on_thin_margin(margins: Margins, units: Units) -> str:
    """What is overloaded first, and what else makes the margin thin."""
    room = growth(margins.growth)
    one_down = on_one_down(margins, units)
    if margins.growth >= SAFE_GROWTH:
        return f"{one_down} Otherwise there is room for {room} more demand."

    station = margins.busiest_station
    if not margins.fleet_is_bottleneck:
        words = f"Station {station} is overloaded at {room} more demand"
        if margins.fleet_growth < SAFE_GROWTH:
            words += f", and the fleet at {growth(margins.fleet_growth)}"
        return f"{words}. {one_down}"

    words = f"The fleet is overloaded at {room} more demand"
    if margins.is_station_thin:
        words += f", and station {station} at {growth(margins.station_growth)}"
    if margins.one_down and not margins.keeps_up_one_down:
        link = "; so is the fleet" if margins.is_station_thin else ", or"
        return f"{words}{link} with one vehicle down."
    return f"{words}. {one_down}"


def on_safer_plan(recommendation: Recommendation) -> str:
    """The next safer plan and its price, and what only more machines can mend."""
    best = recommendation.best
    safer = recommendation.safer
    sentences = []
    if safer:
        price = _price_of_safety(recommendation.pricer, best, safer)
        sentences.append(f"The next safer plan takes {_changes_for_safety(best.plan, safer.plan)}.")
        sentences.append(f"It {_gain_in_safety(best.margins, safer.margins)}{price}.")
        if not safer.priced.within_budget:
            sentences.append("It is over the budget.")
    margins = (safer or best).margins
    if margins.is_station_thin:
        station = margins.busiest_station
        sentences.append(f"For {SAFE_GROWTH:.0%} more demand, station {station} needs more machines or hours.")
    return " ".join(sentences)


def _changes_for_safety(best: Plan, safer: Plan) -> str:
    vehicles = count(safer.devices, "vehicle")
    larger = changed_types(best, safer)
    if not larger:
        return f"{vehicles} at the same {sizes_noun(best)}" if best.batches else vehicles
    types = count(len(larger), "part type")
    sizes = f"larger {_changed_noun(best, safer)} of {types}"
    if safer.devices == best.devices:
        return sizes
    return f"{vehicles} and {sizes}"


def _gain_in_safety(best: Margins, safer: Margins) -> str:
    room = f"has room for {growth(safer.growth)} more demand"
    if safer.keeps_up_one_down and not best.keeps_up_one_down:
        return f"{room} and keeps up with one vehicle down"
    return room


def _price_of_safety(pricer: Pricer, best: Option, safer: Option) -> str:
    if safer.devices != best.devices and not pricer.objective.device:
        return ""  # Without the vehicles' cost, any price would mislead.
    extra = safer.cost - best.cost
    if extra >= 0:
        return f", for {pricer.worth(extra)} more"
    return f", and costs {pricer.worth(-extra)} less"


def note_on_unknown_today(recommendation: Recommendation) -> str:
    """Names the types whose sizes of today were assumed. Like a warning, it has no capital and no full stop."""
    if not recommendation.unknown_today:
        return ""
    names = listing(recommendation.unknown_today, _MOST_NAMES_LISTED, ", ")
    return f"today's size of {names} is not in the file, so it is taken to be the recommended one"


def on_batch_durations(recommendation: Recommendation) -> str:
    """How long the demand takes to use up a batch."""
    durations = recommendation.batch_durations
    if not durations:
        return ""
    span = recommendation.batch_duration_span
    shortest = in_span(min(durations), span)
    longest = recommendation.pricer.units.duration(max(durations), span)
    if longest.startswith(f"{shortest} "):
        return f"Holds {longest} of demand."
    return f"Holds {shortest} to {longest} of demand."
