"""The short texts of the page: its numbers, its table cells, and the notes on the alternatives."""

import math

from tbsmip.advice.alternatives import Alternative, largest_common_batch
from tbsmip.advice.fleet_comparison import FleetComparison
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.advice.recommendation import Option, Recommendation
from tbsmip.advice.saving import changed_types
from tbsmip.advice.sentences import LEAST_SHARE_SHOWN, growth, share, sizes_noun
from tbsmip.network.limits import Limits
from tbsmip.network.plan import Plan
from tbsmip.plant.display_units import figure
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing, number

# More changes than this do not fit in a row's note, and are only counted.
_MOST_CHANGES_LISTED = 4
# In this range a tenth of a percent decides between working and overloaded.
_NEAR_FULL = (0.985, 1.015)

_ALTERNATIVE_NAMES = {
    "safer": "Next safer plan",
    "more": "One vehicle more",
    "fewer": "One vehicle fewer",
    "same sizes": "Change only the fleet",
    "few changes": "Only the main changes",
    "round": "Round sizes",
    "common": "One size for all",
}


def sentence(words: str) -> str:
    """A reason or a warning, with a capital and a full stop."""
    return f"{words[:1].upper()}{words[1:]}."


def plain(value: float) -> str:
    """A figure of the plant's own, with no zeros added, and without the long tail that a change of unit leaves."""
    if value < 100:
        return f"{value:.4g}"
    return f"{round(value, 1):,.15g}"


def whole_percent(fraction: float | None) -> str:
    """A percentage that has a decimal only near 100%."""
    if fraction is None:
        return "-"
    low, high = _NEAR_FULL
    return f"{fraction:.1%}" if low < fraction < high else f"{fraction:.0%}"


def interval(mean: float | None, half_width: float | None) -> str:
    """A mean and its half-width to the same decimals. The half-width is rounded up."""
    shown = number(mean, 3)
    if half_width is None:
        return shown
    if "e" in shown:
        return f"{shown} ± {number(half_width, 2)}"
    _, _, fraction_digits = shown.partition(".")
    decimals = len(fraction_digits)
    rounded_up = math.ceil(half_width * 10**decimals) / 10**decimals
    return f"{shown} ± {rounded_up:,.{decimals}f}"


def change(value: float | None, base: float | None) -> str:
    """How far one figure is from another, as in "+4.2%"."""
    if value is None or not base:
        return "-"
    relative = value / base - 1
    if abs(relative) < LEAST_SHARE_SHOWN:
        return "0%"
    sign = "+" if relative > 0 else "-"
    return sign + share(abs(relative))


def room(fraction: float | None) -> str:
    """The room for more demand, for a table."""
    if fraction is None:
        return "-"
    return "none" if fraction < 0 else growth(fraction)


def one_down(option: Option) -> str:
    """What the fleet does with one vehicle down."""
    if option.margins.keeps_up_one_down:
        return "keeps up"
    return "overloaded" if option.margins.one_down else "stops"


def sizes(plan: Plan, part: int) -> str:
    """One type's batch, and after it its lot if that differs."""
    batch = plan.batches[part]
    lot = plan.lots[part]
    return f"{batch:,}" if lot == batch else f"{batch:,} / {lot:,}"


def rule_of_thumb(fleets: FleetComparison) -> str:
    """The fleet that the rule gives at today's batches. At any others it says nothing of this plant."""
    if fleets.study is None:
        return ""
    rule = fleets.study.attrs["summary"]["rule_of_thumb"]
    if not (rule and rule["today"]):
        return ""
    return (
        f"The usual rule of thumb gives {count(rule['devices'], 'vehicle')}: today's batches keep "
        f"{figure(rule['workload'])} busy, and it aims at a fleet that is {rule['target_utilization']:.0%} busy."
    )


