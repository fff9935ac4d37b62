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

_AT_THE_MACHINES = ("input_queues", "processors")
_WITH_THE_FLEET = ("output_queues", "in_transit")


@dataclass(frozen=True)
class Factor:
    """Some figures that are multiplied together.

    Attributes:
        demand: Whether it multiplies the parts' demand and the flows' trips.
        fleet_keys: The keys of every fleet that it multiplies.
        rates: The rates of the objective that it multiplies.
        applies: Says whether it has a part in an objective.
        remedy: What a user can do who asks for it where it has none.
        needs_parts: Whether it has no part in a plant of flows alone.
        needs_fleet: Whether it has no part in a plant without a fleet.
    """

    demand: bool = False
    fleet_keys: tuple[str, ...] = ()
    rates: tuple[str, ...] = ()
    applies: Callable[[Objective], bool] = lambda objective: True
    remedy: str = ""
    needs_parts: bool = False
    needs_fleet: bool = False

    def scaled_plant(self, plant: Plant, scale: float) -> Plant:
        """The plant with this factor's figures multiplied by `scale`."""
        if self.demand:
            parts = [_scaled_entry(part, ["demand"], scale) for part in plant.parts]
            flows = [_scaled_entry(flow, ["trips"], scale) for flow in plant.flows]
            return plant.replace(parts=parts, flows=flows or None)
        if "speed" in self.fleet_keys and any(fleet.speed is None for fleet in plant.all_fleets):
            return _with_travel_times_over(plant, scale)
        if self.fleet_keys:
            fleets = {fleet.name: _scaled_keys(fleet, self.fleet_keys, scale) for fleet in plant.all_fleets}
            return plant.replace(fleets=fleets)
        return plant

    def scaled_objective(self, objective: Objective, scale: float) -> Objective:
        """The objective with this factor's rates multiplied by `scale`."""
        fields = dataclasses.asdict(objective)
        for key in self.rates:
            rate = fields[key]
            if rate is None:  # A place without a rate of its own is charged at the general one.
                rate = objective.wip
            fields[key] = _scaled_rate(rate, scale)
        return Objective(**fields)


def _scaled_entry(entry: Entry, keys: Iterable[str], scale: float) -> dict[str, object]:
    """An entry of the plant as data, with its `_scaled_keys`."""
    return entry.model_dump(by_alias=True, exclude_unset=True) | _scaled_keys(entry, keys, scale)


def _scaled_keys(entry: Entry, keys: Iterable[str], scale: float) -> dict[str, float]:
    """Those of an entry's `keys` that have a value above 0, multiplied."""
    values = {key: getattr(entry, key) for key in keys}
    return {key: value * scale for key, value in values.items() if value}


def _with_travel_times_over(plant: Plant, speed_up: float) -> Plant:
    """A chart of travel times goes with no speed, so the times themselves are divided."""
    chart = plant.to_dict()["distances"]
    for key in ("matrix", "empty_matrix"):
        if key in chart:
            chart[key] = [[time and time / speed_up for time in row] for row in chart[key]]
    return plant.replace(distances=chart)


def _scaled_rate(rate: Rate, scale: float) -> Rate:
    if isinstance(rate, Mapping):
        return {name: value * scale for name, value in rate.items()}
    if isinstance(rate, Iterable):
        return tuple(value * scale for value in rate)
    return rate * scale


def _prices_places(objective: Objective) -> bool:
    return any(getattr(objective, place) is not None for place in PLACES)


def _prices_all_wip_alike(objective: Objective) -> bool:
    return objective.wip != 0 and not _prices_places(objective)


def _prices_devices(objective: Objective) -> bool:
    return objective.chooses_fleet and not objective.only_counts_devices


def _prices_trips(objective: Objective) -> bool:
    return objective.trip > 0


def _prices_setups(objective: Objective) -> bool:
    return objective.setup > 0


FACTORS = {
    "demand": Factor(demand=True),
    "speed": Factor(fleet_keys=("speed", "empty_speed"), needs_fleet=True),
    "handling_time": Factor(fleet_keys=("pickup_time", "deposit_time", "stop_time"), needs_fleet=True),
    "wip_cost": Factor(rates=("wip",), applies=_prices_all_wip_alike, remedy="use p1 or p3", needs_parts=True),
    "processor_wip_cost": Factor(rates=_AT_THE_MACHINES, applies=_prices_places, remedy="use p2", needs_parts=True),
    "handling_wip_cost": Factor(rates=_WITH_THE_FLEET, applies=_prices_places, remedy="use p2", needs_parts=True),
    "device_cost": Factor(rates=("device",), applies=_prices_devices, remedy="use p3", needs_fleet=True),
    "trip_cost": Factor(rates=("trip",), applies=_prices_trips, remedy="give trips a cost", needs_fleet=True),
    "setup_cost": Factor(rates=("setup",), applies=_prices_setups, remedy="give setups a cost", needs_parts=True),
}


def with_pace(plant: Plant, times: float) -> Plant:
    """The plant with vehicles that drive and handle loads this many times as fast."""
    faster = FACTORS["speed"].scaled_plant(plant, times)
    return FACTORS["handling_time"].scaled_plant(faster, 1 / times)


def choose_factors(factors: str | Iterable[str] | None, plant: Plant, objective: Objective) -> list[str]:
    """The factors' names as in `FACTORS`, each once. The default is all that have a part in the problem.

    Raises:
        InputError: If a name is unknown, or its factor has no part in the problem.
    """
    if factors is None:
        return [name for name in FACTORS if _objection(name, plant, objective) is None]

    listed: list[str] = several("factors", factors)
    names = [_known_name(name) for name in listed]
    for name in names:
        objection = _objection(name, plant, objective)
        if objection is not None:
            raise InputError(objection)
    return list(dict.fromkeys(names))


def _known_name(spelled: object) -> str:
    names = {name: name for name in FACTORS}
    return choose("factor", str(spelled).replace("-", "_"), names)


def _objection(name: str, plant: Plant, objective: Objective) -> str | None:
    """Why a factor has no part in this problem, or None if it has one."""
    factor = FACTORS[name]
    if factor.needs_parts and not plant.parts:
        return f"factor {quote(name)} has no part in a plant of flows alone; leave it out"
    if factor.needs_fleet and not plant.all_fleets:
        return f"factor {quote(name)} has no part in a plant without a fleet; leave it out"
    if not factor.applies(objective):
        return f"factor {quote(name)} has no part in problem {objective.name}; {factor.remedy}"
    return None
