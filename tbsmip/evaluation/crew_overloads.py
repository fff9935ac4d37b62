"""What to say of a crew whose machines wait so long for it that they cannot keep up, or only just."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from tbsmip.errors import quote
from tbsmip.network.limits import fewest_servers, is_stable
from tbsmip.network.network import Network
from tbsmip.text import count, percent
from tbsmip.wip.crews.crew_estimate import CrewEstimate
from tbsmip.wip.crews.crew_work import CrewWork
from tbsmip.wip.measures import Measures
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.workload import Workload

# The model can miss a crew's capacity by a few percent, which above this share of it moves the WIP by a sixth or more.
_NEAR_OVERLOAD = 0.85
# A crew that takes less than this from its busiest station's capacity is not what limits it.
_NOTICEABLE_LOSS = 0.01
# Where one worker's machines overlap on their lots, the model's WIP is over 15% off in about one cell in seven.
_NOTICEABLE_OVERLAP = 0.05


def crews_short_of_workers(network: Network, measures: Measures) -> Iterator[str]:
    """A sentence for each crew that has time to spare, as its machines have, but with which they cannot keep up."""
    for index, crew in enumerate(network.crews):
        utilization = float(measures.crew_utilization[0, index])
        each_has_time = is_stable(1, max(utilization, busiest_machines(network, measures, index)))
        if not each_has_time or np.isfinite(measures.crew_wait[0, index]):
            continue
        is_own = network.crew == index
        station = network.stations[int(np.argmax(measures.station_utilization[0] * is_own))]
        capacity = 1 / float(measures.crew_saturation[0, index])
        needed = workers_needed(network, measures, index)
        yield (
            f"station {quote(station.name)} would wait so long for crew {quote(crew.name)} that it could meet only "
            f"{percent(capacity)} of the demand, although the crew has work for only {percent(utilization)} of its "
            f"time; the crew needs {needed} instead of {crew.servers}, or less work. That is by the model, which can "
            "miss a crew's capacity by a tenth: advise and simulate measure it"
        )


def crew_caveats(network: Network, measures: Measures) -> Iterator[str]:
    """A warning for each crew that holds its machines back in a way that the model can tell only roughly."""
    for index, crew in enumerate(network.crews):
        saturation = float(measures.crew_saturation[0, index])
        if saturation < busiest_machines(network, measures, index) + _NOTICEABLE_LOSS:
            continue
        if _NEAR_OVERLOAD < saturation < 1:
            yield (
                f"about {percent(1 / saturation - 1)} more demand would overload crew {quote(crew.name)} and its "
                "machines; this near their limit the model is less accurate, so check by simulation"
            )
        elif crew.servers == 1 and crews_under(network, measures).overlap[0, index] > _NOTICEABLE_OVERLAP:
            yield (
                f"the one worker of crew {quote(crew.name)} tends machines that pass the loads of a lot to each "
                "other; the model is less accurate for such a cell, so check by simulation"
            )


def busiest_machines(network: Network, measures: Measures, crew: int) -> float:
    """The greatest utilisation among a crew's stations, without the waits for a worker."""
    own_utilization = measures.station_load[0] / network.machines
    return float(own_utilization[network.crew == crew].max(initial=0.0))


def workers_needed(network: Network, measures: Measures, crew: int) -> str:
    """In words, the fewest workers with whom a crew that is too small and its machines would keep up."""
    if not is_stable(1, busiest_machines(network, measures, crew)):
        load = float(crews_under(network, measures).crew_load[0, crew])
        return f"at least {count(fewest_servers(load), 'worker')}"

    too_few = network.crews[crew].servers
    enough = int(network.machines[network.crew == crew].sum())
    while enough - too_few > 1:
        workers = (too_few + enough) // 2
        crews = list(network.crews)
        crews[crew] = dataclasses.replace(crews[crew], servers=workers)
        estimate = crews_under(dataclasses.replace(network, crews=tuple(crews)), measures)
        if np.isfinite(estimate.crew_wait[0, crew]):
            enough = workers
        else:
            too_few = workers
    return count(enough, "worker")


def crews_under(network: Network, measures: Measures) -> CrewEstimate:
    """A network's crews under the batches and lots of some measures, which need not have any figures of crews."""
    workload = Workload(network)
    return CrewEstimate(CrewWork(workload), Traffic(workload, measures.batches, measures.lots))
