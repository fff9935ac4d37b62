"""What the figures take for granted of each fleet, and what each must keep."""

from collections.abc import Iterator

from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.terms import RULES, capitalized
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import NamedFleet
from tbsmip.report.page.own_figures import plain
from tbsmip.text import count, listing

# A longer list of stations or part types is cut short.
_MOST_NAMED = 12


def fleet_topics(plant: Plant, units: Units) -> Iterator[tuple[str, Iterator[str]]]:
    """A heading and some sentences for each fleet."""
    words = FleetWords(plant)
    for index, fleet in enumerate(plant.all_fleets):
        heading = f"{words.named_noun(index)}s"
        yield heading if words.are_several else capitalized(heading), _fleet(plant, fleet, units)


def _fleet(plant: Plant, fleet: NamedFleet, units: Units) -> Iterator[str]:
    yield from _tour(plant, fleet, units) if fleet.tour else _on_call(fleet)
    if fleet.serves is not None:
        yield f"They serve {_names(fleet.serves)}."
    if fleet.carries is not None:
        yield f"They carry {_names(fleet.carries)}."
    yield _speeds(plant, fleet)
    if fleet.pickup_time or fleet.deposit_time:
        span = units.span_for([fleet.pickup_time, fleet.deposit_time])
        pickup = units.duration(fleet.pickup_time, span)
        deposit = units.duration(fleet.deposit_time, span)
        yield f"They take {pickup} to pick up and {deposit} to put down{' each load' if fleet.tour else ''}."
    yield from _delays(fleet)


def _on_call(fleet: NamedFleet) -> Iterator[str]:
    rule = RULES[fleet.dispatch]
    if fleet.loads_per_trip == 1:
        yield f"They are alike, carry one load at a time, and take {rule}."
        return
    yield f"They are alike, and take {rule}."
    yield f"A trip carries up to {fleet.loads_per_trip:,} loads that wait at one station for the same next one."


def _tour(plant: Plant, fleet: NamedFleet, units: Units) -> Iterator[str]:
    stops = fleet.tour or ()
    yield f"Each holds {count(fleet.loads_per_trip, 'load')}."
    yield f"They drive to {_names(stops)} and back, with loads or without."
    if fleet.interval:
        yield f"One leaves {stops[0]} every {FleetWords(plant).interval(fleet.interval)}."
    else:
        yield "They are evenly spaced."
    if fleet.stop_time:
        yield f"A stop with anything to do takes {units.duration(fleet.stop_time)}."


def _names(names: tuple[str, ...]) -> str:
    return listing(names, _MOST_NAMED, ", ")


def _speeds(plant: Plant, fleet: NamedFleet) -> str:
    if fleet.speed is None:
        return "Their travel times are those of the plant's chart."
    distance_unit = plant.distance_unit or "distance units"
    time_unit = plant.time_unit or "time unit"
    speed = f"{plain(fleet.speed)} {distance_unit} per {time_unit}"
    if fleet.empty_speed:
        return f"They drive {speed} loaded and {plain(fleet.empty_speed)} empty."
    return f"They drive {speed}."


def _delays(fleet: NamedFleet) -> Iterator[str]:
    if fleet.availability < 1:
        yield f"They are available {plain(100 * fleet.availability)}% of the time."
    if fleet.traffic_factor < 1:
        yield f"Traffic slows them to {plain(100 * fleet.traffic_factor)}% of their pace."
    if fleet.congestion:
        yield f"Each further one takes {plain(100 * fleet.congestion)}% of the pace from all."
    elif fleet.traffic_factor == 1:
        yield "They never hold each other up."
    if fleet.travel_scv:
        yield f"A {'stretch' if fleet.tour else 'trip'}'s time varies by {fleet.travel_scv**0.5:.0%} of its mean."


def fleet_limits(plant: Plant, units: Units) -> Iterator[str]:
    """What each fleet's vehicles lift, and what is asked of the fleet."""
    words = FleetWords(plant)
    for index, fleet in enumerate(plant.all_fleets):
        if fleet.capacity and plant.parts:
            vehicle = f"{'Each' if words.are_several else 'A'} {words.named_noun(index)}"
            yield f"{vehicle} lifts a weight of at most {plain(fleet.capacity)}."
        if demands := _demands(fleet, units):
            yield f"{capitalized(words.the_fleet(fleet.name))} {demands}."


def _demands(fleet: NamedFleet, units: Units) -> str:
    """They are empty if the fleet need only keep up."""
    demands = []
    if fleet.max_utilization < 1:
        demands.append(f"is at most {plain(100 * fleet.max_utilization)}% busy")
    if fleet.max_wait is not None:
        demands.append(f"comes within {units.duration(fleet.max_wait)} on average")
    conditions = []
    if fleet.peak != 1:
        conditions.append(f"at {plain(fleet.peak)} times the usual flow")
    if fleet.reserve:
        conditions.append(f"with {count(fleet.reserve, 'train' if fleet.tour else 'vehicle')} out of service")

    demanded = " and ".join(demands)
    return f"{demanded or 'keeps up'}, even {' and '.join(conditions)}" if conditions else demanded
