"""Why a plan is not feasible, and how many machines or vehicles would cure it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import quote
from tbsmip.evaluation.crew_overloads import crews_under, workers_needed
from tbsmip.evaluation.limit_figures import LimitMeasures, figure_in_words, limit_measures, tightest_first
from tbsmip.evaluation.modelled_fleets import is_gridlocked, tour_measures
from tbsmip.network.caps import shop_caps
from tbsmip.network.limits import Limits, fewest_servers, is_stable
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.network.pools import FleetPool, Tour
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.text import count, number, percent, quote_some
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.fleet_queue import FleetCheck, FleetState
from tbsmip.wip.measures import Measures, fleet_states, of_fleet
from tbsmip.wip.models import Model, measure_plan

# One call of the model takes about as long for this many fleet sizes as for one.
_SIZES_AT_A_TIME = 24
# Under any rule, a fleet this far beyond what its work would keep busy has nothing left to gain.
_AMPLE_FACTOR = 4
_AMPLE_EXTRA = 100
# A fleet whose loaded trips alone take more than this share of the largest fleet points to a wrong unit.
_IMPLAUSIBLE_SHARE = 0.1
# The broken caps of one key that get a sentence each. The others are counted.
_MOST_CAPS_NAMED = 3

# For each cap of the shop: what its figure is, and what lowers it.
_CAP_WORDS = {
    "max_wip": ("the plant would hold {value}", "smaller batches or lots{handling} or more machines"),
    "max_lead_time": (
        "part {name} would take {value}",
        "a smaller batch or lot of it{handling} or more machines on its route",
    ),
    "max_utilization": ("station {name} would be {value} busy", "fewer setups, more machines or less work"),
    "max_queue": ("station {name} would have {value} in its queues", "smaller batches{handling} or more machines"),
}


def overloaded_stations(network: Network, measures: Measures, when: str = "") -> Iterator[str]:
    """A sentence for each station that cannot keep up.

    Args:
        network: The network.
        measures: Those of one plan.
        when: Words to follow "busy", such as " whatever the batches".
    """
    for station, load in zip(network.stations, measures.station_load[0], strict=True):
        if is_stable(station.servers, load):
            continue
        needed = count(fewest_servers(load), "machine")
        yield (
            f"station {quote(station.name)} would be {percent(load / station.servers)} busy{when}; "
            f"it needs {needed} instead of {station.servers}, or less work"
        )


def overloaded_crews(network: Network, measures: Measures, when: str = "") -> Iterator[str]:
    """A sentence for each crew that has more work than time. The arguments are those of `overloaded_stations`."""
    if not network.crews:
        return
    loads = crews_under(network, measures).crew_load[0]
    for index, crew in enumerate(network.crews):
        if not is_stable(crew.servers, loads[index]):
            yield (
                f"crew {quote(crew.name)} would be {percent(loads[index] / crew.servers)} busy{when}; "
                f"it needs {workers_needed(network, measures, index)} instead of {crew.servers}, or less work"
            )


def broken_caps(network: Network, measures: Measures, when: str = "") -> Iterator[str]:
    """Sentences on the broken caps on the WIP, the lead times and the stations: the worst few of each key.

    A figure that is endless is left out, as the sentence on the overloaded queue behind it says more.

    Args:
        network: The network.
        measures: Those of one plan.
        when: Words to follow the figure.
    """
    caps = CappedFigures(shop_caps(network))
    limits = limit_measures(caps.caps, caps.figures(measures)[0])
    return broken_cap_sentences(limits, network.time_unit, when, _quicker_handling(network))


def _quicker_handling(network: Network) -> str | None:
    """What would shorten the loads' wait for the fleets. More trains at one interval would not."""
    if not network.fleets:
        return None
    keeps_interval = [fleet.tour is not None and fleet.tour.interval is not None for fleet in network.fleets]
    return "a shorter interval" if all(keeps_interval) else "more vehicles"


