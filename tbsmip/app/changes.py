"""From the fields of the what-if form to the changed plant."""

import contextlib
import math
from collections.abc import Iterator, Mapping

from tbsmip.app.fields import Field, field_groups
from tbsmip.app.job import Job
from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.notation import Notation
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data
from tbsmip.studies.planning.factors import FACTORS

KEEP_PLAN = "keep_plan"
_CHOOSERS = {"parts": "part type", "stations": "station"}


class Changes:
    """What one scenario changes.

    Args:
        plant: The plant without the changes.
        typed: The text of each field, by its name. A blank one changes nothing.
        advised: The plan that is advised for that plant, if it is known.

    Raises:
        InputError: If a field holds no number, or names no part type or station of the plant.
    """

    def __init__(self, plant: Plant, typed: Mapping[str, str], advised: Plan | None) -> None:
        self.typed = {name: text.strip() for name, text in typed.items() if text.strip()}
        self._plant = plant
        self._advised = advised
        fields = [field for group in field_groups(plant) for field in group.fields if field.name in self.typed]
        self._values = {field: _value_of(field, self.typed[field.name]) for field in fields}
        self._chosen = {table: self._chosen_in(table) for table in _CHOOSERS if self._of(table)}
        if self.typed.keys() - {KEEP_PLAN, *_CHOOSERS, *(field.name for field in fields)}:
            raise InputError("it changes a fleet, a crew or a price that this plant does not have; enter it anew")
        if KEEP_PLAN in self.typed and advised is None:
            raise InputError("there is no advised plan to keep yet; wait for the advice, or have the plan chosen anew")

    def in_words(self) -> Iterator[str]:
        for field in self._values:
            owner = self.typed[field.target] if field.target in _CHOOSERS else field.entry
            is_plain = field.target == "crews" or not (self._plant.fleets or field.target in _CHOOSERS)
            label = field.label if is_plain or not owner else f"{owner}, {field.label.lower()}"
            unit = "workers" if field.target == "crews" else field.unit
            text = field.choices.get(self.typed[field.name], self.typed[field.name].removesuffix("%").strip())
            space = "" if unit.startswith("%") else " "
            yield f"{label}: {text}{space}{unit}".rstrip()
        if KEEP_PLAN in self.typed:
            yield "The advised plan is kept"

    def job(self) -> Job:
        """What is to be advised on. Raises `InputError` if the changed plant is not valid."""
        margin = self._of("margin").get("")
        if margin is None and KEEP_PLAN in self.typed:
            margin = 0.0  # The room that is left is the answer, and must not rule the plan out.
        return Job(self._changed_plant(), margin, self._devices())

    def plant_to_save(self) -> Plant:
        """The changed plant, in which the stated vehicles are no longer a choice but the plant's own."""
        fleets = {name: {"devices": size} for name, size in (self._devices() or {}).items()}
        return self._changed_plant().replace(fleets=fleets)

    def _of(self, target: str) -> dict[str, float]:
        """The values for one target, by their keys."""
        return {field.key: value for field, value in self._values.items() if field.target == target}

    def _chosen_in(self, table: str) -> int:
        names = [entry.name for entry in getattr(self._plant, table)]
        name = self.typed.get(table)
        if name is None:
            raise InputError(f"One {_CHOOSERS[table]}: its name is missing; say which one to change")
        if name not in names:
            raise InputError(f"no {_CHOOSERS[table]} {quote(name)}; {suggest(name, names)}")
        return names.index(name)

    def _devices(self) -> dict[str, int] | None:
        """The size of every fleet, if that of any is stated. The others stay as they are advised."""
        stated = {field.entry: value for field, value in self._values.items() if field.target == "devices"}
        names = [fleet.name for fleet in self._plant.all_fleets]
        if not (stated or (names and KEEP_PLAN in self.typed)):
            return None
        advised = dict(zip(names, self._advised.fleets, strict=True)) if self._advised else {}
        return advised | stated

    def _changed_plant(self) -> Plant:
        plant = self._plant
        changes = self._of("top")
        if costs := self._of("costs"):
            changes["costs"] = costs
        if fleets := self._by_entry("fleets"):
            changes["fleets"] = fleets
        if crews := self._by_entry("crews"):
            changes["crews"] = [crew.model_dump() | crews.get(crew.name, {}) for crew in plant.crews]
        if self._chosen or KEEP_PLAN in self.typed:
            changes |= self._changed_shop()
        if "fleets" in changes and "costs" in changes:  # A plain fleet's prices are among the costs.
            plant = plant.replace(costs=changes.pop("costs"))
        if changes:
            plant = plant.replace(**changes)
        if growth := self._of("demand").get(""):
            plant = FACTORS["demand"].scaled_plant(plant, 1 + growth)
        return plant

    def _by_entry(self, target: str) -> dict[str, Data]:
        entries: dict[str, Data] = {}
        for field, value in self._values.items():
            if field.target == target:
                entries.setdefault(field.entry, {})[field.key] = value
        return entries

    def _changed_shop(self) -> Data:
        data = self._plant.to_dict()
        parts = data["parts"]
        if KEEP_PLAN in self.typed and self._advised:
            for part, batch, lot in zip(parts, self._advised.batches, self._advised.lots, strict=True):
                has_lot = "lot" in part or "max_lot" in part
                _fix_sizes(part, batch, lot if has_lot else None)
        if "stations" in self._chosen:
            data["stations"][self._chosen["stations"]].update(self._of("stations"))
        if "parts" in self._chosen:
            part = parts[self._chosen["parts"]]
            keys = self._of("parts")
            _fix_sizes(part, keys.pop("batch", None), keys.pop("lot", None))
            if "demand" in keys:
                keys["demand"] = part.get("demand", 0.0) * (1 + keys["demand"])
            part.update(keys)
        return {"stations": data["stations"], "parts": parts}


def _fix_sizes(part: Data, batch: float | None, lot: float | None) -> None:
    """Leave a part type no choice of its batch, or of its lot. What today's sizes are stays as it is."""
    if lot is not None:
        if "today" in part and "lot" in part:
            part.setdefault("today_lot", max(part["lot"], part["today"]))
        part.update(lot=lot, min_lot=None, max_lot=None)
    if batch is not None:
        part.update(min_batch=batch, max_batch=batch, sizes=None, batch_step=None)


def _value_of(field: Field, text: str) -> float | str:
    """What a field holds, in the plant's own units."""
    if field.choices:
        return text
    number = _number_in(text.removesuffix("%").strip() if field.unit.startswith("%") else text)
    if not math.isfinite(number):
        raise InputError(f"{field.label}: found {quote(text)}; type a number with no unit, as in 1500 or 1.5")
    is_a_change = "demand" in (field.target, field.key)
    if is_a_change and number <= -100:
        raise InputError(f"{field.label}: found {quote(text)}, which leaves no demand; type more than -100")
    if number < 0 and not is_a_change:
        raise InputError(f"{field.label}: found {quote(text)}; it cannot be below 0")
    value = number * field.scale
    return int(value) if field.scale == 1 and number.is_integer() else value


def _number_in(text: str) -> float:
    """NaN unless the text is one number, and one only: 1,500 could be two."""
    with contextlib.suppress(InputError):
        number, unit = Notation("document").split(text) or (math.nan, "")
        return math.nan if unit else number
    return math.nan
