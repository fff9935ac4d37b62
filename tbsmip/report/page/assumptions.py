"""What the figures take for granted, in the plant's own numbers."""

from collections.abc import Iterator

from tbsmip.advice.assessment import ReportData
from tbsmip.advice.sentences import RULES
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.report.page.charts import PLACES
from tbsmip.text import count


def assumptions(data: ReportData) -> list[tuple[str, str]]:
    """Each has a heading and a few sentences."""
    plant, units = data.plant, data.pricer.units
    topics = {
        "Plant": _plant(plant, units),
        "Machines": _machines(plant),
        "Vehicles": _vehicles(plant, units),
        "Costs": _costs(data),
        "Limits": _limits(data),
        "Method": _method(data),
    }
    written = {heading: " ".join(sentences) for heading, sentences in topics.items()}
    return [(heading, words) for heading, words in written.items() if words]


def plain(value: float) -> str:
    """A figure of the plant's own, with no zeros added, and without the long tail that a change of unit leaves."""
    return f"{value:.4g}" if value < 100 else f"{round(value, 1):,.15g}"


def _plant(plant: Plant, units: Units) -> Iterator[str]:
    work = [count(len(plant.parts), "part type")] if plant.parts else []
    if plant.flows:
        work.append(count(len(plant.flows), "fixed flow"))
    yield f"{' and '.join(work)} between {count(len(plant.stations), 'station')}, with steady demand and fixed routes."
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
    failing = [station.availability for station in plant.stations if station.availability < 1]
    if failing:
        yield f"Those of {count(len(failing), 'station')} break down; the worst run {min(failing):.0%} of the time."
    else:
        yield "They do not break down."
    yield "Queues have all the room they need."


def _vehicles(plant: Plant, units: Units) -> Iterator[str]:
    fleet = plant.fleet
    yield f"They are alike, carry one load at a time, and take {RULES[fleet.dispatch]}."
    speed = f"{plain(fleet.speed)} {plant.distance_unit or 'distance units'} per {plant.time_unit or 'time unit'}"
    yield f"They drive {speed}{f' loaded and {plain(fleet.empty_speed)} empty' if fleet.empty_speed else ''}."
    if fleet.pickup_time or fleet.deposit_time:
        span = units.span_for([fleet.pickup_time, fleet.deposit_time])
        pickup, deposit = (units.duration(time, span) for time in (fleet.pickup_time, fleet.deposit_time))
        yield f"They take {pickup} to pick up and {deposit} to put down."
    if fleet.availability < 1:
        yield f"They are available {plain(100 * fleet.availability)}% of the time."
    if fleet.traffic_factor < 1:
        yield f"Traffic slows them to {plain(100 * fleet.traffic_factor)}% of their pace."
    else:
        yield "They never hold each other up."
    if fleet.travel_scv:
        yield f"A trip's time varies by {fleet.travel_scv**0.5:.0%} of its mean."


def _costs(data: ReportData) -> Iterator[str]:
    pricer, units = data.pricer, data.pricer.units
    objective = pricer.objective
    if not pricer.has_costs:
        yield "The plant states none." + (" Plans are compared by their WIP." if data.plant.parts else "")
        return
    if not units.is_money:
        yield "They are weights, not money: the plant names no currency."
    rates = [*_holding_rates(data), *([f"{units.money(objective.device)} for a vehicle"] if objective.device else [])]
    if objective.trip:
        rates.append(f"{units.price(objective.trip)} for a loaded trip")
    if objective.setup:
        rates.append(f"{units.price(objective.setup * units.hour.length)} {units.per_hour} of setup")
    yield f"{'; '.join(rates)}."
    if objective.cycle_stock:
        yield "The finished parts of a lot are charged until they are used up."
    if not objective.device:
        yield "Vehicles are not priced."


def _holding_rates(data: ReportData) -> Iterator[str]:
    if not data.plant.parts:
        return
    units = data.pricer.units
    places_by_rate: dict[str, str] = {}
    for place, rates in zip(PLACES.values(), data.pricer.tariff.holding.T, strict=True):
        least, most = float(rates.min()), float(rates.max())
        rate = units.money(most) if least == most else f"{units.amount(least)} to {units.money(most)}"
        places_by_rate[rate] = f"{places_by_rate[rate]} or {place.lower()}" if rate in places_by_rate else place.lower()
    for rate, places in places_by_rate.items():
        yield f"{rate} for a part {places if len(places_by_rate) > 1 else 'in process'}"


def _limits(data: ReportData) -> Iterator[str]:
    plant, fleet, units = data.plant, data.plant.fleet, data.pricer.units
    if plant.parts:
        shared = ", and all types share one" if data.result.common_batch else ""
        yield f"Each part type keeps to its allowed sizes{shared}."
    if fleet.capacity and plant.parts:
        yield f"A vehicle lifts a weight of at most {plain(fleet.capacity)}."
    demands = [f"is at most {plain(100 * fleet.max_utilization)}% busy"] if fleet.max_utilization < 1 else []
    if fleet.max_wait is not None:
        demands.append(f"comes within {units.duration(fleet.max_wait)} on average")
    conditions = [f"at {plain(fleet.peak)} times the usual flow"] if fleet.peak != 1 else []
    if fleet.reserve:
        conditions.append(f"with {count(fleet.reserve, 'vehicle')} out of service")
    if demands or conditions:
        even = f", even {' and '.join(conditions)}" if conditions else ""
        yield f"The fleet {' and '.join(demands) or 'keeps up'}{even}."
    if plant.costs.budget is not None:
        yield f"The budget for vehicles is {f'{plain(plant.costs.budget)} {plant.currency}'.strip()}."


def _method(data: ReportData) -> Iterator[str]:
    result, objective = data.result, data.objective
    aim = "the fewest vehicles" if objective.only_counts_devices else "the least cost"
    fleet = (
        "" if objective.only_counts_devices else f", with the fleet {'chosen' if objective.chooses_fleet else 'given'}"
    )
    yield f"The {result.solver} solver sought {aim}{fleet} (problem {result.problem}), by the {result.model} model."
    if result.model == "classic" and data.plant.parts:
        yield "That model tends to overstate the WIP, and to understate it once the fleet is over 90% busy."
