"""How a load or a ticket passes from stage to stage, and where the random time of each stage comes from."""

import numpy as np

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import join
from tbsmip.simulation.kernel.state import FREE_LIST, RECOUNTED, UNUSED, State
from tbsmip.simulation.kernel.streams import subkey

# The random times that a load may draw at each stop.
WORK = 0
REPAIRS = 1
EMPTY_TRIP = 2
LOADED_TRIP = 3
_DRAWS_AT_A_STOP = 4
# A load's scrap has a subkey beyond those of all stops. Each branch then moves the load on to a fresh range of them.
SCRAP_SUBKEY = 2**33
SUBKEYS_OF_A_PASS = 2**34


@inlined
def enter_stage(state: State, load_id: int, stop_id: int, stage: int, now: float) -> None:
    """Tally the time that a load or a ticket spent in its last stage, and put it in this stage at this stop."""
    load = state.loads[load_id]
    counted_since = max(load["since"], state.clock[0]["counted_from"])
    ended = load["stop"], load["stage"]
    state.tally.time[ended] += now - counted_since
    state.tally.exits[ended] += 1
    if load["scrapped"]:
        state.tally.scrapped_time[ended] += load["scrapped"] * (now - counted_since)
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
    state.loads[load_id]["scrapped"] = 0
    join(state.unused, FREE_LIST, load_id)


@inlined
def recount(state: State, load_id: int, scrapped: int, now: float) -> None:
    """End a load's stage with the parts that it had, and say how many of its batch it lacks from now on."""
    change_stage(state, load_id, RECOUNTED, now)
    state.loads[load_id]["scrapped"] = scrapped


@inlined
def parts_in(load: np.void, stop: np.void) -> int:
    """The parts that a load has left at this stop of its route."""
    return int(np.int64(stop["batch"]) - np.int64(load["scrapped"]))


@inlined
def key_to(load: np.void, draw: int) -> np.uint64:
    """The key to one of a load's random times at its present stop, such as `WORK`."""
    return subkey(load["key"], subkey_index(load, load["stop"], draw))


@inlined
def subkey_index(load: np.void, stop_id: int, draw: int) -> int:
    """The subkey of a random time at a stop, on this load's present pass. All loads of its lot have the same."""
    return load["draw_offset"] + stop_id * _DRAWS_AT_A_STOP + draw
