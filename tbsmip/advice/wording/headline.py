"""What to do, in a sentence or two that no other plan on the page contradicts."""

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option, OptionKind
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.terms import and_list, capitalized, resizing, sentence, size_range
from tbsmip.network.plan import Plan


def headline(decision: Decision) -> str:
    best = decision.best
    if best is None:
        return "No plan was found that keeps all limits."
    action = "keep today's plan" if decision.keep_today else _action(decision, best.plan)
    fixed = _held_fixed(decision, best)
    if fixed:
        action = f"with {and_list(fixed)} held fixed, {action}"
    sentences = [f"{capitalized(action)}.", _on_purpose(decision, best), _on_late_rival(decision, best)]
    if best.room.fullest_crew:
        sentences.append(f"Crew {best.room.fullest_crew} is the bottleneck.")
    return " ".join(words for words in sentences if words)


def rivals(decision: Decision) -> list[Option]:
    """The alternatives that keep every limit and beat the advice: the cheapest of each kind, and the cheapest first."""
    better = [option for option in decision.alternatives if _beats_advice(decision, option)]
    better.sort(key=lambda option: (option.extra_cost or 0.0, option.plan.devices))
    by_change: dict[OptionKind | tuple[int, ...], Option] = {}
    for option in better:
        # The safer plan and that with one vehicle more may be the same fleet, which is said once.
        is_fleet_size = option.kind in ("safer", "more", "fewer")
        by_change.setdefault(option.plan.fleets if is_fleet_size else option.kind, option)
    return list(by_change.values())


def _beats_advice(decision: Decision, option: Option) -> bool:
    """Whether a plan costs less, or has fewer vehicles where the fewest were sought. A worker's wage is not known."""
    if option.shortfalls or option.kind == "worker" or decision.best is None:
        return False
    has_fewer_vehicles = option.plan.devices < decision.best.plan.devices
    return option.is_cheaper or (decision.fewest_vehicles and has_fewer_vehicles)


def _action(decision: Decision, plan: Plan) -> str:
    today = decision.today.plan if decision.today else None
    actions = [_fleet_action(decision, plan, today), _size_action(decision, plan, today)]
    return ", and ".join(action for action in actions if action)


def _fleet_action(decision: Decision, plan: Plan, today: Plan | None) -> str:
    """What to do with each fleet. A verb that was just used is not said again."""
    words = FleetWords(decision.plant)
    present = today.fleets if today else [fleet.devices for fleet in decision.plant.all_fleets]
    kept = []
    changed = []
    for fleet, (size, before) in enumerate(zip(plan.fleets, present, strict=True)):
        vehicles = words.sized(fleet, size)
        if before == size:
            kept.append(vehicles)
        else:
            changed.append(vehicles if before is None else f"{vehicles} instead of {before:,}")

    clauses = [f"{verb} {and_list(fleets)}" for verb, fleets in (("run", changed), ("keep", kept)) if fleets]
    if decision.fewest_vehicles:
        clauses.append("the fewest that will do")
    return ", ".join(clauses)


def _size_action(decision: Decision, plan: Plan, today: Plan | None) -> str:
    """Only the sizes that change from today's are named."""
    if not plan.batches:
        return ""
    if today and today.batches == plan.batches:
        return _lot_action(plan, today)
    noun = "part" if max(plan.batches) == 1 else "parts"
    words = f"move {size_range(plan.batches)} {noun} {FleetWords(decision.plant).a_batch}"
    return words if plan.lots == plan.batches else f"{words}, in lots of {size_range(plan.lots)}"


def _lot_action(plan: Plan, today: Plan) -> str:
    if today.lots == plan.lots:
        return "keep today's sizes"
    if len(set(today.lots)) == 1:
        return f"make lots of {size_range(plan.lots)} instead of {size_range(today.lots)}"
    return f"make {resizing(today, plan)}"


def _held_fixed(decision: Decision, best: Option) -> list[str]:
    """What the advice was not free to change, where a change would pay."""
    cheaper = rivals(decision)
    if decision.today and _beats_advice(decision, decision.today):
        cheaper.append(decision.today)
    fixed = {_fixed_choice(decision, best, option) for option in cheaper}
    return sorted(fixed - {""})


def _fixed_choice(decision: Decision, best: Option, other: Option) -> str:
    """The choice that kept another plan from being the advice. It is empty if that plan was free to be chosen."""
    if other.kind == "vehicle type":
        return "the vehicle type"
    if other.kind == "dispatch":
        return "the dispatch rule"
    if other.kind == "interval":
        return "the interval"
    if other.plan.fleets != best.plan.fleets and not decision.chooses_fleet:
        return "the fleet size" if len(best.plan.fleets) == 1 else "the fleets' sizes"
    return ""


def _on_late_rival(decision: Decision, best: Option) -> str:
    """A search that was cut short can miss a plan that the final runs then show to be cheaper."""
    for rival in rivals(decision):
        has_too_many_vehicles = decision.fewest_vehicles and rival.plan.devices > best.plan.devices
        if not (_fixed_choice(decision, best, rival) or has_too_many_vehicles):
            return "But a plan below did better in the final runs."
    return ""


def _on_purpose(decision: Decision, best: Option) -> str:
    """Why to change from today's plan, where the reason is not a saving."""
    today = decision.today
    if today is None or decision.keep_today:
        return ""
    if "overloaded" in today.shortfalls:
        return "This ends today's overload."
    gain = _gain_over_today(today, best)
    if not today.is_cheaper:
        return sentence(f"this {gain}") if gain and not today.is_dearer else ""

    price = "costs more than today"
    amounts = Amounts(decision)
    if not amounts.shows_money:
        more_vehicles = f"takes more {FleetWords(decision.plant).noun}s"
        price = more_vehicles if best.plan.devices > today.plan.devices else f"means more {amounts.parts_noun}"
    return sentence(f"this {gain}, and {price}" if gain else f"this {price}")


def _gain_over_today(today: Option, best: Option) -> str:
    if set(today.shortfalls) - {"margin"}:
        return "keeps a limit that today's plan breaks"
    if today.shortfalls and best.room.growth > today.room.growth:
        return "buys room for more demand"
    return ""
