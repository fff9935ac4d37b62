"""The traffic equations, the cohorts and the bill, against figures that follow each lot along its way."""

from collections import defaultdict

import numpy as np
import pytest

import tbsmip
from tbsmip.network.build import network_of
from tbsmip.plant import input_limits

STATIONS = [{"name": "In", "kind": "io"}, {"name": "A", "time": 1}, {"name": "B", "time": 1}]


def part_with(scraps, branches, name="P", **keys):
    route = ["In", *["AB"[stop % 2] for stop in range(len(scraps))], "In"]
    branches = [{"after": after, "to": to, "share": share} for after, to, share in branches]
    return {"name": name, "demand": 1, "route": route, "scraps": scraps, "branches": branches, **keys}


def network_with(*parts, **keys):
    return network_of(tbsmip.Plant(stations=STATIONS, parts=parts, **keys))


def random_routing(seed):
    rng = np.random.default_rng(seed)
    machines = int(rng.integers(2, 6))
    scraps = rng.choice([0, 0.05, 0.2], machines).tolist()
    origins = rng.integers(1, machines + 2, 3).tolist()
    destinations = rng.integers(1, machines + 3, 3).tolist()
    return scraps, list(zip(origins, destinations, rng.uniform(0.05, 0.3, 3).tolist(), strict=True))


def followed(scraps, branches, start=1):
    """By position, the passes of one lot for each chance that a part of it is left, found one move at a time."""
    last = len(scraps) + 2
    passes = defaultdict(lambda: defaultdict(float))
    lots = {(start, 1.0): 1.0}
    while lots:
        moved = defaultdict(float)
        for (position, left), weight in lots.items():
            passes[position][left] += weight
            if position < last:
                left_after = round(left * (1 - [0, *scraps][position - 1]), 12)
                ways = [(to, share) for after, to, share in branches if after == position]
                for to, share in [*ways, (position + 1, 1 - sum(share for _, share in ways))]:
                    moved[to, left_after] += weight * share
        lots = {state: weight for state, weight in moved.items() if weight > 1e-13}
    return [passes[position] for position in range(1, last + 1)]


def mean_of(figure, passes):
    return np.array([sum(weight * figure(left) for left, weight in at_stop.items()) for at_stop in passes])


@pytest.mark.parametrize("seed", range(12))
def test_the_flows_are_those_of_lots_that_are_followed(seed):
    scraps, branches = random_routing(seed)
    network = network_with(part_with(*random_routing(seed + 100), name="Other"), part_with(scraps, branches))
    visits = network.visits
    own = visits.part == 1
    passes = followed(scraps, branches)
    arrivals = mean_of(lambda left: left, passes)
    assert network.parts.started[1] == pytest.approx(1 / arrivals[-1])
    assert visits.flow[own] == pytest.approx(arrivals / arrivals[-1])

    finishes = [mean_of(lambda left: left, followed(scraps, branches, start))[-1] for start in range(1, own.sum() + 1)]
    assert visits.chance_to_finish[own] == pytest.approx(finishes)

    # Two kinds of lot give the lots of up to 3 that still have a part exactly, and larger ones nearly.
    cohorts = network.cohorts
    for lot, tolerance in ((1, 1e-6), (3, 1e-6), (10, 0.01)):
        lots_left = cohorts.lots_left(np.array([1.0, lot]))[cohorts.of_visits]
        expected = mean_of(lambda left, lot=lot: 1 - (1 - left) ** lot, passes) / arrivals[-1]
        assert (visits.passes * lots_left).sum(axis=1)[own] == pytest.approx(expected, rel=tolerance)


def test_a_load_makes_its_trips_until_it_has_no_part_left():
    chart = {"stations": ["In", "A", "B"], "matrix": np.ones((3, 3))}
    network = network_with(part_with([0.5, 0], [(2, 4, 0.25)], lot=5), fleet={"speed": 1}, distances=chart)
    cohorts = network.cohorts
    loads = cohorts.loads_left(np.array([2.0]), np.array([5.0]))
    # 2 parts are started for each good one, so 0.4 lots of 2 + 2 + 1. After A, 3/4 + 3/4 + 1/2 of those loads are left.
    assert cohorts.trips(loads / 5) == pytest.approx([0.4 * 3, 0.4 * 2 * 0.75, 0.4 * 2 * 0.25, 0.4 * 2 * 0.75])


def test_components_add_up_through_all_levels():
    network = network_with(
        part_with([0.5], [], "Bolt", demand=3),
        part_with([0.2], [], "Pump", components={"Motor": 2, "Bolt": 4}),
        part_with([0.0], [], "Seal", demand=None),
        part_with([0.75], [], "Motor", demand=None, components={"Seal": 1, "Bolt": 0.5}),
    )
    # 1.25 pumps are started, so 2.5 motors are needed and 10 started.
    assert network.parts.demand == pytest.approx([3 + 1.25 * 4 + 10 * 0.5, 1, 10, 2.5])
    assert network.parts.started == pytest.approx([26, 1.25, 10, 10])
    lead_times = np.array([[1.0, 10, 2, 100], [500, 10, 2, 100]])
    assert network.bill.critical_paths(lead_times).tolist() == [[1, 112, 2, 102], [500, 610, 2, 600]]


def test_the_hub_cell_starts_the_published_number_of_parts():
    plant = tbsmip.load("hub-cell")
    assert network_of(plant).parts.started.sum() * plant.time_units_in("year") == pytest.approx(198_512, abs=1)


def test_a_loop_that_is_nearly_closed_keeps_its_figures():
    visits = network_with(part_with([1e-4], [(2, 2, 0.9998)])).visits
    # A part survives each pass with 0.9999, and then leaves with 0.0002.
    assert visits.flow[1] == pytest.approx(1 / (0.9999 * 0.0002))
    assert (visits.passes * visits.survival).sum(axis=1) == pytest.approx(visits.flow)


def test_a_stop_that_no_lot_reaches_has_no_flow_and_no_move():
    chart = {"stations": ["In", "A", "B"], "matrix": np.ones((3, 3))}
    network = network_with(part_with([0.1, 0.5], [(2, 4, 1)]), fleet={"speed": 1}, distances=chart)
    assert (network.visits.flow[2], network.visits.passes[2].sum(), len(network.moves)) == (0, 0, 2)


def test_the_longest_route_with_the_most_branches():
    repeats = [(after, after - 1, 0.5) for after in range(3, 4 * input_limits.MAX_BRANCHES, 4)]
    visits = network_with(part_with([0] * (input_limits.MAX_STOPS - 2), repeats)).visits
    assert visits.flow[:9] == pytest.approx([1, 2, 2, 1, 1, 2, 2, 1, 1])
    assert visits.flow.sum() == pytest.approx(input_limits.MAX_STOPS + 2 * input_limits.MAX_BRANCHES)
