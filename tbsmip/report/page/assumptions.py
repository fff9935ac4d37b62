"""What the figures take for granted. These sentences quote the values of the plant's own file."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from tbsmip.advice.decision import Decision
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.terms import and_list
from tbsmip.formulations.objective import Tariff
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.report.page.fleet_assumptions import fleet_limits, fleet_topics
from tbsmip.report.page.own_figures import plain
from tbsmip.text import count

# The places of the WIP, by their names in `Wip`.
_AT_MACHINES = {"input_queues": "Waiting for a machine", "processors": "On a machine"}
_WITH_FLEETS = {"output_queues": "Waiting for a vehicle", "in_transit": "On a vehicle"}
# How a fixed flow calls, by the variability of its gaps.
_TIMINGS = {0.0: "to a timetable", 1.0: "at random"}


def place_labels(plant: Plant) -> dict[str, str]:
    """What the page calls each place in which this plant can have parts."""
    return _AT_MACHINES | _WITH_FLEETS if plant.all_fleets else _AT_MACHINES


def assumptions(decision: Decision, common_batch: bool) -> list[tuple[str, str]]:
    """A heading and a few sentences for each topic on which there is anything to say."""
    plant = decision.plant
    amounts = Amounts(decision)
    units = amounts.units
    topics = [
        ("Plant", _plant(plant, units)),
        ("Machines", _machines(plant)),
        *fleet_topics(plant, units),
        ("Costs", _costs(decision, units) if decision.is_priced else _missing_prices(plant)),
        ("Limits", _limits(plant, units, common_batch)),
        ("Method", _method(decision, amounts)),
    ]
    paragraphs = []
    for heading, sentences in topics:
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
    has_branches = any(part.branches for part in plant.parts)
    yield f"{' and '.join(work)} between {stations}, with steady demand{'' if has_branches else ' and fixed routes'}."
    if has_branches:
        yield "Where a route branches, each lot goes one way, whole, by chance."
    if any(station.scrap for station in plant.stations) or any(any(part.scraps or ()) for part in plant.parts):
        yield "Each part is scrapped by its own chance, and its load moves on smaller. Lead times are of good parts."
    if any(part.components for part in plant.parts):
        yield "Components are made to stock: nobody waits for a kit, and that stock is not among the parts in process."

    yield from _arrivals(plant)
    if not plant.all_fleets:
        yield "Loads move between stations in no time."
    if any(part.empties_per_trip for part in plant.parts):
        yield "Empty containers are taken back to the start of their route."
    if units.day:
        yield f"The plant works {plain(plant.hours_per_day)} hours a day and {plain(plant.days_per_week)} days a week;"
        yield "days and hours are working time."
    if plant.source:
        yield f"Source: {plant.source}"


def _arrivals(plant: Plant) -> Iterator[str]:
    flow_scvs = [flow.scv for flow in plant.flows]
    has_random_flows = set(flow_scvs) <= {1}
    if not plant.parts:
        if has_random_flows:
            yield "Work arrives at random moments."
    elif plant.release_scv == 1:
        yield "Work arrives at random moments."
    elif plant.release_scv == 0:
        yield "Work is released to a level schedule."
    else:
        yield f"The time between two releases varies by {plant.release_scv**0.5:.0%} of its mean."
    if not has_random_flows:
        yield _timing_of_flows(flow_scvs)


def _timing_of_flows(scvs: list[float]) -> str:
    timings = Counter(_TIMINGS.get(scv, "with gaps that vary as the plant states") for scv in scvs)
    if len(timings) == 1:
        (how,) = timings
        return f"The fixed flows call {how}."
    phrases = []
    for how, flows in timings.items():
        verb = "calls" if flows == 1 else "call"
        phrases.append(f"{flows:,} {verb} {how}")
    return f"Of the fixed flows, {and_list(phrases)}."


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
    if plant.crews:
        yield "A worker stays for a lot's setup and its attended time, and then goes to the machine that asked first."
    yield "Queues have all the room they need."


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
    is_free = decision.objective.device_rates(decision.plant) == 0
    if is_free.any():
        yield "Vehicles are not priced." if is_free.all() else "The other vehicles are not priced."
    if decision.plant.crews:
        yield "Wages are not counted."


def _rates(decision: Decision, units: Units) -> Iterator[str]:
    objective = decision.objective
    plant = decision.plant
    tariff = Tariff(objective, plant)
    words = FleetWords(plant)
    if plant.parts:
        yield from _holding_rates(tariff, list(place_labels(plant).values()), units)
    for fleet, rate in enumerate(tariff.device_rates.tolist()):
        if rate:
            yield f"{units.money(rate)} for {'each' if words.are_several else 'a'} {words.named_noun(fleet)}"
    if objective.trip and plant.all_fleets:
        kinds = dict.fromkeys("a tour" if fleet.tour else "a loaded trip" for fleet in plant.all_fleets)
        yield f"{units.price(objective.trip)} for {' or '.join(kinds)}"
    if objective.setup:
        hourly_rate = objective.setup * units.hour.length
        yield f"{units.price(hourly_rate)} {units.per_hour} of setup"
    if objective.setup_cost:
        yield "each setup at the cost that the plant states"


def _holding_rates(tariff: Tariff, labels: list[str], units: Units) -> Iterator[str]:
    """A phrase for each different rate, which names the places where it holds."""
    places_by_rate = defaultdict(list)
    for place, rates in zip(labels, tariff.by_place[: len(labels)], strict=True):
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
    yield from _shop_limits(plant)
    yield from fleet_limits(plant, units)
    if plant.costs.budget is not None and plant.all_fleets:
        budget = f"{plain(plant.costs.budget)} {plant.currency}".strip()
        yield f"The budget for {'all fleets together' if len(plant.all_fleets) > 1 else 'vehicles'} is {budget}."


def _shop_limits(plant: Plant) -> Iterator[str]:
    limited = ["the parts in process"] if plant.max_wip else []
    if types := sum(part.max_lead_time is not None for part in plant.parts):
        limited.append(f"the lead time of {count(types, 'part type')}")
    if stations := sum(station.max_utilization < 1 for station in plant.stations):
        limited.append(f"the utilisation of {count(stations, 'station')}")
    if stations := sum(station.max_queue is not None for station in plant.stations):
        limited.append(f"the queues at {count(stations, 'station')}")
    if limited:
        yield f"The plant limits {and_list(limited)}. A limit holds for the long-run mean, and not for every day."


def _method(decision: Decision, amounts: Amounts) -> Iterator[str]:
    aim = "the least cost" if decision.is_priced else f"the fewest {amounts.parts_noun}"
    fleets = "the fleets" if len(decision.plant.all_fleets) > 1 else "the fleet"
    if decision.fewest_vehicles:
        yield "The search was for the fewest vehicles that will do."
    elif decision.chooses_fleet:
        yield f"The search was for {fleets} and the sizes that cost least together."
    elif not decision.plant.all_fleets:
        yield f"The search was for {aim}."
    elif decision.plant.parts:
        yield f"The search was for {aim}, with {fleets} given."
    if decision.margin:
        yield f"It asked for room for {decision.margin:.0%} more demand."
    if decision.best is None:
        return
    if decision.is_simulated:
        step = "trip by trip" if decision.plant.all_fleets else "load by load"
        yield f"Queueing formulas proposed plans, and a simulation, {step}, chose among them."
        yield f"The figures come from further runs that took no part in the choice (seed {decision.seed})."
    else:
        yield "The plan and all figures come from queueing formulas, with no simulation."
