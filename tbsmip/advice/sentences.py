"""A recommendation in plain sentences, which the report and the terminal share."""

from collections.abc import Sequence

from tbsmip.advice.margins import SAFE_GROWTH, Margins
from tbsmip.advice.pricing import PricedPlan
from tbsmip.advice.recommendation import Recommendation
from tbsmip.network.plan import Plan
from tbsmip.plant.display_units import Units, figure, in_span
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing

RULES = {
    "fcfs": "the oldest call first",
    "mod-fcfs": "a load where they stand, or else the oldest call",
    "sttf": "the nearest load first",
}
_KINDS = {"holding": "holding parts", "devices": "vehicles", "trips": "trips", "setups": "setups"}
_MOST_GROWTH_TOLD = 9.0


def growth(share: float) -> str:
    if share > _MOST_GROWTH_TOLD:
        return f"over {_MOST_GROWTH_TOLD:.0%}"
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def share(part: float) -> str:
    return f"{part:.0%}" if part >= 0.0995 else f"{part:.1%}" if part >= 0.001 else "under 0.1%"


def size_range(sizes: Sequence[int]) -> str:
    least, most = min(sizes), max(sizes)
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def changed_types(plan: Plan, other: Plan) -> list[int]:
    sizes = zip(plan.batches, plan.lots, other.batches, other.lots, strict=True)
    return [index for index, (batch, lot, *others) in enumerate(sizes) if [batch, lot] != others]


def sizes_noun(plan: Plan) -> str:
    return "batches" if plan.lots == plan.batches else "batches and lots"


def changed_noun(plan: Plan, other: Plan) -> str:
    """What differs between two plans' sizes."""
    if plan.batches == other.batches:
        return "lots"
    has_own_lots = plan.lots != plan.batches or other.lots != other.batches
    return "batches and lots" if has_own_lots and plan.lots != other.lots else "batches"


def cost_kinds(priced: PricedPlan) -> dict[str, str]:
    """The kinds of cost that a plan has, and what each is called. None of them if it has only one."""
    kinds = {kind: label for kind, label in _KINDS.items() if priced.costs and getattr(priced.costs, kind)}
    return kinds if len(kinds) > 1 else {}


def weakest(margins: Margins) -> str:
    return "the fleet" if margins.fleet_gives_way_first else f"station {margins.busiest_station}"


def basis(plant: Plant) -> str:
    """What every figure rests on: the dispatch rule, and whether setups are by load or by lot."""
    rule = plant.fleet.dispatch
    words = f"vehicles take {RULES[rule]} ({rule})"
    if not any(station.setup for station in plant.stations) and not any(any(part.setups or ()) for part in plant.parts):
        return f"{words} and machines need no setups" if plant.parts else words
    with_lot = sum(plant.lot_range(part) is not None for part in plant.parts)
    if with_lot in (0, len(plant.parts)):
        return f"{words} and a machine is set up {'once for each lot' if with_lot else 'anew for every load'}"
    return f"{words} and a machine is set up for each lot of {count(with_lot, 'part type')}, for every load of the rest"


def on_saving(advice: Recommendation) -> str:
    """The saving against today and where it comes from; empty if today is not known."""
    pricer, today, best, saving = advice.pricer, advice.today, advice.best, advice.saving
    if today is None:
        return ""
    if today.plan == best.plan:
        return "This is what the plant does today: nothing needs to change."
    if saving is None:
        return f"Today's plan cannot keep up with demand: {weakest(today.margins)} is overloaded."
    if not today.priced.cost:
        return "" if today.priced.keeps_limits else "Today's fleet breaks the plant's limits."

    part = share(abs(saving.total) / today.priced.cost)
    if pricer.counts_parts:
        words = f"This {'saves' if saving.total >= 0 else 'adds'} {pricer.worth(abs(saving.total))}, {part} of today's"
    elif saving.total >= 0:
        words = f"This saves {pricer.worth(saving.total)}, {part} of today's cost"
    else:
        words = f"This costs {pricer.worth(-saving.total)} more than today, or {part}"
    if saving.halfway and saving.by_fleet is not None and saving.by_sizes is not None:
        noun, by_fleet, by_sizes = changed_noun(today.plan, best.plan), saving.by_fleet, saving.by_sizes
        fleet = f"the {'smaller' if best.plan.devices < today.plan.devices else 'larger'} fleet"
        if saving.fleet_first:
            first = f"{fleet} {_gives(advice, by_fleet, 's')} at today's {noun}"
            words += f": {first}, and the new {noun} then {_gives(advice, by_sizes)}"
        else:
            first = f"the new {noun} {_gives(advice, by_sizes)} on today's fleet"
            words += f": {first}, and {fleet}, which needs them, then {_gives(advice, by_fleet, 's')}"
    elif saving.by_fleet is None:
        words += "; the fleet and the sizes must change together"
    return f"{words}." if today.priced.keeps_limits else f"{words}. Today's plan breaks the plant's limits."


def _gives(advice: Recommendation, saved: float, ending: str = "") -> str:
    amount = figure(abs(saved)) if advice.pricer.counts_parts else advice.pricer.units.amount(abs(saved))
    return f"{'save' if saved >= 0 else 'add'}{ending} {amount}"


