"""The tables of a plant file. Each key is declared here, once: its type, range, default, quantity, names and help."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from tbsmip.arguments import as_whole
from tbsmip.plant import input_limits
from tbsmip.plant.schema.keys import COST_RATE, DISTANCE, MONEY, RATE, SHARE, SHARE_RATE, SPEED, TIME, WEIGHT, About
from tbsmip.plant.schema.values import (
    RULE_SPELLINGS,
    Amount,
    Batch,
    Components,
    Days,
    Devices,
    Factor,
    Flag,
    Hours,
    Label,
    Loads,
    Loss,
    Lot,
    Machines,
    Name,
    Position,
    Positive,
    Quantities,
    Reserve,
    Rule,
    Share,
    StationName,
    Stops,
    Workers,
)

DEFAULT_MAX_BATCH = 10

_STATION_ALIASES = "work_center work_centre workstation work_station machine resource location"
_PART_ALIASES = "part_number part_no part_id part_name part_type product item item_number material article job sku"
_TIME_ALIASES = "run_time processing_time process_time cycle_time operation_time unit_time"
_BY_STOP = "One for each processing stop, in place of the station's {}."
Matrix = tuple[tuple[Amount | None, ...], ...]


class Entry(BaseModel):
    """A table of a plant file, or one row of a list. It cannot be changed, and refuses keys that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Fleet(Entry):
    """Identical vehicles: ones that answer calls, or trains that drive a tour."""

    devices: Annotated[
        Devices | None, About("The number of vehicles. Problems p3 and fleet choose it.", aliases="vehicles")
    ] = None
    speed: Annotated[
        Positive | None, About("Distance per time unit, loaded. A chart of travel times needs none.", SPEED)
    ] = None
    empty_speed: Annotated[Positive | None, About("The same, empty.", SPEED, otherwise="the loaded speed")] = None
    pickup_time: Annotated[Amount, About("The time to take up a load.", TIME)] = 0.0
    deposit_time: Annotated[Amount, About("The time to put a load down.", TIME)] = 0.0
    travel_scv: Annotated[Amount, About("Variance / mean^2 of a trip's time: 0 is steady, 1 is exponential.")] = 1.0
    availability: Annotated[Share, About("The share of time that a vehicle is not charging or in repair.", SHARE)] = 1.0
    max_utilization: Annotated[Share, About("The busiest that the fleet may be.", SHARE)] = 1.0
    capacity: Annotated[Positive | None, About("The most weight in one load.", WEIGHT, otherwise="no limit")] = None
    dispatch: Annotated[
        Rule,
        About(
            "Which load a free vehicle takes: the oldest (fcfs), one where it stands and else the oldest (mod-fcfs), "
            "or the nearest (sttf).",
            aliases="dispatch_rule",
            spellings=RULE_SPELLINGS,
        ),
    ] = "fcfs"
    traffic_factor: Annotated[
        Share, About("Divides all trip times, to allow for waits at crossings and behind others.", SHARE)
    ] = 1.0
    max_wait: Annotated[
        Positive | None,
        About("The longest mean time from a call to the vehicle's arrival.", TIME, otherwise="no limit"),
    ] = None
    peak: Annotated[
        Factor,
        About("The fleet must keep its limits at this many times the trips, as in 1.2.", SHARE, aliases="peak_factor"),
    ] = 1.0
    reserve: Annotated[Reserve, About("The fleet must keep its limits with this many vehicles out of service.")] = 0
    loads_per_trip: Annotated[Loads, About("The most loads that a vehicle or a train holds.")] = 1
    tour: Annotated[
        Stops | None,
        About("The stations that each train drives to in order, and then back to the first.", otherwise="no tour"),
    ] = None
    interval: Annotated[
        Positive | None,
        About("The time between two trains at the tour's first stop.", TIME, otherwise="evenly spaced trains"),
    ] = None
    stop_time: Annotated[Amount, About("The time for each stop of a tour that has anything to do.", TIME)] = 0.0
    congestion: Annotated[Loss, About("The share of speed that each further vehicle takes from all.", SHARE)] = 0.0


class NamedFleet(Fleet):
    """One of several fleets. The keys that it leaves out come from `fleet` and `costs`."""

    name: Annotated[Name, About("Used once.", aliases="fleet fleet_name")]
    serves: Annotated[
        tuple[StationName, ...] | None,
        About(
            "The stations between which it moves loads.", aliases="stations", otherwise="those of its tour, or else all"
        ),
    ] = None
    carries: Annotated[
        tuple[Name, ...] | None, About("The part types that it moves.", aliases="parts part_types", otherwise="all")
    ] = None
    device: Annotated[
        Amount | None, About("The cost per time unit of one vehicle.", COST_RATE, aliases="vehicle_cost cost")
    ] = None
    device_price: Annotated[
        Amount | None, About("What one vehicle takes from the budget.", MONEY, aliases="vehicle_price price")
    ] = None


