"""How the simulator's messages name a fleet, and what they advise for one that is too small."""

from tbsmip.errors import quote
from tbsmip.evaluation.overloads import vehicles_in_words
from tbsmip.network.caps import CapKey
from tbsmip.network.pools import FleetPool
from tbsmip.simulation.runs.scenario import Scenario


def the_fleet(scenario: Scenario, fleet: int) -> str:
    """Such as "the fleet". A fleet is named only where there are several."""
    fleets = scenario.network.fleets
    if len(fleets) == 1:
        return "the fleet"
    return f"fleet {quote(fleets[fleet].name)}"


def fleet_with_size(scenario: Scenario, fleet: int) -> str:
    """Such as "a fleet of 3 vehicles"."""
    vehicles = vehicles_in_words(scenario.network.fleets[fleet], scenario.plan.fleets[fleet])
    if len(scenario.network.fleets) == 1:
        return f"a fleet of {vehicles}"
    return f"{the_fleet(scenario, fleet)} of {vehicles}"


def fleet_with_rule(name: str, pool: FleetPool) -> str:
    """A fleet's name or size with its dispatch rule, as in "the fleet under fcfs". Trains have no rule."""
    return f"{name} under {pool.rule}" if pool.tour is None else name


def more_vehicles(scenario: Scenario, fleet: int, broken: CapKey | None = None) -> str:
    """The cure for a fleet that breaks a cap with this key, or by default, that cannot move all its loads."""
    pool = scenario.network.fleets[fleet]
    cures = [better_size(pool, scenario.plan.fleets[fleet])]
    if pool.tour is not None:
        cures = _cures_for_tour(cures[0], pool.tour.interval is not None, broken)
    if scenario.network.parts:
        cures.append("larger batches")
    return "it needs " + ", or ".join(cures)


def one_more_helps(pool: FleetPool, vehicles: int) -> bool:
    """Whether a further vehicle adds more than its congestion takes from the others."""
    return _capacity(pool, vehicles + 1) > _capacity(pool, vehicles)


def _capacity(pool: FleetPool, vehicles: int) -> float:
    """The work that a fleet can do, in vehicles that are alone on the floor."""
    return float(vehicles / pool.slowdown(vehicles))


def better_size(pool: FleetPool, vehicles: int) -> str:
    """What lets a fleet of this size do more work, such as "more vehicles"."""
    noun = "vehicles" if pool.tour is None else "trains"
    if one_more_helps(pool, vehicles):
        return f"more {noun}"
    if not one_more_helps(pool, vehicles - 1):
        return f"fewer {noun}, as they hinder one another, or less congestion"
    return f"less congestion, as more {noun} would only hinder one another"


def _cures_for_tour(more_trains: str, has_interval: bool, broken: CapKey | None) -> list[str]:
    """Trains on an interval come no more often if there are more of them, and those without one are hardly idle."""
    if broken == "max_utilization":
        return [more_trains, "a longer interval"] if has_interval else ["an interval"]
    more_often = "a shorter interval and the trains to keep it" if has_interval else more_trains
    return [more_often] if broken else [more_often, "more loads_per_trip"]
