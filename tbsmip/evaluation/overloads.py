"""Why a plan is not feasible, and how many machines or vehicles would cure it."""

import math
from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import quote
from tbsmip.evaluation.limit_figures import LimitMeasures, figure_in_words, limit_measures, tightest_first
from tbsmip.network.caps import shop_caps
from tbsmip.network.limits import fewest_servers, is_stable
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.text import count, number, percent, quote_some
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.measures import Measures, of_fleet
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
    "max_wip": ("the plant would hold {value}", "smaller batches or lots, more vehicles or more machines"),
    "max_lead_time": (
        "part {name} would take {value}",
        "a smaller batch or lot of it, more vehicles or more machines on its route",
    ),
    "max_utilization": ("station {name} would be {value} busy", "fewer setups, more machines or less work"),
    "max_queue": ("station {name} would have {value} in its queues", "smaller batches, more vehicles or more machines"),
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
    broken = [limit for limit in tightest_first(limits) if _is_broken_by_itself(limit)]
    for key, (subject, mend) in _CAP_WORDS.items():
        of_key = [limit for limit in broken if limit.key == key]
        for limit in of_key[:_MOST_CAPS_NAMED]:
            value = figure_in_words(limit.key, limit.value, network.time_unit)
            most = figure_in_words(limit.key, limit.limit, network.time_unit)
            finding = subject.format(name=quote(limit.name), value=value)
            yield f"{finding}{when}, over its {key} of {most}; try {mend}, or raise the limit"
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
    needed = devices_needed(model, plan, fleet)
    if needed:
        or_larger_batches = ", or larger batches" if plan.batches else ""
        return f"it needs {count(needed, 'vehicle')}{or_larger_batches}"
    is_plausible = of_fleet(measures, fleet).loaded_load[0] < _IMPLAUSIBLE_SHARE * MAX_DEVICES
    if is_plausible and model.network.fleets[fleet].limits.max_wait < math.inf:
        return "no fleet would do, as the empty trip to a load takes too long; raise max_wait"
    return f"it needs more than {MAX_DEVICES:,} vehicles; check the units of speed and demand"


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
    own = of_fleet(measures, fleet)
    devices = int(own.devices.item())
    subject = f"a fleet of {count(devices, 'vehicle')}"
    if len(network.fleets) > 1:
        subject = f"fleet {quote(pool.name)} of {count(devices, 'vehicle')}"
    if devices <= limits.reserve:
        return f"{subject} has none left beside its reserve of {limits.reserve}"

    circumstances = ", ".join([f"under {pool.rule} dispatch", *limits.conditions])
    keeps_utilization = limits.utilization_excess(own.peak_utilization)[0] == 0
    if own.peak_stable[0] and keeps_utilization:
        wait = f"{number(own.peak_pickup_wait[0])} {network.time_unit}".strip()
        longest = f"{number(limits.max_wait)} {network.time_unit}".strip()
        return f"{subject} would keep a load waiting for {wait}{when} {circumstances}, over its max_wait of {longest}"

    too_busy = f"{subject} would be {percent(own.peak_utilization[0])} busy{when} {circumstances}"
    if limits.max_utilization < 1:
        return f"{too_busy}, over its max_utilization of {percent(limits.max_utilization)}"
    return too_busy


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

    limits = model.network.fleets[fleet].limits
    alone = measure(np.array([1]))
    fewest = limits.fewest_servers(float(alone.loaded_load[0]))
    ample = _AMPLE_FACTOR * limits.fewest_servers(float(alone.fleet_load[0])) + _AMPLE_EXTRA
    most = min(ample, MAX_DEVICES)

    # Each round tries sizes across the range, and narrows it to the gap below the first that works.
    enough = None
    while fewest <= most:
        ladder = np.geomspace(fewest, most, _SIZES_AT_A_TIME)
        sizes = np.unique(ladder.round().astype(np.int64))
        works = measure(sizes).fleet_overload == 0
        if not works.any():
            break
        first = int(works.argmax())
        enough = int(sizes[first])
        fewest = int(sizes[first - 1]) + 1 if first else enough
        most = enough - 1
    return enough
