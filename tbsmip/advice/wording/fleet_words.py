"""A plant's fleets in words. One fleet has just vehicles, or trains; those of several go by their fleet's name."""

from collections import defaultdict
from collections.abc import Sequence

from tbsmip.advice.option import Option, Room
from tbsmip.advice.wording.terms import RULES, and_list, capitalized, whole_percent
from tbsmip.evaluation.fleet_figures import FleetMeasures, TourMeasures, carries_several
from tbsmip.plant.display_units import Units, figure
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import NamedFleet
from tbsmip.text import count

# An interval is typed into a plant's file, so it is shown with more digits than other times.
_DIGITS_OF_AN_INTERVAL = 3


class FleetWords:
    """Names the fleets of one plant. A fleet is given by its place among the plant's.

    Attributes:
        are_several: Whether there is more than one fleet.
        noun: "train" if all fleets drive tours, and else "vehicle".
        a_batch: What follows a batch's number of parts: "a trip" if every trip carries one load, and else "a load".
    """

    def __init__(self, plant: Plant) -> None:
        self._fleets = plant.all_fleets
        self._units = Units(plant)
        self.are_several = len(self._fleets) > 1
        self.noun = "train" if all(fleet.tour for fleet in self._fleets) else "vehicle"
        has_single_loads = all(fleet.loads_per_trip == 1 and not fleet.tour for fleet in self._fleets)
        self.a_batch = "a trip" if self._fleets and has_single_loads else "a load"

    # Names and numbers

    @property
    def headings(self) -> list[str]:
        """For each fleet, what stands over a column of its sizes."""
        return [fleet.name if self.are_several else f"{capitalized(self.noun)}s" for fleet in self._fleets]

    @property
    def row_names(self) -> list[str]:
        """For each fleet, what stands before its row among those of the stations."""
        return [capitalized(self.the_fleet(fleet.name)) for fleet in self._fleets]

    def place_of(self, name: str | None) -> int:
        """The place of the fleet of this name. Without a name it is the first."""
        return [fleet.name for fleet in self._fleets].index(name) if name else 0

    def the_fleet(self, name: str | None) -> str:
        return f"fleet {name}" if self.are_several and name else "the fleet"

    def for_fleet(self, name: str | None) -> str:
        """As in " for AMR". It is empty where there is only one fleet."""
        return f" for {name}" if self.are_several else ""

    def named_noun(self, fleet: int) -> str:
        """As in "train", or "AMR vehicle". A name such as "Tugger trains" needs no second noun."""
        own = self._fleets[fleet]
        noun = "train" if own.tour else "vehicle"
        if not self.are_several:
            return noun
        singular = own.name.removesuffix("s")
        says_what_it_is = singular.lower().endswith(("train", "vehicle"))
        return singular if says_what_it_is else f"{own.name} {noun}"

    def sized(self, fleet: int, size: int) -> str:
        """As in "1 train", or "3 AMR vehicles"."""
        return count(size, self.named_noun(fleet))

    def all_sized(self, sizes: Sequence[int], on_call_only: bool = False) -> str:
        """As in "3 AMR vehicles and 1 Tugger train". `on_call_only` leaves the trains out."""
        fleets = [fleet for fleet, own in enumerate(self._fleets) if not (on_call_only and own.tour)]
        return and_list([self.sized(fleet, sizes[fleet]) for fleet in fleets])

    def difference(self, sizes: Sequence[int], base: Sequence[int]) -> str:
        """As in "2 vehicles more". It is empty if the sizes are the same."""
        phrases = []
        for fleet, (size, before) in enumerate(zip(sizes, base, strict=True)):
            if size != before:
                phrases.append(f"{self.sized(fleet, abs(size - before))} {'more' if size > before else 'fewer'}")
        return and_list(phrases)

    def interval(self, time: float | None) -> str:
        """The time between two trains, with its unit."""
        if time is None:
            return "-"
        span = self._units.span_for([time])
        unit = "time units" if span.name == "time unit" else span.name
        return f"{figure(time / span.length, _DIGITS_OF_AN_INTERVAL)} {unit}"

    def bottleneck(self, room: Room) -> str:
        if room.fullest_crew:
            return f"crew {room.fullest_crew}"
        return self.the_fleet(room.fullest_fleet) if room.bottleneck is None else f"station {room.bottleneck}"

    # Sentences

    def rules(self) -> list[str]:
        """How the loads are taken up, as clauses. Fleets that follow one rule share a clause."""
        followers: dict[str, list[str]] = defaultdict(list)
        for index, fleet in enumerate(self._fleets):
            followers[self._rule(fleet)].append(f"{self.named_noun(index)}s")
        if len(followers) == 1:
            return [f"{self.noun}s {rule}" for rule in followers]
        return [f"{and_list(vehicles)} {rule}" for rule, vehicles in followers.items()]

    def _rule(self, fleet: NamedFleet) -> str:
        if not fleet.tour:
            return f"take {RULES[fleet.dispatch]} ({fleet.dispatch})"
        if fleet.interval:
            return f"start their tour every {self.interval(fleet.interval)}"
        return "drive their tour evenly spaced"

    def on_work(self, option: Option) -> list[str]:
        """How busy a plant's only fleet is, and how full its trips. Several fleets have a table for that."""
        if len(self._fleets) != 1:
            return []
        wait = self._units.duration(option.pickup_wait)
        sentences = [
            f"The fleet is {whole_percent(option.utilization)} busy, and a load waits {wait} for a {self.noun}."
        ]
        for fleet in _figures(option):
            if carries_several(fleet) and not fleet.tour:
                sentences.append(f"A trip carries {figure(fleet.mean_loads, 2)} loads on average.")
        return sentences

    def on_tours(self, option: Option) -> list[str]:
        """For each tour, its times and its fullest stretch."""
        return [self.on_tour(fleet.name, fleet.tour) for fleet in _figures(option) if fleet.tour]

    def on_tour(self, name: str, tour: TourMeasures) -> str:
        round_time = self.interval(tour.tour_time)
        words = (
            f"A round{self.for_fleet(name)} takes {round_time}, and a train leaves every {self.interval(tour.interval)}"
        )
        gap = self.interval(tour.mean_gap)
        if gap != self.interval(tour.interval):
            words += f", which late trains stretch to {gap}"
        start, end = tour.fullest_stretch
        return f"{words}. The fullest stretch, from {start} to {end}, is {whole_percent(tour.fill)} full."

    def on_one_down(self, option: Option) -> str:
        """What happens while a vehicle is out of service."""
        if not self._fleets:
            return ""
        if option.room.one_down:
            return f"With one {self.noun} down, {'each' if self.are_several else 'the'} fleet keeps up."
        if option.plan.devices == 1:
            return f"With its one {self.noun} down, nothing moves."
        fates = []
        for name in option.room.weak_fleets or [self._fleets[0].name]:
            is_alone = option.plan.fleets[self.place_of(name)] == 1
            fates.append(f"{self.the_fleet(name)} {'stops' if is_alone else 'is overloaded'}")
        return f"With one {self.noun} down, {and_list(fates)}."


def _figures(option: Option) -> tuple[FleetMeasures, ...]:
    return option.figures.fleets if option.figures else ()