class CostRates(Entry):
    """Rates per time unit, and what the fleet may cost to buy."""

    wip: Annotated[
        Amount, About("p1 and p3: the cost per time unit of one part in the plant that has none of its own.", COST_RATE)
    ] = 1.0
    processor_wip: Annotated[
        Amount | None, About("p2: the cost per time unit of one part at the machines.", COST_RATE)
    ] = None
    handling_wip: Annotated[
        Amount | None,
        About("p2: the cost per time unit of one part that waits for a vehicle or rides on one.", COST_RATE),
    ] = None
    device: Annotated[
        Amount | None, About("p3: the cost per time unit of one vehicle.", COST_RATE, aliases="vehicle vehicle_cost")
    ] = None
    device_price: Annotated[
        Amount | None,
        About(
            "p3: what one vehicle takes from the budget.",
            MONEY,
            aliases="vehicle_price",
            otherwise="its cost per time unit",
        ),
    ] = None
    budget: Annotated[Amount | None, About("p3: the most to spend on vehicles.", MONEY, otherwise="no limit")] = None
    trip: Annotated[Amount, About("The cost of one loaded trip.", MONEY, aliases="trip_cost")] = 0.0
    setup: Annotated[
        Amount, About("The cost per time unit of a machine being set up.", COST_RATE, aliases="setup_cost")
    ] = 0.0
    holding_rate: Annotated[
        Amount | None, About("The share of a part's value that holding it costs, as in 20% / year.", SHARE_RATE)
    ] = None
    cycle_stock: Annotated[Flag, About("p1 and p3: also charge the finished stock, half a lot of each type.")] = False
    exact_in_transit: Annotated[
        Flag, About("p2: count the parts on vehicles exactly, and not by the published estimate.")
    ] = False


class VehicleType(Fleet):
    """A vehicle on offer. Only the keys that it sets count: the others stay as the plant has them."""

    name: Annotated[Name, About("Used once.", aliases="vehicle_type type vehicle model")]
    device: Annotated[
        Amount | None, About("The cost per time unit of one.", COST_RATE, aliases="vehicle_cost cost")
    ] = None
    device_price: Annotated[
        Amount | None, About("What one takes from the budget.", MONEY, aliases="vehicle_price price")
    ] = None
    fleet: Annotated[Name | None, About("The fleet whose vehicles it would replace.", otherwise="the first")] = None


class Station(Entry):
    """Identical machines that share one queue, or a dock or store."""

    name: Annotated[Name, About("Used once.", aliases=f"station name station_name station_id {_STATION_ALIASES} id")]
    kind: Annotated[
        Literal["process", "io"],
        About(
            "process, or io for a dock or a store, which takes no time.",
            aliases="type",
            spellings={"in_out": "io", "input_output": "io", "processing": "process"},
        ),
    ] = "process"
    machines: Annotated[
        Machines, About("Identical machines that share one queue.", aliases="number_of_machines machine_count")
    ] = 1
    scv: Annotated[Amount, About("Variance / mean^2 of a part's time: 0 is steady, 1 is exponential.")] = 1.0
    setup: Annotated[
        Amount,
        About(
            "A constant time, once for each lot. Without a lot, each load is one.",
            TIME,
            aliases="setup_time changeover changeover_time",
        ),
    ] = 0.0
    time: Annotated[Amount | None, About("The mean time for one part.", TIME, aliases=_TIME_ALIASES)] = None
    utilization: Annotated[
        Amount | None,
        About("In place of a time: how busy the station is. The time then follows from the demand.", SHARE),
    ] = None
    load_time: Annotated[
        Amount, About("A constant time for each load, whatever it holds, as in an oven.", TIME, aliases="time_per_load")
    ] = 0.0
    availability: Annotated[Share, About("The share of a machine's busy time that is not repairs.", SHARE)] = 1.0
    repair_time: Annotated[
        Amount | None,
        About("The mean time of one repair. Without it, the machine is merely slower.", TIME, aliases="mttr"),
    ] = None
    pickup_at: Annotated[
        Name | None, About("The point of the aisles or layout where loads are taken up.", aliases="pickup_point")
    ] = None
    dropoff_at: Annotated[Name | None, About("The point where loads are put down.", aliases="dropoff_point")] = None
    max_utilization: Annotated[Share, About("The busiest that the machines may be.", SHARE)] = 1.0
    max_queue: Annotated[
        Positive | None,
        About("The most parts that may wait before and after the station, on average.", otherwise="no limit"),
    ] = None
    setup_cost: Annotated[Amount, About("The cost of one setup, beside costs.setup for its time.", MONEY)] = 0.0
    scrap: Annotated[Loss, About("The chance that a part is scrapped when its load is finished here.", SHARE)] = 0.0
    crew: Annotated[
        Name | None, About("The crew of which one worker is needed to start a lot.", otherwise="no worker")
    ] = None
    attended: Annotated[
        Loss, About("The share of the running time for which the worker stays, after the setup.", SHARE)
    ] = 1.0


