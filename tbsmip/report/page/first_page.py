"""The report's opening, and its other sentences."""

import math
from collections.abc import Iterator

from tbsmip.advice import sentences as advice_text
from tbsmip.advice.alternatives import Alternative
from tbsmip.advice.assessment import ReportData
from tbsmip.advice.pricing import PricedPlan
from tbsmip.advice.recommendation import Option, Recommendation
from tbsmip.advice.sentences import RULES, changed_types, growth, share, size_range, sizes_noun
from tbsmip.files.checking.doubts import doubts
from tbsmip.formulations.variables import NoCommonBatch, Variables
from tbsmip.network.build import network_of
from tbsmip.plant.display_units import figure
from tbsmip.text import count, listing, number

_MOST_CHANGES_LISTED = 4
# Another rule is worth a place in the opening if it spares a vehicle, or this share of the cost.
_NOTABLE_SAVING = 0.03


def headline(data: ReportData) -> str:
    if data.advice is None:
        is_proven = data.result.status == "infeasible"
        return "No plan can work as the plant stands." if is_proven else "No plan was found."
    plan, today = data.advice.best.plan, data.advice.today
    before = today.plan.devices if today else data.plant.fleet.devices
    words = f"Run {count(plan.devices, 'vehicle')}"
    if before not in (None, plan.devices):
        words += f" instead of {before:,}"
    if not plan.batches:
        return f"{words}."
    words += f", and move {size_range(plan.batches)} {'part' if max(plan.batches) == 1 else 'parts'} a trip"
    return f"{words}." if plan.lots == plan.batches else f"{words}, in lots of {size_range(plan.lots)}."


def opening(data: ReportData) -> list[str]:
    advice = data.advice
    if advice is None:
        return [*map(sentence, data.result.reasons), *_on_a_fleet_that_works(data)]
    paragraphs = [
        f"{advice_text.on_saving(advice)} {_on_simulated_saving(data)}",
        advice_text.on_effort(advice),
        _on_flows(data, advice),
        _on_other_fleets(data, advice),
        _on_the_other_rule(data, advice),
        _on_vehicle_types(data),
    ]
    return [words.strip() for words in paragraphs if words.strip()]


def objection(data: ReportData) -> str:
    """What the simulation holds against the plan."""
    run = data.simulation
    if run is None or run.feasible:
        return ""
    fault = "breaks a limit" if run.stable else "did not settle"
    return f"In simulation the plan {fault}. {' '.join(map(sentence, run.reasons))}"


def proof(data: ReportData) -> tuple[str, str]:
    """A verdict, and what it rests on."""
    result, objective = data.result, data.objective
    basis = f"by the {result.model} queueing model, if {advice_text.basis(data.plant)}."
    if result.status == "infeasible":
        return "Proven", f"Nothing within the plant's limits works, {basis}"
    if result.status == "unknown":
        return "Not proven", f"The search found no plan that works, {basis} One may exist."
    if not data.plant.parts and not objective.chooses_fleet:
        return "Fleet given", f"This fleet keeps the plant's limits, {basis}"
    if result.status == "optimal":
        rival = "No other plan" if objective.chooses_fleet else "No other plan for this fleet"
        rival += ", with one size for all part types," if result.common_batch else ""
        claim = f"{rival} {'has less WIP' if data.pricer.counts_parts else 'costs less'}"
        if objective.only_counts_devices:
            claim = "No smaller fleet keeps up"
        return "Proven best", f"{claim} within the plant's limits, {basis}"
    if result.gap is None or objective.only_counts_devices:
        return "Best found", f"The search found no better plan, {basis} That is no proof."
    return "Best found", f"No plan can be over {max(result.gap, 1e-4):.2%} cheaper, {basis}"


def cautions(data: ReportData) -> list[str]:
    """For the first page. What the model says of its own accuracy gives way to a simulation that has settled."""
    is_settled = bool(data.outlooks) and data.outlooks["best"].is_simulated
    warnings = [words for words in data.result.warnings if not (is_settled and words in data.shown.warnings)]
    if data.advice:
        warnings.append(advice_text.on_unknown_today(data.advice))
    suspect = doubts(data.plant, with_p2=data.objective.in_transit is not None)
    return [*(f"Check the plant file: {words}." for words in suspect), *map(sentence, filter(None, warnings))]


def sources(data: ReportData) -> str:
    """Which figure on the first page comes from where."""
    outlook, model = data.outlooks["best"], data.result.model
    measured = "WIP, lead times, waits and places" if data.plant.parts else "Waits and places"
    if outlook.is_simulated:
        words = f"{measured} come from a simulation of the plant."
    elif outlook.figures.model == model or not data.plant.parts:
        unchecked = "" if outlook.simulation else ", with no simulation"
        return f"All figures come from queueing formulas (the {model} model){unchecked}."
    else:
        words = f"{measured} come from the refined model, the more accurate of two."
    rest = "Costs and room come" if data.pricer.has_costs else "The room comes"
    words += f" {rest} from the queueing formulas that chose the plan (the {model} model)"
    if data.plant.parts and data.pricer.has_costs:
        words += f", which count {figure(data.shown.wip.total)} parts in process"
    return f"{words}."


