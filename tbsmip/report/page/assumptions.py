"""What the figures take for granted. These sentences quote the values of the plant's own file."""

from collections import defaultdict
from collections.abc import Iterator

from tbsmip.advice.decision import Decision
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.terms import RULES
from tbsmip.formulations.objective import Tariff
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.text import count

# The four places of the WIP, by their names in `Wip`.
PLACE_LABELS = {
    "input_queues": "Waiting for a machine",
    "processors": "On a machine",
    "output_queues": "Waiting for a vehicle",
    "in_transit": "On a vehicle",
}


def plain(value: float) -> str:
    """A figure of the plant's own, with no zeros added, and without the long tail that a change of unit leaves."""
    if value < 100:
        return f"{value:.4g}"
    return f"{round(value, 1):,.15g}"


def assumptions(decision: Decision, common_batch: bool) -> list[tuple[str, str]]:
    """A heading and a few sentences for each topic on which there is anything to say."""
    plant = decision.plant
    amounts = Amounts(decision)
    units = amounts.units
    topics = {
        "Plant": _plant(plant, units),
        "Machines": _machines(plant),
        "Vehicles": _vehicles(plant, units),
        "Costs": _costs(decision, units) if decision.is_priced else _missing_prices(plant),
        "Limits": _limits(plant, units, common_batch),
        "Method": _method(decision, amounts),
    }
    paragraphs = []
    for heading, sentences in topics.items():
        words = " ".join(sentences)
        if words:
            paragraphs.append((heading, words))
    return paragraphs


def _plant(plant: Plant, units: Units) -> Iterator[str]:
    work = []
    if plant.parts:
        work.append(count(len(plant.parts), "part type"))
    if plant.flows:
        work.append(count(len(plant.flows), "fixed flow"))
    stations = count(len(plant.stations), "station")
    yield f"{' and '.join(work)} between {stations}, with steady demand and fixed routes."

    if plant.release_scv == 1 or not plant.parts:
        yield "Work arrives at random moments."
    elif plant.release_scv == 0:
        yield "Work is released to a level schedule."
    else:
        yield f"The time between two releases varies by {plant.release_scv**0.5:.0%} of its mean."
    if any(part.empties_per_trip for part in plant.parts):
        yield "Empty containers are taken back to the start of their route."
    if units.day:
        yield f"The plant works {plain(plant.hours_per_day)} hours a day and {plain(plant.days_per_week)} days a week;"
        yield "days and hours are working time."
    if plant.source:
        yield f"Source: {plant.source}"


def _machines(plant: Plant) -> Iterator[str]:
    if not plant.parts:
        return
    yield "They take work first come, first served, and pass a load on when its last part is done."
    if any(plant.lot_range(part) for part in plant.parts):
        yield "One machine makes a whole lot on one setup, and sends its loads ahead."
    availabilities = [station.availability for station in plant.stations if station.availability < 1]
    if availabilities:
        stations = count(len(availabilities), "station")
        yield f"Those of {stations} break down; the worst run {min(availabilities):.0%} of the time."
    else:
        yield "They do not break down."
    yield "Queues have all the room they need."


def _vehicles(plant: Plant, units: Units) -> Iterator[str]:
    fleet = plant.fleet
    yield f"They are alike, carry one load at a time, and take {RULES[fleet.dispatch]}."
    yield f"They drive {_speeds(plant)}."
    if fleet.pickup_time or fleet.deposit_time:
        span = units.span_for([fleet.pickup_time, fleet.deposit_time])
        pickup = units.duration(fleet.pickup_time, span)
        deposit = units.duration(fleet.deposit_time, span)
        yield f"They take {pickup} to pick up and {deposit} to put down."
    if fleet.availability < 1:
        yield f"They are available {plain(100 * fleet.availability)}% of the time."
    if fleet.traffic_factor < 1:
        yield f"Traffic slows them to {plain(100 * fleet.traffic_factor)}% of their pace."
    else:
        yield "They never hold each other up."
    if fleet.travel_scv:
        yield f"A trip's time varies by {fleet.travel_scv**0.5:.0%} of its mean."


