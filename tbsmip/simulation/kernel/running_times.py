"""The time for which a machine runs on a load, or on a whole lot. Setups and repairs are not part of it."""

import numpy as np

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.scrap import scrapped_by
from tbsmip.simulation.kernel.stages import WORK, subkey_index
from tbsmip.simulation.kernel.state import Inputs
from tbsmip.simulation.kernel.streams import gamma, subkey


@inlined
def work_on_load(inputs: Inputs, key: np.uint64, stop: np.void, scrapped: int) -> float:
    """Draw the time for all the parts of a load that has lost so many of its batch, but not all."""
    share_left = 1.0
    if inputs.has_routings is not None and scrapped:
        share_left = 1 - scrapped / stop["batch"]
    return gamma(key, stop["work"] * share_left, stop["work_scv"] / share_left)


@inlined
def running_time_of_lot(inputs: Inputs, load: np.void) -> float:
    """The running time that a load's whole lot will take at its present stop, even for the loads still to come."""
    here = inputs.stops[load["stop"]]
    total = 0.0
    for number in range(here["loads"]):
        stop_id = here["full_stop"] if number + 1 < here["loads"] else here["short_stop"]
        stop = inputs.stops[stop_id]
        load_key = subkey(load["lot_key"], number)
        scrapped = scrapped_by(load_key, stop["batch"], load["hazard"])
        if scrapped < stop["batch"]:
            work_key = subkey(load_key, subkey_index(load, stop_id, WORK))
            total += stop["load_time"] + work_on_load(inputs, work_key, stop, scrapped)
    return total
