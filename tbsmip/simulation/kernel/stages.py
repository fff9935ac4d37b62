"""How a load or a ticket passes from stage to stage, and where the random time of each stage comes from."""

import numpy as np

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import join
from tbsmip.simulation.kernel.state import FREE_LIST, UNUSED, State
from tbsmip.simulation.kernel.streams import subkey

# The random times that a load may draw at each stop.
WORK = 0
REPAIRS = 1
EMPTY_TRIP = 2
LOADED_TRIP = 3
_DRAWS_AT_A_STOP = 4


@inlined
def enter_stage(state: State, load_id: int, stop_id: int, stage: int, now: float) -> None:
    """Tally the time that a load or a ticket spent in its last stage, and put it in this stage at this stop."""
    load = state.loads[load_id]
    counted_since = max(load["since"], state.clock[0]["counted_from"])
    ended = load["stop"], load["stage"]
    state.tally.time[ended] += now - counted_since
    state.tally.exits[ended] += 1
    load["stop"] = stop_id
    load["stage"] = stage
    load["since"] = now


@inlined
def change_stage(state: State, load_id: int, stage: int, now: float) -> None:
    """Enter another stage at the same stop."""
    stop_id = state.loads[load_id]["stop"]
    enter_stage(state, load_id, stop_id, stage, now)


@inlined
def retire(state: State, load_id: int, now: float) -> None:
    """End the last stage of a load or a ticket, and free its entry for another."""
    change_stage(state, load_id, UNUSED, now)
    join(state.unused, FREE_LIST, load_id)


@inlined
def key_to(load: np.void, draw: int) -> np.uint64:
    """The key to one of a load's random times at its present stop, such as `WORK`."""
    return subkey(load["key"], load["stop"] * _DRAWS_AT_A_STOP + draw)