def on_effort(advice: Recommendation) -> str:
    """The change in setups and trips against today, and the rate at which unpriced setups would undo it."""
    today, best, units = advice.today, advice.best, advice.pricer.units
    if today is None or not changed_types(today.plan, best.plan):
        return ""
    more_setups = best.priced.setup_load - today.priced.setup_load
    before, after = units.hourly(today.priced.trips), units.hourly(best.priced.trips)
    words = f"Trips {f'stay at {after}' if before == after else f'go from {before} to {after}'} {units.per_hour}"
    if not more_setups:
        return f"{words}."
    words += f", and setups {'rise' if more_setups > 0 else 'fall'} by {_setup_time(units, abs(more_setups))}."
    saved = advice.saving.by_sizes if advice.saving else None
    if more_setups < 0 or advice.pricer.objective.setup:
        return words
    if not (saved and saved > 0 and units.is_money and advice.pricer.has_costs):
        return f"{words} Setups are not priced."
    rate = f"{units.price(saved / more_setups * units.hour.length)} {units.per_hour}"
    can_stay = advice.saving is not None and advice.saving.fleet_first and today.priced.keeps_limits
    verdict = f"keep today's {changed_noun(today.plan, best.plan)}" if can_stay else "the new sizes do not pay"
    return f"{words} Setups are not priced here: if they cost over {rate}, {verdict}."


def _setup_time(units: Units, machines: float) -> str:
    hours = units.yearly_hours(machines)
    return f"the time of {figure(machines, 2)} machines" if hours is None else f"{figure(hours)} hours a year"


def on_growth(margins: Margins) -> str:
    words = f"There is room for {growth(margins.growth)} more demand; then {weakest(margins)} is overloaded."
    if margins.limit_growth is None or margins.limit_growth >= margins.growth:
        return words
    return f"{words} The plant's own limits hold up to {growth(margins.limit_growth)} more."


def on_one_down(margins: Margins, units: Units) -> str:
    if margins.one_down is None:
        return "With its one vehicle down, nothing moves."
    if margins.wait_one_down is None:
        return "With one vehicle down, the fleet is overloaded."
    return f"With one vehicle down, the fleet keeps up, and a load waits {units.duration(margins.wait_one_down)}."


def on_thin_margin(margins: Margins, units: Units) -> str:
    """What gives way first, and what else makes the margin thin."""
    first = weakest(margins)
    words = f"{first[0].upper()}{first[1:]} is overloaded at {growth(margins.growth)} more demand"
    if margins.fleet_gives_way_first and margins.is_station_thin:
        words += f", and station {margins.busiest_station} at {growth(margins.station_growth)}"
    elif not margins.fleet_gives_way_first and margins.fleet_growth < SAFE_GROWTH:
        words += f", and the fleet at {growth(margins.fleet_growth)}"
    if margins.growth >= SAFE_GROWTH:
        return f"{on_one_down(margins, units)} Otherwise there is room for {growth(margins.growth)} more demand."
    if margins.fleet_gives_way_first and margins.one_down and margins.wait_one_down is None:
        return f"{words}{'; so is the fleet' if margins.is_station_thin else ', or'} with one vehicle down."
    return f"{words}. {on_one_down(margins, units)}"


def on_safer_plan(advice: Recommendation) -> str:
    """The next safer plan and its price, and what only more machines can mend."""
    best, safer, sentences = advice.best, advice.safer, []
    if safer:
        changes = [count(safer.plan.devices, "vehicle")] if safer.plan.devices != best.plan.devices else []
        if larger := changed_types(best.plan, safer.plan):
            noun = changed_noun(best.plan, safer.plan)
            changes.append(f"larger {noun} of {count(len(larger), 'part type')}")
        elif best.plan.batches:
            changes[0] += f" at the same {sizes_noun(best.plan)}"
        gains = f"has room for {growth(safer.margins.growth)} more demand"
        if best.margins.wait_one_down is None and safer.margins.wait_one_down is not None:
            gains += " and keeps up with one vehicle down"
        budget = "" if safer.priced.within_budget else " It is over the budget."
        sentences.append(f"The next safer plan takes {' and '.join(changes)}. It {gains}{_price(advice)}.{budget}")
    left = (safer or best).margins
    if left.is_station_thin:
        sentences.append(
            f"For {SAFE_GROWTH:.0%} more demand, station {left.busiest_station} needs more machines or hours."
        )
    return " ".join(sentences)


def _price(advice: Recommendation) -> str:
    pricer, best, safer = advice.pricer, advice.best, advice.safer
    if safer is None:
        return ""
    if safer.plan.devices != best.plan.devices and not pricer.objective.device:
        return ""  # Without the vehicles' cost, any price would mislead.
    extra = safer.priced.cost - best.priced.cost
    return f", for {pricer.worth(extra)} more" if extra >= 0 else f", and costs {pricer.worth(-extra)} less"


def on_unknown_today(advice: Recommendation) -> str:
    names = advice.unknown_today
    if not names:
        return ""
    return f"today's size of {listing(names, 5, ', ')} is not in the file, so it is taken to be the recommended one"


def on_demand_held(advice: Recommendation) -> str:
    """How long the demand takes to use up a batch."""
    times, units = advice.demand_held, advice.pricer.units
    if not times:
        return ""
    least, most = in_span(min(times), advice.span_of_demand), units.duration(max(times), advice.span_of_demand)
    return f"Holds {most if most.startswith(f'{least} ') else f'{least} to {most}'} of demand."
