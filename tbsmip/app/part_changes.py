"""What a scenario does to a part type: it fixes its sizes, or changes its demand or its limit."""

from collections.abc import Mapping

from tbsmip.errors import InputError, quote
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data
from tbsmip.plant.schema.entries import Part
from tbsmip.plant.schema.values import whole_units
from tbsmip.text import quote_some


def fix_sizes(entry: Data, batch: float | None, lot: float | None) -> None:
    """Leave a part type's entry no choice of its batch, or of its lot. Today's sizes stay what they are."""
    if lot is not None:
        if "today" in entry:
            todays_lot = max(entry.get("lot") or 1, entry["today"])
            entry.setdefault("today_lot", todays_lot)
        entry.update(lot=lot, min_lot=None, max_lot=None)
    if batch is not None:
        entry.update(min_batch=batch, max_batch=batch, sizes=None, batch_step=None)


def change_part(entry: Data, typed: Mapping[str, float], part: Part, plant: Plant) -> None:
    """Apply the fields of "One part type" to the `entry` of that `part`. Raises `InputError` if they cannot be."""
    if "batch" in typed:
        _check_weight(int(typed["batch"]), part, plant)
    if "batch" in typed or "lot" in typed:
        fix_sizes(entry, typed.get("batch"), typed.get("lot"))
        is_batch_fixed = "min_batch" in entry and entry["min_batch"] == entry.get("max_batch")
        least_batch = entry["min_batch"] if is_batch_fixed else plant.allowed_batches(part)[0]
        _check_lot_holds_a_load(entry, least_batch)
    if "demand" in typed:
        _check_own_demand(part, plant)
        entry["demand"] = part.demand * (1 + typed["demand"])
    if "max_lead_time" in typed:
        entry["max_lead_time"] = typed["max_lead_time"]


def _check_weight(batch: int, part: Part, plant: Plant) -> None:
    capacity = plant.capacity_for(part)
    if capacity is None or part.weight is None:
        return
    lifted = whole_units(capacity, part.weight, batch)
    if lifted < batch:
        raise InputError(f"Parts in a load: a vehicle lifts at most {lifted:,} of {quote(part.name)}; type no more")


def _check_lot_holds_a_load(entry: Data, least_batch: int) -> None:
    largest_lot = entry.get("lot") or entry.get("max_lot")
    if largest_lot and largest_lot < least_batch:
        raise InputError(
            f"One part type: a load of {least_batch:,} is more than a lot of {quote(entry['name'])}, which has at most "
            f'{largest_lot:,}; fill in both "Parts in a load" and "Parts in a lot", with a lot that is no smaller'
        )


def _check_own_demand(part: Part, plant: Plant) -> None:
    """A percentage of no demand would change nothing, and must not look as if it had."""
    if not part.demand:
        users = [other.name for other in plant.parts if part.name in (other.components or ())]
        remedy = f"change that of {quote_some(users)}, which it goes into" if users else "give it one in the files"
        raise InputError(f"Change in its demand: {quote(part.name)} has no demand of its own; {remedy}")
