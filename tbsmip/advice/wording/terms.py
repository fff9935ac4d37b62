"""The short words for shares, sizes, dispatch rules and shortfalls."""

from collections.abc import Sequence

import numpy as np

from tbsmip.advice.option import Option, Room, Shortfall
from tbsmip.network.plan import Plan, changed_types
from tbsmip.text import count

# What the vehicles take under each dispatch rule.
RULES = {
    "fcfs": "the oldest call first",
    "mod-fcfs": "a load where they stand, or else the oldest call",
    "sttf": "the nearest load first",
}
_SHORTFALLS: dict[Shortfall, str] = {
    "overloaded": "is overloaded",
    "margin": "has too little room",
    "peak": "fails the peak or reserve",
    "budget": "is over the budget",
    "sizes": "has sizes that are ruled out",
}
# What the limits of each key are on.
LIMITED: dict[Shortfall, str] = {
    "max_wip": "WIP",
    "max_lead_time": "lead times",
    "max_utilization": "utilisation",
    "max_queue": "queues",
    "max_wait": "waits",
}

# Outside this range the exact growth would not change a decision.
_LEAST_GROWTH_SHOWN = 0.01
_MOST_GROWTH_SHOWN = 9.0
# In this range a tenth of a percent decides between working and overloaded.
_NEAR_FULL = (0.985, 1.015)


def sentence(words: str) -> str:
    """A reason or a warning, with a capital and a full stop."""
    return f"{capitalized(words).removesuffix('.')}."


def capitalized(words: str) -> str:
    """Unlike `str.capitalize`, this leaves the other letters, and so a user's names, as they are."""
    return words[:1].upper() + words[1:]


def and_list(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def growth(room: Room) -> str:
    """The room for more demand, as a percentage."""
    if room.growth < 0:
        return "none"
    if room.growth < _LEAST_GROWTH_SHOWN:
        return f"under {_LEAST_GROWTH_SHOWN:.0%}"
    if room.growth > _MOST_GROWTH_SHOWN:
        return f"over {_MOST_GROWTH_SHOWN:.0%}"
    return f"{room.growth:.0%}"


def whole_percent(share: float | None) -> str:
    """A percentage that has a decimal only near 100%."""
    if share is None:
        return "-"
    low, high = _NEAR_FULL
    return f"{share:.1%}" if low < share < high else f"{share:z.0%}"


def short_percent(share: float) -> str:
    """A share that the user gave, or might give, as in "10%" or "2.5%"."""
    return f"{100 * share:.3g}%"


def one_down(option: Option) -> str:
    """What the plant does with one vehicle down, for a table."""
    if option.room.one_down:
        return "keeps up"
    return "stops" if 1 in option.plan.fleets else "overloaded"


def shortfalls(option: Option) -> str:
    """What speaks against a plan, in words that follow "it". An overload says it all."""
    if "overloaded" in option.shortfalls:
        return _SHORTFALLS["overloaded"]
    keys = [shortfall for shortfall in option.shortfalls if shortfall in LIMITED]
    phrases = {key: f"breaks the limit on {LIMITED[key]}" for key in keys}
    if len(keys) > 1:
        phrases = dict.fromkeys(keys, f"breaks {max(len(option.broken_limits), len(keys)):,} limits")
    phrases |= _SHORTFALLS
    return and_list(list(dict.fromkeys(phrases[shortfall] for shortfall in option.shortfalls)))


def size_range(sizes: Sequence[int]) -> str:
    least = min(sizes)
    most = max(sizes)
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def batch_and_lot(plan: Plan, part: int) -> str:
    """One type's batch, and after a slash its lot if that differs."""
    batch = plan.batches[part]
    lot = plan.lots[part]
    return f"{batch:,}" if lot == batch else f"{batch:,} / {lot:,}"


def resizing(before: Plan, after: Plan) -> str:
    """How the sizes change from one plan to another, as in "larger lots for 3 part types"."""
    if before.batches == after.batches:
        noun = "lots"
    elif before.lots == after.lots or (before.lots == before.batches and after.lots == after.batches):
        noun = "batches"
    else:
        noun = "batches and lots"
    steps = np.subtract(after.batches + after.lots, before.batches + before.lots)
    direction = "other"
    if (steps >= 0).all():
        direction = "larger"
    elif (steps <= 0).all():
        direction = "smaller"
    return f"{direction} {noun} for {count(len(changed_types(before, after)), 'part type')}"