class Crew(Entry):
    """Workers who can each set up and run any machine of the stations that name their crew."""

    name: Annotated[Name, About("Used once.", aliases="crew name crew_name")]
    workers: Annotated[Workers, About("The workers who are there at the same time.")]


class Branch(Entry):
    """A way off a route's order. Positions count from 1, and include the I/O stops."""

    after: Annotated[Position, About("The stop that the lots leave.")]
    to: Annotated[Position, About("The stop that they go to, in place of the next.")]
    share: Annotated[Loss, About("The share of the lots that go there, whole.", SHARE)]


class Part(Entry):
    """A part type. In a list by processing stop, None leaves the station's value in force."""

    name: Annotated[Name, About("Used once.", aliases=f"part name {_PART_ALIASES} id")]
    demand: Annotated[
        Positive,
        About(
            "Good parts per time unit, not counting those that go into other parts.",
            RATE,
            aliases="demand_rate",
            otherwise="none, which only a component may have",
        ),
    ] = 0.0
    route: Annotated[
        tuple[StationName, ...],
        Field(max_length=input_limits.MAX_STOPS),
        About("The stations in the order of their visits.", aliases="routing"),
    ]
    times: Annotated[tuple[Amount | None, ...] | None, About(_BY_STOP.format("time"), TIME, per_stop="time")] = None
    setups: Annotated[tuple[Amount | None, ...] | None, About(_BY_STOP.format("setup"), TIME, per_stop="setup")] = None
    load_times: Annotated[
        tuple[Amount | None, ...] | None, About(_BY_STOP.format("load_time"), TIME, per_stop="load_time")
    ] = None
    min_batch: Annotated[Batch, About("The fewest parts in one load.", aliases="min_batch_size minimum_batch")] = 1
    max_batch: Annotated[
        Batch,
        About(
            "The most parts in one load.",
            aliases="max_batch_size maximum_batch",
            otherwise=f"{DEFAULT_MAX_BATCH}, or the largest of the sizes",
        ),
    ] = DEFAULT_MAX_BATCH
    weight: Annotated[Positive | None, About("Of one part, against the fleet's capacity.", WEIGHT)] = None
    sizes: Annotated[
        tuple[Batch, ...] | None, About("The only batch sizes allowed, as of containers.", aliases="container_sizes")
    ] = None
    batch_step: Annotated[Batch, About("A batch is a multiple of this.")] = 1
    lot: Annotated[
        Lot | None, About("The parts that are made on one setup.", aliases="lot_size", otherwise="one load")
    ] = None
    min_lot: Annotated[
        Lot | None, About("The least lot, where it is chosen.", aliases="min_lot_size", otherwise="min_batch")
    ] = None
    max_lot: Annotated[
        Lot | None, About("In place of a lot: it is chosen, up to this, in whole loads.", aliases="max_lot_size")
    ] = None
    holding_cost: Annotated[
        Amount | None, About("The cost per time unit of one part in the plant.", COST_RATE, otherwise="costs.wip")
    ] = None
    value: Annotated[Amount | None, About("In place of a holding cost, which is then value x holding_rate.", MONEY)] = (
        None
    )
    empties_per_trip: Annotated[
        Batch | None, About("Empty containers go back to the route's start, this many in one trip.")
    ] = None
    today: Annotated[
        Batch | None, About("Today's batch size, to compare with.", aliases="today_batch current_batch")
    ] = None
    today_lot: Annotated[Lot | None, About("Today's lot, to compare with.", aliases="current_lot")] = None
    max_lead_time: Annotated[
        Positive | None,
        About("The longest mean time from a part's release to the end of its route.", TIME, otherwise="no limit"),
    ] = None
    setup_costs: Annotated[
        tuple[Amount | None, ...] | None, About(_BY_STOP.format("setup_cost"), MONEY, per_stop="setup_cost")
    ] = None
    scraps: Annotated[tuple[Loss | None, ...] | None, About(_BY_STOP.format("scrap"), SHARE, per_stop="scrap")] = None
    attended: Annotated[
        tuple[Loss | None, ...] | None, About(_BY_STOP.format("attended"), SHARE, per_stop="attended")
    ] = None
    branches: Annotated[
        tuple[Branch, ...],
        Field(max_length=input_limits.MAX_BRANCHES),
        About("The ways off the route's order: rework loops, skipped stops and choices of machines."),
    ] = ()
    components: Annotated[Components, About("How many of each other part type go into one part that is started.")] = (
        Quantities()
    )

    @model_validator(mode="after")
    def _default_to_the_largest_size(self) -> Self:
        if self.sizes and "max_batch" not in self.model_fields_set:
            # This goes around pydantic, as the model is frozen and the key must not count as given.
            self.__dict__["max_batch"] = max(self.sizes)
        return self