def _on_simulated_saving(data: ReportData) -> str:
    best, today = data.outlooks["best"], data.outlooks.get("today")
    if today is None or today is best or best.cost is None or not today.cost or not data.plant.parts:
        return ""
    saved = today.cost - best.cost
    return f"In simulation it {'saves' if saved >= 0 else 'adds'} {data.pricer.worth(abs(saved))}."


def _on_flows(data: ReportData, advice: Recommendation) -> str:
    """A plant of flows has no sizes to speak of, so say why this is the number."""
    if data.plant.parts:
        return ""
    units, best, fewer = data.pricer.units, advice.best, advice.best.margins.one_down
    words = f"The fleet makes {units.hourly(best.priced.trips)} loaded trips {units.per_hour}."
    if fewer is None or fewer.keeps_limits:
        return words
    return f"{words} With {count(fewer.plan.devices, 'vehicle')} it would {fault(data, fewer)}."


def fault(data: ReportData, priced: PricedPlan) -> str:
    """Which limit a plan breaks, to follow "it would"."""
    measures, limits, units = priced.measures, data.pricer.model.network.sole_fleet.limits, data.pricer.units
    conditions = [f"at the peak of {limits.peak:g} times the flow"] if limits.peak != 1 else []
    if limits.reserve:
        conditions.append(f"with {count(limits.reserve, 'vehicle')} in reserve")
    when = f" {' and '.join(conditions)}" if conditions else ""
    if not priced.keeps_up:
        return "be overloaded"
    if not measures.peak_stable[0]:
        return f"be overloaded{when}"
    if limits.utilization_excess(measures.peak_utilization)[0] > 0:
        return f"be {measures.peak_utilization[0]:.1%} busy{when}, over the limit of {100 * limits.max_utilization:g}%"
    span = units.span_for([limits.max_wait])
    wait, most = (units.duration(float(time), span) for time in (measures.peak_pickup_wait[0], limits.max_wait))
    return f"keep a load waiting for {wait}{when}, over the limit of {most}"


def _on_other_fleets(data: ReportData, advice: Recommendation) -> str:
    best, cheapest, worth = advice.best, data.fleets.cheapest, data.pricer.worth
    own_sizes = f", with its own best {sizes_noun(best.plan)}," if best.plan.batches else ""
    if cheapest and cheapest.plan.devices != best.plan.devices and cheapest.priced.cost < best.priced.cost:
        chosen = "This is the smallest fleet." if data.objective.chooses_fleet else "The fleet size was taken as given."
        return (
            f"{chosen} A fleet of {count(cheapest.plan.devices, 'vehicle')}{own_sizes} would cost "
            f"{worth(best.priced.cost - cheapest.priced.cost)} less, and take {growth(cheapest.margins.growth)} more "
            "demand."
        )
    present = next((option for option in data.fleets.working if option.plan.devices == data.plant.fleet.devices), None)
    if advice.today or not data.fleets.are_priced or present is None or present.priced.cost <= best.priced.cost:
        return ""
    extra = worth(present.priced.cost - best.priced.cost)
    return f"The present fleet of {count(present.plan.devices, 'vehicle')}{own_sizes} costs {extra} more."


def _on_a_fleet_that_works(data: ReportData) -> Iterator[str]:
    option = data.fleets.cheapest or next(iter(data.fleets.working), None)
    if option is not None:
        cost = f", at a cost of {data.pricer.worth(option.priced.cost)}" if data.pricer.has_costs else ""
        budget = "" if option.priced.within_budget else ", but is over the budget"
        yield f"A fleet of {count(option.plan.devices, 'vehicle')} would work{cost}{budget}."


def _on_the_other_rule(data: ReportData, advice: Recommendation) -> str:
    other = next((row for row in data.alternatives if row.kind == "dispatch"), None)
    if other is None:
        return ""
    best, condition = advice.best, f"If the vehicles took {RULES[other.dispatch]} ({other.dispatch})"
    if other.option is None:
        return f"{condition}, this fleet would not do." if other.is_proven else ""
    devices, saved = other.option.plan.devices, best.priced.cost - other.option.priced.cost
    if devices > best.plan.devices and saved <= 0:
        return f"{condition}, the best fleet would be {devices:,}."
    is_notable = saved > _NOTABLE_SAVING * best.priced.cost
    if devices >= best.plan.devices and not is_notable:
        return ""
    fleet = f"{devices:,} would do" if devices < best.plan.devices else f"with {devices:,} of them"
    saving = f"{', and ' if devices < best.plan.devices else ' '}the plant would save {data.pricer.worth(saved)}"
    return f"{condition}, {fleet}{saving if is_notable else ''}. Ask whether the fleet's control can do that."


def _on_vehicle_types(data: ReportData) -> str:
    study = data.vehicle_types
    if study is None or not study["cheapest"].any():
        return ""
    row = study[study["cheapest"]].iloc[0]
    fleet, is_priced = count(int(row["devices"]), "vehicle"), not math.isnan(row["device_cost"])
    verdict = (
        f"is the cheapest: {fleet}, at {data.pricer.worth(row['cost'])}" if is_priced else f"needs fewest: {fleet}"
    )
    return f"Of the vehicle types on offer, {row['vehicle_type']} {verdict}."


