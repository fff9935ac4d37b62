"""From the fields of the what-if form to the changed plant."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from tbsmip.app.field_values import field_values
from tbsmip.app.fields import Field, field_groups
from tbsmip.app.job import Job
from tbsmip.app.part_changes import change_part, fix_sizes
from tbsmip.errors import InputError, quote, suggest
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data
from tbsmip.studies.planning.factors import FACTORS

if TYPE_CHECKING:
    from tbsmip.advice.advice import Advice

_KEEP_PLAN = "keep_plan"
_CHOOSERS = {"parts": "part type", "stations": "station"}
_NO_PLAN_YET = "the scenario builds on the advised plan, and there is none so far; try again once there is"


class Changes:
    """What one scenario changes.

    Args:
        plant: The plant without the changes.
        typed: The text of each field, by its name. A blank one changes nothing.
        advised: The plan that is advised for that plant, if it is known.

    Attributes:
        typed: The fields that are filled in.
        keeps_plan: Whether the advised plan is kept, and not chosen anew.
        chosen: The index of the part type and of the station that are changed, under "parts" and "stations".

    Raises:
        InputError: If a field holds no fitting number, or names no part type or station of the plant.
    """

    def __init__(self, plant: Plant, typed: Mapping[str, str], advised: Plan | None) -> None:
        self.typed = {name: text.strip() for name, text in typed.items() if text.strip()}
        self.keeps_plan = _KEEP_PLAN in self.typed
        self._plant = plant
        self._advised = advised
        self._values = field_values(self._filled_fields(), self.typed)
        self.chosen = {table: self._index_in(table) for table in _CHOOSERS if self._of(table)}
        if self.keeps_plan and advised is None:
            raise InputError(_NO_PLAN_YET)

    def in_words(self) -> Iterator[str]:
        """Each change, and what follows from it that a planner might not expect."""
        for field in self._values:
            yield self._field_in_words(field)
        stated_sizes = self._stated_fleet_sizes()
        if self.keeps_plan:
            yield "The advised plan is kept"
        elif 0 < len(stated_sizes) < len(self._plant.all_fleets):
            yield "The other fleets stay as advised"
        elif self._of("fleets").get("device") == 0 and self._plant.parts and not stated_sizes:
            yield "The number of free vehicles cannot be chosen by cost"

    def job(self) -> Job:
        """What is to be advised on. Raises `InputError` if the changed plant is not valid."""
        margin = self._of("margin").get("")
        if margin is None and self.keeps_plan:
            margin = 0.0  # The room that is left is the answer, and must not rule the plan out.
        return Job(self._changed_plant(), margin, self._fleet_sizes())

    def plant_to_save(self) -> Plant:
        """The changed plant, in which the stated vehicles are no longer a choice but the plant's own."""
        sizes = self._fleet_sizes() or {}
        fleets = {name: {"devices": size} for name, size in sizes.items()}
        return self._changed_plant().replace(fleets=fleets)

    def fair_to_today(self, advice: "Advice") -> "Advice":
        """The advice without what it says of today's plan only because this scenario has fixed some sizes."""
        fixes_sizes = self.keeps_plan or self._of("parts").keys() & {"batch", "lot"}
        if not (fixes_sizes and advice.today and self._plant.parts):
            return advice
        if not Today().has_sizes(self._plant):  # Sizes that leave no choice were taken for today's.
            return dataclasses.replace(advice, today=None, keep_today=False)
        shortfalls = tuple(each for each in advice.today.shortfalls if each != "sizes")
        today = dataclasses.replace(advice.today, shortfalls=shortfalls)
        return dataclasses.replace(advice, today=today)

    # The fields

    def _filled_fields(self) -> list[Field]:
        fields = {field.name: field for group in field_groups(self._plant) for field in group.fields}
        if self.typed.keys() - {_KEEP_PLAN, *_CHOOSERS, *fields}:
            raise InputError("it changes a fleet, a crew or a price that this plant does not have; enter it anew")
        return [field for name, field in fields.items() if name in self.typed]

    def _field_in_words(self, field: Field) -> str:
        label = field.full_label
        if field.target in _CHOOSERS:
            label = f"{self.typed[field.target]}, {label.lower()}"
        return f"{label}: {field.with_unit(self.typed[field.name])}"

    def _of(self, target: str) -> Data:
        """The values for one target, by their keys."""
        return {field.key: value for field, value in self._values.items() if field.target == target}

    def _by_entry(self, target: str) -> dict[str, Data]:
        """The same, for each fleet or crew that has any."""
        entries: dict[str, Data] = {}
        for field, value in self._values.items():
            if field.target == target:
                entries.setdefault(field.entry, {})[field.key] = value
        return entries

    def _index_in(self, table: str) -> int:
        noun = _CHOOSERS[table]
        names = [entry.name for entry in getattr(self._plant, table)]
        name = self.typed.get(table)
        if name is None:
            raise InputError(f"One {noun}: its name is missing; say which one to change")
        if name not in names:
            raise InputError(f"no {noun} {quote(name)}; {suggest(name, names)}")
        return names.index(name)

    # The fleets' sizes

    def _stated_fleet_sizes(self) -> dict[str, int]:
        return {name: values[""] for name, values in self._by_entry("devices").items()}

    def _fleet_sizes(self) -> dict[str, int] | None:
        """The size of every fleet, or None if all are to be chosen. Those that are not stated stay as advised."""
        names = [fleet.name for fleet in self._plant.all_fleets]
        stated = self._stated_fleet_sizes()
        if len(stated) == len(names) or not (stated or self.keeps_plan):
            return stated or None
        if self._advised is None:
            raise InputError(f"{_NO_PLAN_YET}, or give the size of every fleet")
        advised = dict(zip(names, self._advised.fleets, strict=True))
        return advised | stated

    # The plant

    def _changed_plant(self) -> Plant:
        plant = self._plant
        if costs := self._of("costs"):
            plant = plant.replace(costs=costs)  # On their own, as a plain fleet's prices go there too.

        changes = self._of("top")
        if fleets := self._by_entry("fleets"):
            changes["fleets"] = fleets
        if crews := self._by_entry("crews"):
            changes["crews"] = [crew.model_dump() | crews.get(crew.name, {}) for crew in plant.crews]
        if "stations" in self.chosen:
            changes["stations"] = self._changed_stations()
        if "parts" in self.chosen or self.keeps_plan:
            changes["parts"] = self._changed_parts()
        if changes:
            plant = plant.replace(**changes)

        if growth := self._of("demand").get(""):
            plant = FACTORS["demand"].scaled_plant(plant, 1 + growth)
        return plant

    def _changed_stations(self) -> list[Data]:
        index = self.chosen["stations"]
        station = self._plant.stations[index]
        keys = self._of("stations")
        if station.kind != "process" and keys.keys() != {"max_queue"}:
            raise InputError(f"One station: {quote(station.name)} is a dock or a store, and has no machines")
        entries = self._plant.to_dict()["stations"]
        entries[index].update(keys)
        return entries

    def _changed_parts(self) -> list[Data]:
        plant = self._plant
        plan = self._advised
        entries = plant.to_dict().get("parts", [])
        if self.keeps_plan and plan:
            for index, part in enumerate(plant.parts):
                lot = plan.lots[index] if plant.lot_range(part) else None
                fix_sizes(entries[index], plan.batches[index], lot)
        if "parts" in self.chosen:
            index = self.chosen["parts"]
            change_part(entries[index], self._of("parts"), plant.parts[index], plant)
        return entries
