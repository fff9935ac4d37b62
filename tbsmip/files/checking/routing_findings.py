"""What `check` shows of scrap, branches, components and crews."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tbsmip.errors import quote
from tbsmip.files.reading.usage import ColumnUse
from tbsmip.network.network import Network
from tbsmip.text import listing, number, percent, printable, table

# The text shows only so many rows of each table. The JSON has them all.
_MOST_ROWS_SHOWN = 40
# The keys of the columns that change what is made, and by whom. Many exports have such columns for other ends.
_ROUTING_KEYS = ("scrap", "scraps", "yield", "next_step", "share", "component", "crew", "attended", "setup_cost")


@dataclass(frozen=True)
class PartFlow:
    """How many parts of one type are made per time unit.

    Attributes:
        name: The part type's name.
        good: The good parts that are needed, with those that go into other types.
        started: The parts that must be started for them.
        good_share: The yield of the whole route, which is `good` over `started`.
        components: The name and the quantity of each component.
    """

    name: str
    good: float
    started: float
    good_share: float
    components: dict[str, float]


@dataclass(frozen=True)
class BranchFlow:
    """One of the ways on from a stop whose lots do not all go to the next. Positions count from 1."""

    part: str
    after: int
    origin: str
    to: int
    destination: str
    share: float


@dataclass(frozen=True)
class CrewStations:
    """A crew, and the stations whose machines it runs."""

    name: str
    workers: int
    stations: tuple[str, ...]


def part_flows(network: Network) -> Iterator[PartFlow]:
    parts = network.parts
    bill = network.bill
    components: dict[int, dict[str, float]] = defaultdict(dict)
    for user, component, quantity in zip(bill.user, bill.component, bill.quantity, strict=True):
        component_name = parts.names[component]
        components[user][component_name] = float(quantity)

    for index, name in enumerate(parts.names):
        good = float(parts.demand[index])
        started = float(parts.started[index])
        yield PartFlow(name, good, started, good / started, components[index])


def branch_flows(network: Network) -> Iterator[BranchFlow]:
    steps = network.steps
    visits = network.visits
    branching = set(steps.from_visit[steps.to_visit != steps.from_visit + 1].tolist())
    for origin, destination, share in zip(steps.from_visit.tolist(), steps.to_visit.tolist(), steps.share, strict=True):
        if origin in branching:
            part = visits.part[origin]
            before_first = int(visits.first[part]) - 1
            yield BranchFlow(
                part=network.parts.names[part],
                after=origin - before_first,
                origin=network.stations[visits.pool[origin]].name,
                to=destination - before_first,
                destination=network.stations[visits.pool[destination]].name,
                share=float(share),
            )


def crew_stations(network: Network) -> Iterator[CrewStations]:
    for index, crew in enumerate(network.crews):
        stations = tuple(station.name for station in network.stations if station.crew == index)
        yield CrewStations(crew.name, crew.servers, stations)


def flows_text(flows: Sequence[PartFlow], period: str, time_units: float) -> str:
    """The table of parts started in a `period` of so many time units. It is empty without scrap and components."""
    has_bill = any(flow.components for flow in flows)
    has_scrap = any(flow.good_share != 1 for flow in flows)
    if not has_bill and not has_scrap:
        return ""
    rows = []
    for flow in flows[:_MOST_ROWS_SHOWN]:
        row = [flow.name]
        if has_bill:
            row.append(_components_text(flow))
        good = number(flow.good * time_units)
        started = number(flow.started * time_units)
        row += [good, started, percent(flow.good_share)]
        rows.append(row)
    labels = ["Part", "Components"] if has_bill else ["Part"]
    header = [*labels, f"Good {period}", f"Started {period}", "Yield"]
    return table(header, rows, len(labels)) + _footer(flows)


def _components_text(flow: PartFlow) -> str:
    components = [f"{quantity:g} x {name}" for name, quantity in flow.components.items()]
    return listing(components, 5, ", ")


def branches_text(branches: Sequence[BranchFlow]) -> str:
    if not branches:
        return ""
    rows = []
    for branch in branches[:_MOST_ROWS_SHOWN]:
        ends = f"{branch.after} {branch.origin}", f"{branch.to} {branch.destination}"
        rows.append([branch.part, *ends, percent(branch.share)])
    return table(["Part", "After stop", "To stop", "Lots"], rows, text_columns=3) + _footer(branches)


def crews_text(crews: Sequence[CrewStations], loads: dict[str, tuple[float, ...]]) -> str:
    """The table of crews. `loads` has each crew's utilisation under each plan, by the plan's title."""
    if not crews:
        return ""
    rows = []
    for index, crew in enumerate(crews[:_MOST_ROWS_SHOWN]):
        shares = [by_crew[index] for by_crew in loads.values()]
        remark = "overloaded at any size" if min(shares) >= 1 else ""
        rows.append([crew.name, listing(crew.stations, 4, ", "), crew.workers, *map(percent, shares), remark])
    return table(["Crew", "Stations", "Workers", *loads, ""], rows, text_columns=2) + _footer(crews)


def routing_columns_text(columns: Sequence[ColumnUse]) -> str:
    """Name the columns from which scrap, branches, components and crews come, as they weigh on every answer."""
    headers = defaultdict(list)
    for use in columns:
        if use.key in _ROUTING_KEYS:
            headers[use.table].append(quote(use.header))
    if not headers:
        return ""
    lines = [printable(f"  {name}: {', '.join(quoted)}") for name, quoted in headers.items()]
    return "\n".join([*lines, "  If one means something else, name it in the setting ignore."])


def _footer(items: Sequence[object]) -> str:
    left_out = len(items) - _MOST_ROWS_SHOWN
    return f"\n... and {left_out:,} more" if left_out > 0 else ""