def _speeds(plant: Plant) -> str:
    fleet = plant.fleet
    distance_unit = plant.distance_unit or "distance units"
    time_unit = plant.time_unit or "time unit"
    speed = f"{plain(fleet.speed)} {distance_unit} per {time_unit}"
    if fleet.empty_speed:
        return f"{speed} loaded and {plain(fleet.empty_speed)} empty"
    return speed


def _missing_prices(plant: Plant) -> Iterator[str]:
    yield "The plant does not give all prices, so no money is shown."
    if plant.parts:
        yield "A part without a price counts as 1 per time unit when plans are compared."


def _costs(decision: Decision, units: Units) -> Iterator[str]:
    rates = list(_rates(decision, units))
    if not rates:
        yield "The plant states none."
        return
    if not units.is_money:
        yield "They are weights, not money."
    yield "; ".join(rates) + "."
    if decision.objective.cycle_stock:
        yield "The finished parts of a lot are charged until they are used up."
    if not decision.objective.device:
        yield "Vehicles are not priced."


def _rates(decision: Decision, units: Units) -> Iterator[str]:
    objective = decision.objective
    if decision.plant.parts:
        yield from _holding_rates(Tariff(objective, decision.plant), units)
    if objective.device:
        yield f"{units.money(objective.device)} for a vehicle"
    if objective.trip:
        yield f"{units.price(objective.trip)} for a loaded trip"
    if objective.setup:
        hourly_rate = objective.setup * units.hour.length
        yield f"{units.price(hourly_rate)} {units.per_hour} of setup"


def _holding_rates(tariff: Tariff, units: Units) -> Iterator[str]:
    """A phrase for each different rate, which names the places where it holds."""
    places_by_rate = defaultdict(list)
    for place, rates in zip(PLACE_LABELS.values(), tariff.by_place, strict=True):
        least = float(rates.min())
        most = float(rates.max())
        rate = units.money(most)
        if least != most:
            rate = f"{units.amount(least)} to {rate}"
        places_by_rate[rate].append(place.lower())
    for rate, places in places_by_rate.items():
        where = " or ".join(places) if len(places_by_rate) > 1 else "in process"
        yield f"{rate} for a part {where}"


def _limits(plant: Plant, units: Units, common_batch: bool) -> Iterator[str]:
    if plant.parts:
        shared = ", and all types share one" if common_batch else ""
        yield f"Each part type keeps to its allowed sizes{shared}."
        if plant.fleet.capacity:
            yield f"A vehicle lifts a weight of at most {plain(plant.fleet.capacity)}."
    yield from _fleet_limits(plant, units)
    if plant.costs.budget is not None:
        budget = f"{plain(plant.costs.budget)} {plant.currency}".strip()
        yield f"The budget for vehicles is {budget}."


def _fleet_limits(plant: Plant, units: Units) -> Iterator[str]:
    fleet = plant.fleet
    demands = []
    if fleet.max_utilization < 1:
        demands.append(f"is at most {plain(100 * fleet.max_utilization)}% busy")
    if fleet.max_wait is not None:
        demands.append(f"comes within {units.duration(fleet.max_wait)} on average")
    conditions = []
    if fleet.peak != 1:
        conditions.append(f"at {plain(fleet.peak)} times the usual flow")
    if fleet.reserve:
        conditions.append(f"with {count(fleet.reserve, 'vehicle')} out of service")

    demanded = " and ".join(demands) or "keeps up"
    if conditions:
        yield f"The fleet {demanded}, even {' and '.join(conditions)}."
    elif demands:
        yield f"The fleet {demanded}."


def _method(decision: Decision, amounts: Amounts) -> Iterator[str]:
    aim = "the least cost" if decision.is_priced else f"the fewest {amounts.parts_noun}"
    if decision.fewest_vehicles:
        yield "The search was for the fewest vehicles that will do."
    elif decision.chooses_fleet:
        yield "The search was for the fleet and the sizes that cost least together."
    elif decision.plant.parts:
        yield f"The search was for {aim}, with the fleet given."
    if decision.margin:
        yield f"It asked for room for {decision.margin:.0%} more demand."
    if decision.is_simulated:
        yield "Queueing formulas proposed plans, and a simulation, trip by trip, chose among them."
        yield f"The figures come from further runs that took no part in the choice (seed {decision.seed})."
    else:
        yield "The plan and all figures come from queueing formulas, with no simulation."
