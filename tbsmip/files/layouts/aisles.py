"""Distances as the shortest paths through a list of aisles."""

from collections.abc import Iterable

from tbsmip.errors import quote, suggest
from tbsmip.files.cells.absent import is_number
from tbsmip.files.cells.names import Names, fold, keyword
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.layouts.graph import Graph
from tbsmip.files.layouts.graph_chart import chart_of_graph
from tbsmip.files.layouts.record_values import read_length, read_name, report_value
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import yes_or_no
from tbsmip.files.tables.records import Record
from tbsmip.plant.floor import Aisle
from tbsmip.plant.schema.keys import TIME
from tbsmip.plant.schema.values import as_name
from tbsmip.text import quote_some

# A sum of lengths may fall short of a listed one by this share, through rounding alone.
_ROUNDING = 1e-9
_DIRECTION_KEYS = ("direction", "one_way", "two_way")
_TWO_WAY_WORDS = ("twoway", "both", "bothways", "bidirectional", "two", "2", "2way", "<->", "↔")
_ONE_WAY_WORDS = ("oneway", "forward", "unidirectional", "one", "1", "1way", "->", "→")


def from_aisles(
    records: Iterable[Record], label: str, stations: Names, options: DistanceOptions, reading: Reading
) -> DistanceChart:
    """Read a record for each aisle. A name that is no station is a junction. Messages start with `label`."""
    graph = Graph()
    junctions: dict[str, str] = {}
    undirected = []
    has_directions = False

    def node_of(name: str) -> str:
        return stations.find(name) or junctions.setdefault(fold(name), name)

    for record in records:
        start = node_of(read_name(record, "from", reading))
        end = node_of(read_name(record, "to", reading))
        length = read_length(record, "distance", options, reading)
        is_two_way = _is_two_way(record, options, reading)
        has_directions = has_directions or any(key in record.columns for key in _DIRECTION_KEYS)
        graph.link(start, end, length)
        if is_two_way:
            graph.link(end, start, length)
        elif is_two_way is None:
            undirected.append(Aisle(start, end, length))

    _add_ways_back(graph, undirected, label, reading)
    _note_dead_ends(graph, label, stations, options, reading)
    chart = chart_of_graph(graph, label, stations, options, reading)
    chart.holds_times = options.quantity is TIME
    if options.may_list_pairs and not (junctions or has_directions or chart.empty_matrix):
        _settle_detours(chart, graph, label, reading)
    return chart


def _settle_detours(chart: DistanceChart, graph: Graph, label: str, reading: Reading) -> None:
    """A list of stations alone may give each pair its distance, which a way through a third must not shorten.

    If it has every pair, it is a chart in another form. If not, it is taken as aisles, with a warning.
    """
    index_of = {name: index for index, name in enumerate(chart.stations)}
    listed = {ends: length for ends, length in graph.loaded.items() if ends[0] != ends[1]}
    shortened = {}
    for (start, end), length in listed.items():
        shortest = chart.matrix[index_of[start]][index_of[end]]
        if is_number(shortest) and shortest < length * (1 - _ROUNDING):
            shortened[start, end] = shortest
    if not shortened:
        return
    (start, end), shortest = next(iter(shortened.items()))
    leg = f"from {quote(start)} to {quote(end)}"
    found = f"{leg} is listed as {listed[start, end]:g}, and is {shortest:g} by way of other stations"
    if len(listed) < len(index_of) * (len(index_of) - 1):
        what = "the shorter is taken; to keep it as listed, list every pair, or give a from-to chart"
    else:
        what = 'every pair is listed, so it stays as listed; for the shortest paths, add a column "one_way"'
        for start, end in shortened:
            chart.matrix[index_of[start]][index_of[end]] = listed[start, end]
    reading.assume(f"{label}: {found}; {what}", "ignore", "detours")


def _is_two_way(record: Record, options: DistanceOptions, reading: Reading) -> bool | None:
    """Returns None if neither the aisle nor the option `symmetric` gives a direction."""
    for key in _DIRECTION_KEYS:
        if record.values.get(key) is not None:
            return _says_two_way(record, key, reading)
    if options.symmetric is not None:
        return options.symmetric
    # A blank in a column of ticks means no.
    if "one_way" in record.columns:
        return True
    if "two_way" in record.columns:
        return False
    return None


def _says_two_way(record: Record, key: str, reading: Reading) -> bool:
    written = record.values[key]
    answer = None if key == "direction" else yes_or_no(written)
    if answer is not None:
        return answer if key == "two_way" else not answer

    word = keyword(as_name(written)) or str(written)
    if word in _TWO_WAY_WORDS:
        return True
    if word not in _ONE_WAY_WORDS:
        needed = '"one-way" or "two-way"' if key == "direction" else '"yes" or "no"'
        report_value(record, key, written, needed, reading)
    return False


def _add_ways_back(graph: Graph, undirected: list[Aisle], label: str, reading: Reading) -> None:
    """An aisle with no direction is taken as two-way, unless the way back has a record of its own."""
    assumed = [aisle for aisle in undirected if not graph.has_link(aisle.destination, aisle.origin)]
    if not assumed:
        return
    for aisle in assumed:
        graph.link(aisle.destination, aisle.origin, aisle.length)
    first = assumed[0]
    example = f"{quote(first.origin)} to {quote(first.destination)}"
    what = f"aisles with no direction, such as {example}, are taken as two-way"
    remedy = 'to be sure, give "one_way" for each, or "symmetric" for all'
    reading.assume(f"{label}: {what}; {remedy}", "ignore", "two-way aisles")


def _note_dead_ends(graph: Graph, label: str, stations: Names, options: DistanceOptions, reading: Reading) -> None:
    """A misspelt name is read as a junction, and cuts its aisle off without making any trip impossible."""
    points = Names([*options.pickup_at.values(), *options.dropoff_at.values()])
    dead_ends = []
    for node in graph.dead_ends():
        if not stations.find(node) and not points.find(node):
            dead_ends.append(node)
    if not dead_ends:
        return
    others = [node for node in [*stations, *graph.nodes()] if node not in dead_ends]
    remedy = suggest(dead_ends[0], others, otherwise="check the spelling")
    names = quote_some(dead_ends)
    what = f"no trip uses the aisles of {names} (no station, and no way through)"
    reading.assume(f"{label}: {what}; {remedy}", "ignore", "dead ends")
