"""The report's opening, in plain words."""

import math
from collections.abc import Iterator, Sequence

from tbsmip.report.data import PricedPlan, ReportData
from tbsmip.studies.answers import share_above
from tbsmip.text import count, listing, number, percent

_MOST_CHANGES_LISTED, _MOST_SIZES_LISTED = 4, 8
_WHERE = ("waiting for a machine", "on a machine", "waiting for a device", "on a device")


def headline(data: ReportData) -> str:
    if data.best is None:
        return "No plan can work as the plant stands." if data.result.status == "infeasible" else "No plan was found."
    plan = data.best.evaluation
    parts = "part" if max(plan.batches) == 1 else "parts"
    return f"Run {count(plan.devices, 'device')}, and move {_span(plan.batches)} {parts} a trip."


def opening(data: ReportData) -> Iterator[str]:
    if data.best is None:
        yield from map(sentence, data.result.reasons)
    elif data.today is not None:
        yield _against_today(data, data.best, data.today)
    yield from _on_simulation(data)
    yield from _on_other_fleets(data)


def proof(data: ReportData) -> tuple[str, str]:
    """A verdict, and what it means."""
    result = data.result
    model = f"the {result.model} queueing model"
    if result.status == "infeasible":
        return "Proven", f"Under {model}, no batch sizes within the plant's limits are feasible."
    if result.status == "unknown":
        return "Not proven", "The search ended without a plan, but one may exist."
    if result.status == "optimal":
        rival = "plan" if data.objective.chooses_fleet else "plan for this fleet"
        common = ", with one size for all part types," if data.common_batch else ""
        return "Proven best", f"Under {model}, no other {rival}{common} costs less within the plant's limits."
    if result.gap is None:
        return "Not proven", f"This is the best plan that the search found under {model}. A better one may exist."
    return "Not proven", f"Under {model}, no plan can cost more than {max(result.gap, 1e-4):.2%} less than this one."


def holding_rates(data: ReportData) -> str:
    """What one part costs while it is in the plant, by place where that matters."""
    by_rate: dict[str, list[str]] = {}
    for place, rates in zip(_WHERE, data.objective.holding_rates(data.plant).T, strict=True):
        span = dict.fromkeys(f"{rate:.4g}" for rate in (rates.min(), rates.max()))
        by_rate.setdefault(" to ".join(span), []).append(place)
    if len(by_rate) == 1:
        return f"{next(iter(by_rate))} for a part in process"
    return ", ".join(f"{rate} for a part {' or '.join(places)}" for rate, places in by_rate.items())


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def changes(data: ReportData, other: PricedPlan) -> str:
    """How an alternative differs from the recommendation."""
    pairs = zip(data.shown.evaluation.parts, other.evaluation.batches, strict=True)
    moved = [f"{part.name}: {part.batch:,} → {size:,}" for part, size in pairs if size != part.batch]
    return listing(moved, _MOST_CHANGES_LISTED, "; ") or "The same batches"


def sizes(batches: Sequence[int]) -> str:
    return ", ".join(map(str, batches)) if len(batches) <= _MOST_SIZES_LISTED else _span(batches)


def extra(other: PricedPlan, best: PricedPlan) -> str:
    share = share_above(other.cost, best.cost)
    return "-" if share is None else "under 0.01%" if share < 1e-4 else f"+{share:.2%}"


def interval(mean: float | None, half_width: float | None) -> str:
    """Both to the same decimals, with the half-width rounded up."""
    shown = number(mean, 3)
    if half_width is None or "e" in shown:
        return f"{shown} ± {number(half_width, 2)}"
    decimals = len(shown.partition(".")[2])
    return f"{shown} ± {math.ceil(half_width * 10**decimals) / 10**decimals:,.{decimals}f}"


def _span(batches: Sequence[int]) -> str:
    least, most = min(batches), max(batches)
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def _per_time(data: ReportData) -> str:
    return f"per {data.plant.time_unit or 'time unit'}"


def _against_today(data: ReportData, best: PricedPlan, today: PricedPlan) -> str:
    now, then = today.evaluation, best.evaluation
    broken = " ".join(map(sentence, now.reasons))
    if today.cost is None or best.cost is None:
        return f"Today's batches cannot keep up with demand, so there is no saving to state. {broken}"
    if (now.batches, now.devices) == (then.batches, then.devices):
        return "This is what the plant does today: nothing needs to change."
    saved, share = today.cost - best.cost, percent(abs(share_above(best.cost, today.cost) or 0))
    verdict = f"saves {number(saved)}" if saved >= 0 else f"costs {number(-saved)} more"
    fleet = (
        ""
        if now.devices == then.devices
        else f", and the fleet from {now.devices:,} to {count(then.devices, 'device')}"
    )
    return (
        f"Against today's batches this {verdict} {_per_time(data)}, or {share} of today's cost. Work in process "
        f"goes from {number(now.wip.total)} to {number(then.wip.total)} parts{fleet}. "
        f"{'Today breaks a limit. ' if broken else ''}{broken}"
    ).strip()


def _on_simulation(data: ReportData) -> Iterator[str]:
    run, today = data.simulation, data.today_simulation
    if run is None:
        return
    if not run.stable:
        yield f"Do not act on this yet: in simulation the plan did not settle. {' '.join(map(sentence, run.reasons))}"
        return
    words = f"A simulation of this plan gives {interval(run.wip.total, run.half_width.total)} parts in process"
    if today and today.stable:
        words += f", against {interval(today.wip.total, today.half_width.total)} today"
    yield f"{words}."


def _on_other_fleets(data: ReportData) -> Iterator[str]:
    fleets, best = data.fleets, data.best
    rows = fleets[fleets["cheapest"]] if fleets["cheapest"].any() or best else fleets[fleets["cost"].notna()].head(1)
    for row in rows.to_dict("records"):
        fleet = f"A fleet of {count(row['devices'], 'device')}"
        if best is None:
            beyond = (
                ", and is the cheapest"
                if row["cheapest"]
                else ""
                if row["within_budget"]
                else ", but is over the budget"
            )
            yield f"{fleet} would work, at a cost of {number(row['cost'])} {_per_time(data)}{beyond}."
        elif best.cost and row["devices"] != best.evaluation.devices and row["cost"] < best.cost:
            saved = best.cost - row["cost"]
            yield (
                f"The fleet size was taken as given. {fleet}, with its own best batches, would cost "
                f"{number(saved)} {_per_time(data)} less, or {percent(saved / best.cost)}."
            )