class FixedFlow(Entry):
    """Trips at a fixed rate, which load the fleet and carry no WIP. Files write the ends as `from` and `to`."""

    origin: Annotated[StationName, Field(alias="from"), About("Where loads are taken up.", aliases="origin source")]
    destination: Annotated[StationName, Field(alias="to"), About("Where they go.", aliases="destination target")]
    trips: Annotated[Amount, About("Loaded trips per time unit, as in 12 / h.", RATE, aliases="loads moves rate flow")]
    scv: Annotated[Amount, About("Variance / mean^2 of the gaps between calls: 0 is a timetable, 1 is random.")] = 1.0
    fleet: Annotated[
        Name | None, About("The fleet that makes these trips.", otherwise="the first that serves both ends")
    ] = None


class Distances(Entry):
    """From-to charts whose rows are origins. None marks a way that no trip needs."""

    stations: Annotated[
        tuple[StationName, ...],
        Field(max_length=input_limits.MAX_STATIONS),
        About("The order of the rows and columns."),
    ]
    matrix: Annotated[Matrix, About("Each row is an origin, and each column a destination.", DISTANCE)]
    empty_matrix: Annotated[
        Matrix | None,
        About("The same for empty trips, from a drop-off point to a pick-up point.", DISTANCE, otherwise="matrix"),
    ] = None
    unit: Annotated[
        Label, About("A unit of time, if the charts hold travel times. No speed is then needed.", otherwise="distances")
    ] = ""


class TopLevel(Entry):
    """The keys that stand outside any table, and the tables themselves. `Plant` adds the checks that span them."""

    format: Annotated[Literal[1], BeforeValidator(as_whole), About("The version of the file's format.")] = 1
    name: Annotated[Label, About("The plant's name.", otherwise="the file's name")] = ""
    source: Annotated[Label, About("Where the figures come from.")] = ""
    time_unit: Annotated[Label, About("The unit of every time and rate, such as s, min or h.")] = ""
    distance_unit: Annotated[Label, About("The unit of every distance, such as m or ft.")] = ""
    currency: Annotated[Label, About("What money is shown in, such as EUR. Nothing is converted.")] = ""
    hours_per_day: Annotated[Hours, About("The working hours in a day, for values such as 400 / day.")] = 24.0
    days_per_week: Annotated[Days, About("The working days in a week, for values by the week, month or year.")] = 7.0
    hours_per_shift: Annotated[Hours, About("The working hours in a shift, for values such as 120 / shift.")] = 8.0
    release_scv: Annotated[
        Amount, About("Variance / mean^2 of the gaps between a type's releases: 0 is a level schedule, 1 is random.")
    ] = 1.0
    max_wip: Annotated[
        Positive | None, About("The most parts that the plant may hold, on average.", otherwise="no limit")
    ] = None
    fleet: Fleet = Fleet()
    fleets: tuple[NamedFleet, ...] = ()
    costs: CostRates = CostRates()
    stations: tuple[Station, ...]
    parts: tuple[Part, ...]
    crews: tuple[Crew, ...] = ()
    flows: tuple[FixedFlow, ...] = ()
    distances: Distances | None = None
    vehicle_types: tuple[VehicleType, ...] = ()


TABLES: dict[str, type[Entry]] = {
    "fleet": Fleet,
    "fleets": NamedFleet,
    "costs": CostRates,
    "stations": Station,
    "parts": Part,
    "crews": Crew,
    "flows": FixedFlow,
    "distances": Distances,
    "vehicle_types": VehicleType,
}
