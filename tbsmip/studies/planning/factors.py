"""What the sensitivity study can multiply: figures of the plant, and rates of the objective."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from tbsmip.errors import InputError, choose, quote
from tbsmip.formulations.objective import Objective, Rate
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import Entry
from tbsmip.studies.running.study_arguments import several
from tbsmip.wip.measures import PLACES


@dataclass(frozen=True)
class Factor:
    """It multiplies the demand and the flows, `fleet_keys` of the plant, or `rates` of the objective.

    `remedy` names the problems that it has a part in, for a user who asks for it where `applies` is false.
    """

    demand: bool = False
    fleet_keys: tuple[str, ...] = ()
    rates: tuple[str, ...] = ()
    applies: Callable[[Objective], bool] = lambda objective: True
    remedy: str = ""
    needs_parts: bool = False

    def plant(self, plant: Plant, scale: float) -> Plant:
        if self.demand:
            parts = [_scaled(part, scale, "demand") for part in plant.parts]
            return plant.replace(parts=parts, flows=[_scaled(flow, scale, "trips") for flow in plant.flows] or None)
        return plant.replace(fleet=_scaled(plant.fleet, scale, *self.fleet_keys)) if self.fleet_keys else plant

    def objective(self, objective: Objective, scale: float) -> Objective:
        scaled = {}
        for key in self.rates:
            rate = getattr(objective, key)
            scaled[key] = _times(objective.wip if rate is None else rate, scale)
        return dataclasses.replace(objective, **scaled)  # type: ignore[arg-type]


def _prices_places(objective: Objective) -> bool:
    return any(getattr(objective, place) is not None for place in PLACES)


def _prices_all_wip_alike(objective: Objective) -> bool:
    return objective.wip != 0 and not _prices_places(objective)


def _prices_devices(objective: Objective) -> bool:
    return objective.chooses_fleet and not objective.only_counts_devices


FACTORS = {
    "demand": Factor(demand=True),
    "speed": Factor(fleet_keys=("speed", "empty_speed")),
    "handling_time": Factor(fleet_keys=("pickup_time", "deposit_time")),
    "wip_cost": Factor(rates=("wip",), applies=_prices_all_wip_alike, remedy="use p1 or p3", needs_parts=True),
    "processor_wip_cost": Factor(rates=PLACES[:2], applies=_prices_places, remedy="use p2", needs_parts=True),
    "handling_wip_cost": Factor(rates=PLACES[2:], applies=_prices_places, remedy="use p2", needs_parts=True),
    "device_cost": Factor(rates=("device",), applies=_prices_devices, remedy="use p3"),
    "trip_cost": Factor(rates=("trip",), applies=lambda objective: objective.trip > 0, remedy="give trips a cost"),
    "setup_cost": Factor(
        rates=("setup",), applies=lambda objective: objective.setup > 0, remedy="give setups a cost", needs_parts=True
    ),
}


def with_pace(plant: Plant, times: float) -> Plant:
    """The plant with vehicles that drive and handle loads this many times as fast."""
    return FACTORS["handling_time"].plant(FACTORS["speed"].plant(plant, times), 1 / times)


def choose_factors(factors: str | Iterable[str] | None, plant: Plant, objective: Objective) -> list[str]:
    """The factors' names in one spelling. The default is all that have a part in the objective."""
    possible = [name for name, factor in FACTORS.items() if plant.parts or not factor.needs_parts]
    applying = [name for name in possible if FACTORS[name].applies(objective)]
    if factors is None:
        return applying
    spellings = {name: name for name in FACTORS}
    names = [choose("factor", str(name).replace("-", "_"), spellings) for name in several("factors", factors)]
    for name in names:
        if name not in possible:
            raise InputError(f"factor {quote(name)} has no part in a plant of flows alone; leave it out")
        if name not in applying:
            raise InputError(f"factor {quote(name)} has no part in problem {objective.name}; {FACTORS[name].remedy}")
    return list(dict.fromkeys(names))


def _scaled(entry: Entry, scale: float, *keys: str) -> dict[str, object]:
    changes = {key: getattr(entry, key) * scale for key in keys if getattr(entry, key) is not None}
    return entry.model_dump(by_alias=True, exclude_unset=True) | changes


def _times(rate: Rate, scale: float) -> Rate:
    if isinstance(rate, Mapping):
        return {name: value * scale for name, value in rate.items()}
    return tuple(value * scale for value in rate) if isinstance(rate, Iterable) else rate * scale
