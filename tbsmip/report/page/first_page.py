"""The sentences of the report's first page, which is enough to decide on."""

import math

from tbsmip.advice import sentences
from tbsmip.advice.assessment import Assessment
from tbsmip.advice.outlook import Outlook
from tbsmip.advice.recommendation import Option, Recommendation
from tbsmip.advice.sentences import RULES, growth, size_range, sizes_noun
from tbsmip.plant.display_units import figure
from tbsmip.report.page.phrases import broken_limit, sentence
from tbsmip.text import count

# Another dispatch rule is worth a place in the opening if it spares a vehicle, or this share of the cost.
_NOTABLE_SAVING = 0.03
# A smaller gap would be shown as 0.00%, which reads like a proof.
_LEAST_GAP_SHOWN = 1e-4


def headline(assessment: Assessment) -> str:
    recommendation = assessment.recommendation
    if recommendation is None:
        is_proven = assessment.result.status == "infeasible"
        return "No plan can work as the plant stands." if is_proven else "No plan was found."

    plan = recommendation.best.plan
    today = recommendation.today
    present_fleet = today.devices if today else assessment.pricer.network.sole_fleet.servers
    words = f"Run {count(plan.devices, 'vehicle')}"
    if present_fleet not in (None, plan.devices):
        words += f" instead of {present_fleet:,}"
    if plan.batches:
        noun = "part" if max(plan.batches) == 1 else "parts"
        words += f", and move {size_range(plan.batches)} {noun} a trip"
    if plan.lots != plan.batches:
        words += f", in lots of {size_range(plan.lots)}"
    return f"{words}."


def opening(assessment: Assessment) -> list[str]:
    """The paragraphs under the headline."""
    recommendation = assessment.recommendation
    if recommendation is None:
        paragraphs = [sentence(reason) for reason in assessment.result.reasons]
        paragraphs.append(_on_a_fleet_that_works(assessment))
        return [words for words in paragraphs if words]

    best = recommendation.best
    paragraphs = [
        f"{sentences.on_saving(recommendation)} {_on_simulated_saving(assessment)}",
        sentences.on_trips_and_setups(recommendation),
        _on_flows(assessment, best),
        _on_a_cheaper_fleet(assessment, best) or _on_the_present_fleet(assessment, recommendation),
        _on_the_other_rule(assessment, best),
        _on_vehicle_types(assessment),
    ]
    return [words.strip() for words in paragraphs if words.strip()]


def objection(assessment: Assessment) -> str:
    """What the simulation holds against the plan, if anything."""
    simulation = assessment.simulation
    if simulation is None or simulation.feasible:
        return ""
    fault = "breaks a limit" if simulation.stable else "did not settle"
    reasons = " ".join(sentence(reason) for reason in simulation.reasons)
    return f"In simulation the plan {fault}. {reasons}"


def proof(assessment: Assessment) -> tuple[str, str]:
    """A verdict of a word or two, and the sentence that says what it rests on."""
    result = assessment.result
    objective = assessment.objective
    basis = f"by the {result.model} queueing model, if {sentences.basis(assessment.pricer)}."
    if result.status == "infeasible":
        return "Proven", f"Nothing within the plant's limits works, {basis}"
    if result.status == "unknown":
        return "Not proven", f"The search found no plan that works, {basis} One may exist."
    if not assessment.plant.parts and not objective.chooses_fleet:
        return "Fleet given", f"This fleet keeps the plant's limits, {basis}"
    if result.status == "optimal":
        return "Proven best", f"{_claim_of_optimality(assessment)} within the plant's limits, {basis}"
    if result.gap is None or objective.only_counts_devices:
        return "Best found", f"The search found no better plan, {basis} That is no proof."
    gap = max(result.gap, _LEAST_GAP_SHOWN)
    return "Best found", f"No plan can be over {gap:.2%} cheaper, {basis}"


def _claim_of_optimality(assessment: Assessment) -> str:
    objective = assessment.objective
    if objective.only_counts_devices:
        return "No smaller fleet keeps up"
    rival = "No other plan" if objective.chooses_fleet else "No other plan for this fleet"
    if assessment.result.common_batch:
        rival += ", with one size for all part types,"
    is_better = "has less WIP" if assessment.pricer.counts_parts else "costs less"
    return f"{rival} {is_better}"


def cautions(assessment: Assessment) -> list[str]:
    """The doubts about the plant's file, and the warnings about the answer."""
    warnings = list(assessment.result.warnings)
    if assessment.outlooks and assessment.outlooks.best.is_simulated:
        # A simulation that has settled replaces what the model says of its own accuracy.
        about_the_model = assessment.evaluation.warnings
        warnings = [words for words in warnings if words not in about_the_model]
    if assessment.recommendation:
        warnings.append(sentences.note_on_unknown_today(assessment.recommendation))
    doubts = [f"Check the plant file: {words}." for words in assessment.doubts]
    return doubts + [sentence(words) for words in warnings if words]


