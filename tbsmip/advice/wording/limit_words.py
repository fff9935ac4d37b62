"""The plant's limits in words: their figures, which of them bind, and what raising those would save."""

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Change, Option
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.intervals import with_interval
from tbsmip.advice.wording.terms import LIMITED, and_list, short_percent
from tbsmip.evaluation.limit_figures import LimitMeasures, tightest_first
from tbsmip.network.caps import Cap
from tbsmip.network.limits import ROUNDING
from tbsmip.plant.display_units import Span, Units, figure

# A limit is the user's own figure, and is shown nearly in full.
_DIGITS_OF_A_LIMIT = 4
_PERCENT = Span("%", 0.01)
_PARTS = Span(" parts", 1.0)


def subject(limit: LimitMeasures | Cap) -> str:
    """What is limited, as in "the lead time of Shaft"."""
    if limit.key == "max_wip":
        return "the parts in process"
    if limit.key == "max_lead_time":
        return f"the lead time of {limit.name}"
    if limit.key == "max_queue":
        return f"the queues at {limit.name}"
    if limit.owner == "station":
        return f"the utilisation of {limit.name}"
    fleet = f"fleet {limit.name}" if limit.name else "the fleet"
    return f"the wait for {fleet}" if limit.key == "max_wait" else f"the utilisation of {fleet}"


def most(limit: LimitMeasures, units: Units) -> str:
    """The limit itself, with its unit."""
    unit = _unit(limit, units)
    return f"{figure(limit.limit / unit.length, _DIGITS_OF_A_LIMIT)}{unit.name}"


def value(limit: LimitMeasures, units: Units) -> str:
    """The figure that is limited, with its interval and in the limit's unit."""
    if limit.value is None:
        return "-" if limit.kept else "endless"
    unit = _unit(limit, units)
    half_width = limit.half_width and limit.half_width / unit.length
    return f"{with_interval(limit.value / unit.length, half_width)}{unit.name}"


def _unit(limit: LimitMeasures, units: Units) -> Span:
    """Its name begins with the space that sets it off from a figure, if it needs one."""
    if limit.key == "max_utilization":
        return _PERCENT
    if limit.key in ("max_wip", "max_queue"):
        return _PARTS
    span = units.span_for([limit.limit])
    return Span("" if span.name == "time unit" else f" {span.name}", span.length)


def raised_limits(change: Change) -> str:
    """The name of an alternative under looser limits, as in "Limits on lead times +5%"."""
    what = subject(change.raised[0]) if len(change.raised) == 1 else _kinds(change)
    if change.raised_by is None:
        return f"No limit on {what}"
    return f"{'Limit' if len(change.raised) == 1 else 'Limits'} on {what} +{short_percent(change.raised_by)}"


def _kinds(change: Change) -> str:
    return and_list(list(dict.fromkeys(LIMITED[cap.key] for cap in change.raised)))


def on_broken_limits(option: Option, units: Units) -> str:
    """Which limits a plan breaks, and the worst by how much, in words that follow "it"."""
    broken = tightest_first(option.broken_limits)
    worst = broken[0]
    which = "the limit"
    if len(broken) > 1:
        which = f"{len(broken):,} limits, most of all that"
    figures = f"{value(worst, units)} against {most(worst, units)}"
    words = f"breaks {which} on {subject(worst)}, with {figures}"
    is_sure = any(_is_surely_broken(limit) for limit in broken)
    return words if is_sure else f"{words}, though not beyond doubt"


def _is_surely_broken(limit: LimitMeasures) -> bool:
    return limit.value is None or limit.value - (limit.half_width or 0.0) > limit.limit


def are_worth_telling(decision: Decision, best: Option) -> bool:
    """Whether the text is to speak of the limits. Those of a fleet often lie idle, and its figures are told anyway."""
    is_broken_today = bool(decision.today and decision.today.broken_limits)
    return any(limit.owner != "fleet" or decision.binds(limit) or is_broken_today for limit in best.limits)


def on_limits(decision: Decision, amounts: Amounts, best: Option) -> list[str]:
    """That the advice keeps the limits, which of them bind, and what raising those would save."""
    if not are_worth_telling(decision, best):
        return []
    kept = "the plant's limit" if len(best.limits) == 1 else f"all {len(best.limits):,} limits"
    kept += " in simulation" if decision.is_simulated else " by the model"
    reading_over = sum(limit.share_used > 1 + ROUNDING for limit in best.limits if limit.value is not None)
    if reading_over:
        kept += f", but {reading_over:,} only within the noise of the runs"
    sentences = [f"It keeps {kept}."]
    looser = [option for option in decision.alternatives if option.kind == "looser"]
    for option in looser:
        sentences.append(f"{_which_bind(option.change, best)}: {_gain(decision, amounts, best, option)}.")
    if not looser and not decision.stopped:
        sentences.append("A higher one would save nothing." if len(best.limits) == 1 else "None of them binds.")
    return sentences


def _which_bind(change: Change, best: Option) -> str:
    if len(change.raised) > 1:
        return f"Of those on {_kinds(change)}, {len(change.raised):,} bind"
    return f"{'The limit' if len(best.limits) == 1 else 'That'} on {subject(change.raised[0])} binds"


def _gain(decision: Decision, amounts: Amounts, best: Option, looser: Option) -> str:
    """What the plan under a looser limit takes and saves."""
    change = looser.change
    is_one = len(change.raised) == 1
    condition = f"without {'it' if is_one else 'them'}"
    if change.raised_by is not None:
        condition = f"if {'it is' if is_one else 'they are'} {short_percent(change.raised_by)} higher"
    reached = [limit for limit in looser.limits if limit.label == change.raised[0].label]
    if change.raised_by is None and is_one and reached:
        condition = f"at {value(reached[0], amounts.units)}"

    vehicles = FleetWords(decision.plant).difference(looser.plan.fleets, best.plan.fleets)
    effects = [f"takes {vehicles}"] if vehicles else []
    if difference := amounts.against_advice(looser):
        effects.append(difference)
    return f"{condition}, the best plan {and_list(effects) or 'is overloaded in simulation'}"