def broken_limit(pricer: Pricer, priced: PricedPlan) -> str:
    """Which limit a plan breaks, in words that follow "it would"."""
    if not priced.keeps_up:
        return "be overloaded"
    measures = priced.measures
    limits = pricer.network.sole_fleet.limits
    when = _peak_and_reserve(limits)
    if not measures.peak_stable[0]:
        return f"be overloaded{when}"
    if limits.utilization_excess(measures.peak_utilization)[0] > 0:
        return f"be {measures.peak_utilization[0]:.1%} busy{when}, over the limit of {100 * limits.max_utilization:g}%"
    units = pricer.units
    span = units.span_for([limits.max_wait])
    wait = units.duration(float(measures.peak_pickup_wait[0]), span)
    longest = units.duration(limits.max_wait, span)
    return f"keep a load waiting for {wait}{when}, over the limit of {longest}"


def _peak_and_reserve(limits: Limits) -> str:
    """The conditions under which the limits must hold, with a leading space. Empty if there are none."""
    conditions = []
    if limits.peak != 1:
        conditions.append(f" at the peak of {limits.peak:g} times the flow")
    if limits.reserve:
        conditions.append(f" with {count(limits.reserve, 'vehicle')} in reserve")
    return " and".join(conditions)


def alternative_name(alternative: Alternative) -> str:
    if alternative.kind != "dispatch":
        return _ALTERNATIVE_NAMES[alternative.kind]
    return "Nearest load first" if alternative.dispatch == "sttf" else "Oldest call first"


def alternative_note(recommendation: Recommendation, alternative: Alternative) -> str:
    """How an alternative differs from the recommended plan, or why there is none of its kind."""
    pricer = recommendation.pricer
    option = alternative.option
    if option is None:
        return _why_none(pricer, alternative)
    if not option.priced.keeps_limits:
        return f"it would {broken_limit(pricer, option.priced)}"
    notes = [] if option.priced.within_budget else ["over the budget"]
    difference = _difference(recommendation, alternative, option.plan)
    if difference:
        notes.append(difference)
    return "; ".join(notes)


def _difference(recommendation: Recommendation, alternative: Alternative, plan: Plan) -> str:
    noun = sizes_noun(plan)
    today = recommendation.today
    match alternative.kind:
        case "few changes" if today:
            return f"from today: {_changes(recommendation.pricer.plant, today.plan, plan)}"
        case "same sizes":
            return f"today's {noun} stay"
        case "safer" | "more" | "fewer" if not changed_types(recommendation.best.plan, plan):
            return f"with the same {noun}"
        case "safer":
            return f"with larger {noun}"
        case "more" | "fewer":
            return f"with its own best {noun}"
        case "common":
            return f"{plan.batches[0]:,} parts a trip"
        case "dispatch":
            return f"the {alternative.dispatch} dispatch rule"
    return ""


def _why_none(pricer: Pricer, alternative: Alternative) -> str:
    if not alternative.is_proven:
        return "no plan was found"
    if alternative.kind in ("fewer", "dispatch"):
        return f"too few vehicles under {alternative.dispatch}, whatever the batches"
    if alternative.kind != "common":
        return "none keep the plant's limits"

    largest = largest_common_batch(pricer.network)
    if largest is None:
        return "no one size is allowed for every part type"
    plant = pricer.plant
    tightest = min(plant.parts, key=plant.largest_batch)
    cause = f"{tightest.name} allows" if plant.largest_batch(tightest) == largest else "the containers allow"
    return f"none works: {cause} at most {count(largest, 'part')} a trip, too few for the rest"


def _changes(plant: Plant, before: Plan, after: Plan) -> str:
    changed = changed_types(before, after)
    if len(changed) > _MOST_CHANGES_LISTED:
        return f"{len(changed):,} of {count(len(plant.parts), 'part type')}"
    changes = []
    for part in changed:
        name = plant.parts[part].name
        if before.batches[part] == after.batches[part]:
            changes.append(f"{name} lot {before.lots[part]:,} → {after.lots[part]:,}")
        else:
            changes.append(f"{name} {sizes(before, part)} → {sizes(after, part)}")
    return listing(changes, separator=", ")