def sources(assessment: Assessment, outlook: Outlook) -> str:
    """Which figure on the first page comes from where. The outlook is that of the best plan."""
    model = assessment.result.model
    has_parts = bool(assessment.plant.parts)
    has_costs = assessment.pricer.has_costs
    if outlook.is_simulated:
        source = "a simulation of the plant"
    elif has_parts and outlook.figures.model != model:
        source = "the refined model, the more accurate of two"
    else:
        unchecked = "" if outlook.simulation else ", with no simulation"
        return f"All figures come from queueing formulas (the {model} model){unchecked}."

    measured = "WIP, lead times, waits and places" if has_parts else "Waits and places"
    rest = "Costs and room come" if has_costs else "The room comes"
    words = f"{measured} come from {source}. {rest} from the queueing formulas that chose the plan (the {model} model)"
    if has_parts and has_costs:
        words += f", which count {figure(assessment.evaluation.wip.total)} parts in process"
    return f"{words}."


def _on_simulated_saving(assessment: Assessment) -> str:
    saved = assessment.outlooks.simulated_saving if assessment.outlooks else None
    if saved is None or not assessment.plant.parts:
        return ""
    verb = "saves" if saved >= 0 else "adds"
    return f"In simulation it {verb} {assessment.pricer.worth(abs(saved))}."


def _on_flows(assessment: Assessment, best: Option) -> str:
    """A plant of flows has no sizes to speak of, so say why it needs this many vehicles."""
    if assessment.plant.parts:
        return ""
    units = assessment.pricer.units
    words = f"The fleet makes {units.hourly(best.priced.trips)} loaded trips {units.per_hour}."
    one_fewer = best.margins.one_down
    if one_fewer is None or one_fewer.keeps_limits:
        return words
    vehicles = count(one_fewer.plan.devices, "vehicle")
    return f"{words} With {vehicles} it would {broken_limit(assessment.pricer, one_fewer)}."


def _on_a_cheaper_fleet(assessment: Assessment, best: Option) -> str:
    cheapest = assessment.fleets.cheapest
    if cheapest is None or cheapest.devices == best.devices or cheapest.cost >= best.cost:
        return ""
    was_chosen = assessment.objective.chooses_fleet
    why_not = "This is the smallest fleet." if was_chosen else "The fleet size was taken as given."
    fleet = _with_own_sizes(cheapest, best)
    saving = assessment.pricer.worth(best.cost - cheapest.cost)
    room = growth(cheapest.margins.growth)
    return f"{why_not} A fleet of {fleet} would cost {saving} less, and take {room} more demand."


def _on_the_present_fleet(assessment: Assessment, recommendation: Recommendation) -> str:
    """Where today's sizes are not known, compare with the best that the plant's own fleet could do."""
    pricer = assessment.pricer
    best = recommendation.best
    if recommendation.today or not assessment.fleets.are_priced:
        return ""
    present = assessment.fleets.working_with(pricer.network.sole_fleet.servers)
    if present is None or present.cost <= best.cost:
        return ""
    extra = pricer.worth(present.cost - best.cost)
    return f"The present fleet of {_with_own_sizes(present, best)} costs {extra} more."


def _with_own_sizes(other: Option, best: Option) -> str:
    vehicles = count(other.devices, "vehicle")
    if not best.plan.batches:
        return vehicles
    return f"{vehicles}, with its own best {sizes_noun(best.plan)},"


def _on_a_fleet_that_works(assessment: Assessment) -> str:
    fleets = assessment.fleets
    if not fleets.working:
        return ""
    option = fleets.cheapest or fleets.working[0]
    words = f"A fleet of {count(option.devices, 'vehicle')} would work"
    if assessment.pricer.has_costs:
        words += f", at a cost of {assessment.pricer.worth(option.cost)}"
    if not option.priced.within_budget:
        words += ", but is over the budget"
    return f"{words}."


def _on_the_other_rule(assessment: Assessment, best: Option) -> str:
    by_kind = {alternative.kind: alternative for alternative in assessment.alternatives}
    other = by_kind.get("dispatch")
    if other is None:
        return ""
    condition = f"If the vehicles took {RULES[other.dispatch]} ({other.dispatch})"
    if other.option is None:
        return f"{condition}, this fleet would not do." if other.is_proven else ""

    devices = other.option.devices
    saved = best.cost - other.option.cost
    if devices > best.devices and saved <= 0:
        return f"{condition}, the best fleet would be {devices:,}."
    is_notable = saved > _NOTABLE_SAVING * best.cost
    saving = f"the plant would save {assessment.pricer.worth(saved)}"
    if devices < best.devices:
        gain = f"{devices:,} would do, and {saving}" if is_notable else f"{devices:,} would do"
    elif is_notable:
        gain = f"with {devices:,} of them {saving}"
    else:
        return ""
    return f"{condition}, {gain}. Ask whether the fleet's control can do that."


def _on_vehicle_types(assessment: Assessment) -> str:
    study = assessment.vehicle_types
    if study is None or not study["cheapest"].any():
        return ""
    best = study[study["cheapest"]].iloc[0]
    fleet = count(int(best["devices"]), "vehicle")
    if math.isnan(best["device_cost"]):
        verdict = f"needs fewest: {fleet}"
    else:
        verdict = f"is the cheapest: {fleet}, at {assessment.pricer.worth(best['cost'])}"
    return f"Of the vehicle types on offer, {best['vehicle_type']} {verdict}."
