"""What the sensitivity study can multiply: figures of the plant, and rates of the objective."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.formulations.objective import Objective, Rate
from tbsmip.network.build import network_of
from tbsmip.plant.plant import Plant
from tbsmip.studies.planning.scaled_plants import Keys, with_keys_scaled
from tbsmip.studies.running.study_arguments import Goal, several
from tbsmip.wip.measures import PLACES

# Each crew is a factor of its own, as in "workers:Setters". The bare name stands for each of them.
WORKERS = "workers"


@dataclass(frozen=True)
class Need:
    """What a plant must have for a factor to matter, and what a plant without it is called."""

    is_met: Callable[[Plant], bool]
    lacking: str


_PARTS = Need(lambda plant: bool(plant.parts), "a plant of flows alone")
_FLEET = Need(lambda plant: bool(plant.all_fleets), "a plant without a fleet")
_SCRAP = Need(lambda plant: bool(network_of(plant).visits.scrap.any()), "a plant without scrap")
_SETUPS = Need(lambda plant: bool(network_of(plant).visits.setup.any()), "a plant without setup times")


@dataclass(frozen=True)
class Factor:
    """Some figures that are multiplied together.

    Attributes:
        keys: The plant's keys that hold them.
        rates: For a cost, the rates of an objective that stand for those keys. A user's own problem has no rates, so
            there the keys are multiplied.
        need: What the plant must have for it to matter.
        applies: Says whether it has a part in an objective.
        remedy: What a user can do who asks for it where it has none.
        is_usual: Whether it is among the defaults where it applies.
    """

    keys: Keys
    rates: tuple[str, ...] = ()
    need: Need | None = None
    applies: Callable[[Objective], bool] = lambda objective: True
    remedy: str = ""
    is_usual: bool = True

    def scaled(self, plant: Plant, goal: Goal, scale: float) -> tuple[Plant, Goal]:
        """The plant and the goal, with this factor multiplied by `scale`."""
        if self.rates and isinstance(goal, Objective):
            return plant, self._scaled_objective(goal, scale)
        return self.scaled_plant(plant, scale), goal

    def scaled_plant(self, plant: Plant, scale: float) -> Plant:
        """The plant with this factor's figures multiplied by `scale`."""
        return with_keys_scaled(plant, self.keys, scale)

    def _scaled_objective(self, objective: Objective, scale: float) -> Objective:
        fields = dataclasses.asdict(objective)
        for key in self.rates:
            rate = fields[key]
            if rate is None:  # A place without a rate of its own is charged at the general one.
                rate = objective.wip
            fields[key] = _scaled_rate(rate, scale)
        return Objective(**fields)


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


FACTORS = {
    "demand": Factor(Keys(parts=("demand",), flows=("trips",))),
    "speed": Factor(Keys(fleets=("speed", "empty_speed")), need=_FLEET),
    "handling_time": Factor(Keys(fleets=("pickup_time", "deposit_time", "stop_time")), need=_FLEET),
    "scrap": Factor(Keys(stations=("scrap",), parts=("scraps",), are_chances=True), need=_SCRAP),
    "setup_time": Factor(Keys(stations=("setup",), parts=("setups",)), need=_SETUPS, is_usual=False),
    "wip_cost": Factor(
        Keys(costs=("wip", "holding_rate"), parts=("holding_cost",)),
        rates=("wip",),
        need=_PARTS,
        applies=_prices_all_wip_alike,
        remedy="use p1 or p3",
    ),
    "processor_wip_cost": Factor(
        Keys(costs=("processor_wip",)),
        rates=("input_queues", "processors"),
        need=_PARTS,
        applies=_prices_places,
        remedy="use p2",
    ),
    "handling_wip_cost": Factor(
        Keys(costs=("handling_wip",)),
        rates=("output_queues", "in_transit"),
        need=_PARTS,
        applies=_prices_places,
        remedy="use p2",
    ),
    "device_cost": Factor(
        Keys(fleets=("device",)), rates=("device",), need=_FLEET, applies=_prices_devices, remedy="use p3"
    ),
    "trip_cost": Factor(
        Keys(costs=("trip",)),
        rates=("trip",),
        need=_FLEET,
        applies=lambda objective: objective.trip > 0,
        remedy="give trips a cost",
    ),
    "setup_cost": Factor(
        Keys(costs=("setup",), stations=("setup_cost",), parts=("setup_costs",)),
        rates=("setup", "setup_cost"),
        need=_PARTS,
        applies=lambda objective: objective.prices_setups,
        remedy="give setups a cost",
    ),
}


def with_pace(plant: Plant, times: float) -> Plant:
    """The plant with vehicles that drive and handle loads this many times as fast."""
    faster = FACTORS["speed"].scaled_plant(plant, times)
    return FACTORS["handling_time"].scaled_plant(faster, 1 / times)


def crew_of(factor: str) -> str | None:
    """The crew whose workers a factor changes, if it is such a one."""
    kind, _, crew = factor.partition(":")
    return crew if kind == WORKERS else None


def choose_factors(factors: str | Iterable[str] | None, plant: Plant, goal: Goal) -> list[str]:
    """The factors' names as in `FACTORS` or as in "workers:Setters", each once.

    The default is all the usual ones that have a part in the problem. A user's own problem may read none of the plant's
    costs, so there those are left out.

    Raises:
        InputError: If a name is unknown, or its factor has no part in the problem.
    """
    if factors is None:
        usual = [name for name, factor in FACTORS.items() if _is_default(factor, goal)]
        return [name for name in usual if _objection(name, plant, goal) is None] + _crew_factors(plant)

    listed: list[str] = several("factors", factors)
    names = []
    for spelled in listed:
        names += _named_by(str(spelled), plant, goal)
    return list(dict.fromkeys(names))


def _is_default(factor: Factor, goal: Goal) -> bool:
    return factor.is_usual and (isinstance(goal, Objective) or not factor.rates)


def _crew_factors(plant: Plant) -> list[str]:
    return [f"{WORKERS}:{crew.name}" for crew in plant.crews]


def _named_by(spelled: str, plant: Plant, goal: Goal) -> list[str]:
    """The factors that one of the user's words stands for."""
    kind, _, crew = spelled.partition(":")
    known = {name: name for name in (*FACTORS, WORKERS)}
    name = choose("factor", kind.replace("-", "_"), known)
    if name != WORKERS:
        if crew:
            raise InputError(f"factor {quote(spelled)}: only workers takes a name after it; use {name}")
        if objection := _objection(name, plant, goal):
            raise InputError(objection)
        return [name]

    crews = [each.name for each in plant.crews]
    if not crews:
        raise InputError(f"factor {quote(WORKERS)} has no part in a plant without crews; leave it out")
    if crew and crew not in crews:
        raise InputError(f"factor {quote(spelled)}: no crew {quote(crew)}; {suggest(crew, crews)}")
    return [f"{WORKERS}:{crew}"] if crew else _crew_factors(plant)


def _objection(name: str, plant: Plant, goal: Goal) -> str | None:
    """Why a factor has no part in this problem, or None if it has one."""
    factor = FACTORS[name]
    if factor.need and not factor.need.is_met(plant):
        return f"factor {quote(name)} has no part in {factor.need.lacking}; leave it out"
    if isinstance(goal, Objective) and not factor.applies(goal):
        return f"factor {quote(name)} has no part in problem {goal.name}; {factor.remedy}"
    return None
