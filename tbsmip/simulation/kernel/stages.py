"""How a load passes from stage to stage, and where its luck in each comes from."""

import numpy as np

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.state import State
from tbsmip.simulation.kernel.streams import subkey

# What a load draws at each stop.
_DRAWS = WORK, REPAIRS, EMPTY_TRIP, LOADED_TRIP = range(4)
_DRAWS_A_STOP = len(_DRAWS)


@inlined
def enter(state: State, number: int, stop: int, stage: int, now: float) -> None:
    """Book the time that a load or a ticket spent in its last stage, and put it in the next."""
    load = state.loads[number]
    state.tally.time[load["stop"], load["stage"]] += now - max(load["since"], state.clock[0]["counted_from"])
    state.tally.exits[load["stop"], load["stage"]] += 1
    load["stop"], load["stage"], load["since"] = stop, stage, now


@inlined
def switch(state: State, number: int, stage: int, now: float) -> None:
    """Enter the next stage at the same stop."""
    enter(state, number, state.loads[number]["stop"], stage, now)


@inlined
def luck(load: np.void, draw: int) -> np.uint64:
    """The key to one of a load's random times at its present stop."""
    return subkey(load["key"], load["stop"] * _DRAWS_A_STOP + draw)