def broken_cap_sentences(
    limits: Sequence[LimitMeasures], time_unit: str, when: str = "", handling: str | None = "more vehicles"
) -> Iterator[str]:
    """As `broken_caps`, from the figures of the shop's caps. `handling` is the mend that the fleets offer, if any."""
    broken = [limit for limit in tightest_first(limits) if _is_broken_by_itself(limit)]
    for key, (subject, mend) in _CAP_WORDS.items():
        of_key = [limit for limit in broken if limit.key == key]
        for limit in of_key[:_MOST_CAPS_NAMED]:
            value = figure_in_words(limit.key, limit.value, time_unit)
            most = figure_in_words(limit.key, limit.limit, time_unit)
            finding = subject.format(name=quote(limit.name), value=value)
            mends = mend.format(handling=f", {handling}" if handling else "")
            yield f"{finding}{when}, over its {key} of {most}; try {mends}, or raise the limit"
        others = of_key[_MOST_CAPS_NAMED:]
        if others:
            yield f"{key} is also broken for {quote_some(limit.name for limit in others)}"


def _is_broken_by_itself(limit: LimitMeasures) -> bool:
    """Whether a limit is broken, and not merely because some queue is overloaded."""
    if limit.kept or limit.value is None:
        return False
    return limit.key != "max_utilization" or bool(is_stable(1, limit.value))


def overloaded_fleets(model: Model, plan: Plan, when: str = "") -> Iterator[str]:
    """A sentence for each fleet that breaks a limit: which limit, and how many vehicles would keep them all.

    Args:
        model: The model that judges the plan.
        plan: The plan.
        when: Words to follow the figure, such as " at the least".
    """
    measures = measure_plan(model, plan)
    for fleet in range(len(plan.fleets)):
        if of_fleet(measures, fleet).fleet_overload[0] != 0:
            yield f"{broken_limit(model.network, measures, fleet, when)}; {_cure(model, plan, measures, fleet)}"


def _cure(model: Model, plan: Plan, measures: Measures, fleet: int) -> str:
    pool = model.network.fleets[fleet]
    needed = devices_needed(model, plan, fleet)
    is_all_reserve = plan.fleets[fleet] <= pool.limits.reserve
    batches_matter = model.workload.fleets[fleet].parts_moved and not is_all_reserve and not _never_rests(pool)
    or_larger_batches = ", or larger batches" if batches_matter else ""
    if needed and needed < plan.fleets[fleet]:
        return f"fewer would hinder each other less, and {vehicles_in_words(pool, needed)} would do"
    if needed:
        return f"it needs {vehicles_in_words(pool, needed)}{or_larger_batches}"

    state = fleet_states(measures)[fleet]
    if pool.tour is not None and not is_gridlocked(state):
        return f"no number of trains would do; {_tour_mend(pool, pool.tour, state)}{or_larger_batches}"
    if pool.congestion:
        return f"no number of vehicles would do, as each one slows the others; try less congestion{or_larger_batches}"
    is_plausible = of_fleet(measures, fleet).least_load[0] < _IMPLAUSIBLE_SHARE * MAX_DEVICES
    if is_plausible and pool.limits.max_wait < math.inf:
        return "no fleet would do, as the empty trip to a load takes too long; raise max_wait"
    return f"it needs more than {MAX_DEVICES:,} vehicles; check the units of speed and demand"


def _never_rests(pool: FleetPool) -> bool:
    """Whether these are trains without an interval under a `max_utilization`, which no plan can keep."""
    return pool.tour is not None and pool.tour.interval is None and pool.limits.max_utilization < 1


def _tour_mend(pool: FleetPool, tour: Tour, state: FleetState) -> str:
    """What to change in a tour that no number of trains can serve."""
    if _never_rests(pool):
        return "trains without an interval hardly ever wait, so give them an interval, or drop max_utilization"
    mends = [] if tour.interval is None else ["a shorter interval"]
    if not FleetCheck(state, pool.limits).stable[0] or not mends:
        mends.append("a larger loads_per_trip")
    if pool.congestion:
        mends.append("less congestion")
    return f"try {', or '.join(mends)}"


def vehicles_in_words(pool: FleetPool, devices: int) -> str:
    """As in "3 vehicles" and "1 train"."""
    return count(devices, "vehicle" if pool.tour is None else "train")


