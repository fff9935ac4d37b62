"""How one plan stands against each limit that its plant states, by a model or in a simulation."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tbsmip.arrays import finite_or_none
from tbsmip.network.caps import Cap, CapKey, Owner
from tbsmip.network.limits import ROUNDING
from tbsmip.text import count, number, percent, table

# A plant may limit each of a thousand lead times. The text shows the tightest, and the JSON all.
_MOST_ROWS = 10


@dataclass(frozen=True)
class LimitMeasures:
    """One limit, and the figure that it limits.

    Attributes:
        key: The key that states it, such as "max_queue".
        owner: Whose figure is limited: "plant", "part", "station" or "fleet".
        name: The owner's name. It is empty for the plant, and for a plant's only fleet.
        limit: The most that the figure may be.
        value: The figure, or None if it grows without end. A fleet's is taken at its peak, without its reserve.
        kept: Whether the value is within the limit.
        half_width: For a simulated value, half the width of its confidence interval.
    """

    key: CapKey
    owner: Owner
    name: str
    limit: float
    value: float | None
    kept: bool
    half_width: float | None = None

    @property
    def label(self) -> str:
        """What a message calls it, such as: max_queue of station "Saw"."""
        return Cap(self.key, self.owner, 0, self.name, self.limit).label

    @property
    def share_used(self) -> float:
        """The value over the limit."""
        return math.inf if self.value is None else self.value / self.limit


def limit_measures(
    caps: Sequence[Cap], values: Iterable[float], half_widths: Iterable[float | None] | None = None
) -> tuple[LimitMeasures, ...]:
    """Set each cap beside its figure, and beside that figure's half-width if it was simulated."""
    if half_widths is None:
        half_widths = [None] * len(caps)
    limits = []
    for cap, value, half_width in zip(caps, values, half_widths, strict=True):
        limit = LimitMeasures(
            key=cap.key,
            owner=cap.owner,
            name=cap.name,
            limit=cap.value,
            value=finite_or_none(value),
            kept=bool(value <= cap.value * (1 + ROUNDING)),
            half_width=None if half_width is None else finite_or_none(half_width),
        )
        limits.append(limit)
    return tuple(limits)


def tightest_first(limits: Iterable[LimitMeasures]) -> list[LimitMeasures]:
    """The limits in the order of how much of each is used, so that the broken ones lead."""
    return sorted(limits, key=lambda limit: limit.share_used, reverse=True)


def figure_in_words(key: CapKey, value: float | None, time_unit: str) -> str:
    """A limit or its figure with the unit that goes with the key, as in "85.0%", "12.00 min" or "40.00 parts"."""
    if value is None:
        return number(None)
    if key == "max_utilization":
        return percent(value)
    unit = time_unit if key in ("max_lead_time", "max_wait") else "parts"
    return f"{number(value)} {unit}".strip()


def limit_table(limits: Sequence[LimitMeasures], time_unit: str) -> str:
    """The tightest limits as a table, with a last line on any that are left out."""
    in_order = tightest_first(limits)
    rows = [_row(limit, time_unit) for limit in in_order[:_MOST_ROWS]]
    text = table(["Limit", "At most", "Value", "Kept"], rows)
    left_out = in_order[_MOST_ROWS:]
    if not left_out:
        return text
    broken = sum(not limit.kept for limit in left_out)
    verdict = f"{broken:,} of them broken" if broken else "all kept"
    return f"{text}\nand {count(len(left_out), 'more limit')}, {verdict}"


def _row(limit: LimitMeasures, time_unit: str) -> list[str]:
    most = figure_in_words(limit.key, limit.limit, time_unit)
    value = figure_in_words(limit.key, limit.value, time_unit)
    if limit.half_width is not None:
        value += f" ± {figure_in_words(limit.key, limit.half_width, time_unit)}"
    return [limit.label, most, value, "yes" if limit.kept else "no"]
