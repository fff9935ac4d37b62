"""The tables of a plant file. Each key is declared here, once: its type, range, default, quantity, names and help."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from tbsmip.plant import limits
from tbsmip.plant.keys import DISTANCE, RATE, SHARE, SPEED, TIME, WEIGHT, About
from tbsmip.plant.values import Amount, Batch, Devices, Machines, Name, Positive, Share, StationName
from tbsmip.plant.values import as_name as as_name
from tbsmip.plant.values import as_whole as as_whole
from tbsmip.plant.values import whole_units as whole_units

DEFAULT_MAX_BATCH = 10

_STATION = "work_center work_centre workstation work_station machine resource location"
_PART = "part_number part_no part_id part_name part_type product item item_number material article job sku"
_TIME = "run_time processing_time process_time cycle_time operation_time unit_time"
_BY_STOP = "One for each processing stop, in place of the station's {}."


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Fleet(Entry):
    """Identical vehicles that carry one load at a time."""

    devices: Annotated[Devices | None, About("The number of vehicles. Problem p3 chooses it itself.")] = None
    speed: Annotated[Positive, About("Distance per time unit, loaded.", SPEED)]
    empty_speed: Annotated[Positive | None, About("The same, empty.", SPEED, otherwise="the loaded speed")] = None
    pickup_time: Annotated[Amount, About("The time to take up a load.", TIME)] = 0.0
    deposit_time: Annotated[Amount, About("The time to put a load down.", TIME)] = 0.0
    travel_scv: Annotated[Amount, About("Variance / mean^2 of a trip's time: 0 is steady, 1 is exponential.")] = 1.0
    availability: Annotated[Share, About("The share of time that a vehicle is not charging or in repair.", SHARE)] = 1.0
    max_utilization: Annotated[Share, About("The busiest that the fleet may be.", SHARE)] = 1.0
    capacity: Annotated[Positive | None, About("The most weight in one load.", WEIGHT, otherwise="no limit")] = None


class Costs(Entry):
    """Rates per time unit, and what the fleet may cost to buy."""

    wip: Annotated[Amount, About("p1 and p3: the cost per time unit of one part anywhere in the plant.", RATE)] = 1.0
    processor_wip: Annotated[Amount | None, About("p2: the cost per time unit of one part at the machines.", RATE)] = (
        None
    )
    handling_wip: Annotated[
        Amount | None, About("p2: the cost per time unit of one part that waits for a vehicle or rides on one.", RATE)
    ] = None
    device: Annotated[Amount | None, About("p3: the cost per time unit of one vehicle.", RATE)] = None
    device_price: Annotated[
        Amount | None, About("p3: what one vehicle takes from the budget.", otherwise="its cost per time unit")
    ] = None
    budget: Annotated[Amount | None, About("p3: the most to spend on vehicles.", otherwise="no limit")] = None


class Station(Entry):
    """Identical machines that share one queue, or a dock or store."""

    name: Annotated[Name, About("Used once.", aliases=f"station name station_name station_id {_STATION} id")]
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
        Amount, About("A constant time, once for each load.", TIME, "setup_time changeover changeover_time")
    ] = 0.0
    time: Annotated[Amount | None, About("The mean for one part. A part's own time takes its place.", TIME, _TIME)] = (
        None
    )
    utilization: Annotated[
        Amount | None,
        About("In place of a time: how busy the station is. The time then follows from the demand.", SHARE),
    ] = None


class Part(Entry):
    """A part type. In a list by processing stop, None leaves the station's value in force."""

    name: Annotated[Name, About("Used once.", aliases=f"part name {_PART} id")]
    demand: Annotated[Positive, About("Parts per time unit.", RATE, "demand_rate")]
    route: Annotated[
        tuple[StationName, ...],
        Field(max_length=limits.MAX_STOPS),
        About("The stations in the order of their visits.", aliases="routing"),
    ]
    times: Annotated[tuple[Amount | None, ...] | None, About(_BY_STOP.format("time"), TIME, per_stop="time")] = None
    setups: Annotated[tuple[Amount | None, ...] | None, About(_BY_STOP.format("setup"), TIME, per_stop="setup")] = None
    min_batch: Annotated[Batch, About("The fewest parts in one load.", aliases="min_batch_size minimum_batch")] = 1
    max_batch: Annotated[Batch, About("The most parts in one load.", aliases="max_batch_size maximum_batch")] = (
        DEFAULT_MAX_BATCH
    )
    weight: Annotated[Positive | None, About("Of one part, against the fleet's capacity.", WEIGHT)] = None


class Distances(Entry):
    """A from-to chart whose rows are origins. None marks a way that no trip needs."""

    stations: Annotated[
        tuple[StationName, ...], Field(max_length=limits.MAX_STATIONS), About("The order of the rows and columns.")
    ]
    matrix: Annotated[
        tuple[tuple[Amount | None, ...], ...],
        About("Each row is an origin, and each column a destination.", DISTANCE),
    ]


TABLES: dict[str, type[Entry]] = {
    "fleet": Fleet,
    "costs": Costs,
    "stations": Station,
    "parts": Part,
    "distances": Distances,
}