def broken_limit(network: Network, measures: Measures, fleet: int, when: str = "") -> str:
    """What is wrong with a fleet that breaks a limit.

    Args:
        network: The network.
        measures: Those of the whole plant under one plan.
        fleet: The fleet's place among the network's fleets.
        when: Words to follow the figure.
    """
    pool = network.fleets[fleet]
    limits = pool.limits
    state = fleet_states(measures)[fleet]
    devices = int(state.devices.item())
    owner = f"fleet {quote(pool.name)}" if len(network.fleets) > 1 else "a fleet"
    subject = f"{owner} of {vehicles_in_words(pool, devices)}"
    if devices <= limits.reserve:
        return f"{subject} has none left beside its reserve of {limits.reserve}"
    if is_gridlocked(state):
        return f"{subject} would stand still, at a congestion of {percent(pool.congestion)} for each further one"

    check = FleetCheck(state, limits)
    if not _lacks_capacity(check, limits) and _lacks_capacity(FleetCheck(state, Limits()), Limits()):
        # With congestion, a fleet can keep up without its reserve and fail with it.
        limits = Limits()
        check = FleetCheck(state, limits)
    conditions = limits.conditions
    if pool.tour is None:
        conditions.insert(0, f"under {pool.rule} dispatch")
    circumstances = f"{when} {', '.join(conditions)}".rstrip()

    if not _lacks_capacity(check, limits):
        wait = figure_in_words("max_wait", of_fleet(measures, fleet).peak_pickup_wait[0], network.time_unit)
        longest = figure_in_words("max_wait", limits.max_wait, network.time_unit)
        return f"{subject} would keep a load waiting for {wait}{circumstances}, over its max_wait of {longest}"
    over_cap = f", over its max_utilization of {percent(limits.max_utilization)}" if limits.max_utilization < 1 else ""
    if pool.tour is not None:
        return f"{subject} {_tour_fault(network, check, circumstances, over_cap)}"
    if pool.loads_per_trip > 1 and not check.stable[0]:
        circumstances += ", even with every trip full"
    return f"{subject} would be {percent(check.utilization[0])} busy{circumstances}{over_cap}"


def _lacks_capacity(check: FleetCheck, limits: Limits) -> bool:
    """Whether a fleet is overloaded or too busy, whatever its wait."""
    return not check.stable[0] or limits.utilization_excess(check.utilization)[0] > 0


def _tour_fault(network: Network, check: FleetCheck, circumstances: str, over_cap: str) -> str:
    """What is wrong with trains that lack time or room, to follow their name."""
    tour = tour_measures(network, check.fleet)
    if tour is None:
        return f"would need more time for taking up and putting down than it has{circumstances}"
    utilization = float(check.utilization[0])
    if utilization > 1:
        lap = f"{number(tour.tour_time)} {network.time_unit}".strip()
        interval = f"{number(tour.interval)} {network.time_unit}".strip()
        return f"cannot keep its interval of {interval}, as a tour would take {lap}{circumstances}"
    if not check.stable[0]:
        start, end = map(quote, tour.fullest_stretch)
        return f"would be {percent(tour.fill)} full from {start} to {end}{circumstances}"
    return f"would be {percent(utilization)} busy{circumstances}{over_cap}"


def devices_needed(model: Model, plan: Plan, fleet: int) -> int | None:
    """The fewest vehicles with which a fleet keeps its limits, or None if no number does.

    Args:
        model: The model that judges the fleet.
        plan: The batches, the lots and the other fleets, which all stay as they are.
        fleet: The fleet's place among the network's fleets.
    """

    def measure(sizes: Ints) -> Measures:
        devices = np.tile(plan.fleets, (len(sizes), 1))
        devices[:, fleet] = sizes
        return of_fleet(model(plan.batches, devices, plan.lots), fleet)

    pool = model.network.fleets[fleet]
    limits = pool.limits
    alone = measure(np.array([1]))
    fewest = limits.fewest_servers(float(alone.least_load[0]))
    most = MAX_DEVICES
    if pool.tour is None:
        single_trips = float(alone.fleet_load[0]) * pool.loads_per_trip
        most = min(_AMPLE_FACTOR * limits.fewest_servers(single_trips) + _AMPLE_EXTRA, most)

    # Each round tries sizes across the range, and narrows it to the gap below the first that works.
    enough = None
    while fewest <= most:
        ladder = np.geomspace(fewest, most, _SIZES_AT_A_TIME)
        sizes = np.unique(ladder.round().astype(np.int64))
        overloads = measure(sizes).fleet_overload
        best = int(overloads.argmin())
        if overloads[best] == 0:
            enough = int(sizes[best])
            most = enough - 1
        elif pool.congestion and enough is None and len(sizes) <= most - fewest:
            # The sizes that work may be few, and lie on either side of the least overloaded one.
            most = int(sizes[min(best + 1, len(sizes) - 1)]) - 1
        else:
            break
        fewest = int(sizes[best - 1]) + 1 if best else int(sizes[0]) + 1
    return enough
