"""What each alternative is called, and how its sizes differ from the advised ones."""

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option, OptionKind
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.limit_words import raised_limits
from tbsmip.advice.wording.terms import batch_and_lot, resizing
from tbsmip.network.plan import Plan, changed_types
from tbsmip.plant.plant import Plant
from tbsmip.text import count

_NAMES: dict[OptionKind, str] = {
    "advice": "Advice",
    "today": "Today",
    "safer": "Next safer plan",
    "no margin": "No margin",
    "same sizes": "Change only the fleet",
    "few changes": "Only the main changes",
    "round": "Round sizes",
    "common": "One size for all",
}
RULE_NAMES = {"fcfs": "Oldest call first", "mod-fcfs": "Load at hand first", "sttf": "Nearest load first"}
# More changes than this do not fit in a row's note, and are only counted.
_MOST_CHANGES_LISTED = 4


def option_name(option: Option, plant: Plant) -> str:
    words = FleetWords(plant)
    change = option.change
    if option.kind in ("more", "fewer"):
        return f"One {words.named_noun(words.place_of(change.fleet))} {option.kind}"
    if option.kind == "vehicle type":
        return f"Type {option.vehicle_type}{words.for_fleet(change.fleet)}"
    if option.kind == "interval":
        return f"Tour every {words.interval(change.interval)}{words.for_fleet(change.fleet)}"
    if option.kind == "worker":
        return f"One worker more for {change.crew}"
    if option.kind == "dispatch":
        return RULE_NAMES[option.dispatch]
    if option.kind == "looser":
        return raised_limits(change)
    if option.kind == "same sizes" and words.are_several:
        return "Change only the fleets"
    return _NAMES[option.kind]


def size_note(decision: Decision, option: Option) -> str:
    """How an alternative's sizes differ from the advice's, or for the main changes from today's. It may be empty."""
    best = decision.best
    plan = option.plan
    if best is None or not plan.batches:
        return ""
    if option.kind == "few changes" and decision.today:
        return f"from today, {_changes(decision.plant, decision.today.plan, plan)}"
    if option.kind == "same sizes":
        return "today's sizes"
    if option.kind == "common":
        return f"{count(plan.batches[0], 'part')} {FleetWords(decision.plant).a_batch}"
    if not changed_types(best.plan, plan):
        return "the same sizes"
    return resizing(best.plan, plan)


def resized_plans(decision: Decision, best: Option) -> dict[int, Plan]:
    """The plans of the alternatives whose sizes are not the advice's, by their number from 1."""
    plans = {}
    for number, option in enumerate(decision.alternatives, start=1):
        if changed_types(best.plan, option.plan):
            plans[number] = option.plan
    return plans


def _changes(plant: Plant, before: Plan, after: Plan) -> str:
    changed = changed_types(before, after)
    if not changed:
        return "no sizes change"
    if len(changed) > _MOST_CHANGES_LISTED:
        return f"{len(changed):,} of {count(len(plant.parts), 'part type')} change"
    changes = []
    for part in changed:
        name = plant.parts[part].name
        if before.batches[part] == after.batches[part]:
            changes.append(f"{name} goes to lots of {after.lots[part]:,}")
        else:
            changes.append(f"{name} goes to {batch_and_lot(after, part)}")
    return ", ".join(changes)
