"""Branches. A visit with several ways on has a stop for each, and they differ only in the trip and the next stop.

The way follows from the lot's key and the number of branches behind it. So all loads of a lot take the same one without
having to meet, and so does the same lot under another plan.
"""

import numpy as np

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.stages import SUBKEYS_OF_A_PASS
from tbsmip.simulation.kernel.state import Inputs
from tbsmip.simulation.kernel.streams import subkey, uniform


@inlined
def choose_way(inputs: Inputs, load: np.void, stop_id: int) -> int:
    """The stop that a load makes at a visit, given the first of that visit's stops."""
    stops = inputs.stops
    if inputs.has_routings is None or stops[stop_id]["share_so_far"] == 1:
        return stop_id
    load["draw_offset"] += SUBKEYS_OF_A_PASS  # Every loop has a branch, so no pass draws the times of another.
    chance = uniform(subkey(load["lot_key"], load["draw_offset"]))
    while chance >= stops[stop_id]["share_so_far"]:
        stop_id = stops[stop_id]["other_way"]
    return stop_id