def alternative_name(alternative: Alternative) -> str:
    names = {
        "safer": "Next safer plan",
        "more": "One vehicle more",
        "fewer": "One vehicle fewer",
        "same sizes": "Change only the fleet",
        "few changes": "Only the main changes",
        "round": "Round sizes",
        "common": "One size for all",
        "dispatch": "Nearest load first" if alternative.dispatch == "sttf" else "Oldest call first",
    }
    return names[alternative.kind]


def alternative_note(data: ReportData, alternative: Alternative) -> str:
    """How it differs, or why there is none."""
    advice, option = data.advice, alternative.option
    if advice is None:
        return ""
    if option is None:
        return _why_none(data, alternative) if alternative.is_proven else "no plan was found"
    if not option.priced.keeps_limits:
        return f"it would {fault(data, option.priced)}"
    notes = [] if option.priced.within_budget else ["over the budget"]
    if alternative.kind == "few changes" and advice.today:
        notes.append(f"from today: {_changes(data, advice.today, option)}")
    elif alternative.kind == "same sizes":
        notes.append(f"today's {sizes_noun(option.plan)} stay")
    elif alternative.kind in ("safer", "more", "fewer"):
        whose = "its own best" if changed_types(advice.best.plan, option.plan) else "the same"
        whose = "larger" if alternative.kind == "safer" and whose != "the same" else whose
        notes.append(f"with {whose} {sizes_noun(option.plan)}")
    elif alternative.kind == "common":
        notes.append(f"{option.plan.batches[0]:,} parts a trip")
    elif alternative.kind == "dispatch":
        notes.append(f"the {alternative.dispatch} dispatch rule")
    return "; ".join(notes)


def _why_none(data: ReportData, alternative: Alternative) -> str:
    if alternative.kind in ("fewer", "dispatch"):
        return f"too few vehicles under {alternative.dispatch}, whatever the batches"
    if alternative.kind != "common":
        return "none keep the plant's limits"
    try:
        largest = Variables(network_of(data.plant), common_batch=True).choices(0)[-1]
    except NoCommonBatch:
        return "no one size is allowed for every part type"
    tightest = min(data.plant.parts, key=data.plant.largest_batch)
    cause = f"{tightest.name} allows" if data.plant.largest_batch(tightest) == largest else "the containers allow"
    return f"none works: {cause} at most {count(largest, 'part')} a trip, too few for the rest"


def _changes(data: ReportData, before: Option, after: Option) -> str:
    changes = []
    for index in changed_types(before.plan, after.plan):
        old, new = (sizes(option, index) for option in (before, after))
        if before.plan.batches[index] == after.plan.batches[index]:
            old, new = f"lot {before.plan.lots[index]:,}", f"{after.plan.lots[index]:,}"
        changes.append(f"{data.plant.parts[index].name} {old} → {new}")
    if len(changes) > _MOST_CHANGES_LISTED:
        return f"{len(changes):,} of {count(len(data.plant.parts), 'part type')}"
    return listing(changes, separator=", ")


def sizes(option: Option, index: int) -> str:
    """One type's batch, and after it its lot if that differs."""
    batch, lot = option.plan.batches[index], option.plan.lots[index]
    return f"{batch:,}" if lot == batch else f"{batch:,} / {lot:,}"


def room(growth_share: float | None) -> str:
    """A growth, for a table."""
    if growth_share is None:
        return "-"
    return "none" if growth_share < 0 else growth(growth_share)


def one_down(option: Option) -> str:
    margins = option.margins
    if margins.wait_one_down is None:
        return "overloaded" if margins.one_down else "stops"
    return "keeps up"


def change(value: float | None, base: float | None) -> str:
    """How far one figure is from another, as in "+4.2%"."""
    if value is None or not base:
        return "-"
    relative = value / base - 1
    return "0%" if abs(relative) < 0.001 else f"{'+' if relative > 0 else '-'}{share(abs(relative))}"


def rule_of_thumb(data: ReportData) -> str:
    """Only at today's batches: at any others it says nothing of this plant."""
    study = data.fleets.study
    rule = None if study is None else study.attrs["summary"]["rule_of_thumb"]
    if not (rule and rule["today"]):
        return ""
    return (
        f"The usual rule of thumb gives {count(rule['devices'], 'vehicle')}: today's batches keep "
        f"{figure(rule['workload'])} busy, and it aims at a fleet that is {rule['target_utilization']:.0%} busy."
    )


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def interval(mean: float | None, half_width: float | None) -> str:
    """Both to the same decimals, with the half-width rounded up."""
    shown = number(mean, 3)
    if half_width is None:
        return shown
    if "e" in shown:
        return f"{shown} ± {number(half_width, 2)}"
    decimals = len(shown.partition(".")[2])
    return f"{shown} ± {math.ceil(half_width * 10**decimals) / 10**decimals:,.{decimals}f}"
