"""How the simulator's messages name a fleet, and what they advise for one that is too small."""

from tbsmip.errors import quote
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.text import count


def the_fleet(scenario: Scenario, fleet: int) -> str:
    """Such as "the fleet". A fleet is named only where there are several."""
    fleets = scenario.network.fleets
    if len(fleets) == 1:
        return "the fleet"
    return f"fleet {quote(fleets[fleet].name)}"


def fleet_with_size(scenario: Scenario, fleet: int) -> str:
    """Such as "a fleet of 3 vehicles"."""
    vehicles = count(scenario.plan.fleets[fleet], "vehicle")
    if len(scenario.network.fleets) == 1:
        return f"a fleet of {vehicles}"
    return f"{the_fleet(scenario, fleet)} of {vehicles}"


def more_vehicles(scenario: Scenario) -> str:
    """The cure for a fleet that is too small."""
    if scenario.network.parts:
        return "it needs more vehicles, or larger batches"
    return "it needs more vehicles"
