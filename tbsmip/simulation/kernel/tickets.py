"""Tickets keep the loads of a lot together.

A lot of several loads has a ticket at each machine that one of its loads has reached. The ticket queues for the
machine, and holds it until all the loads are done. Each ticket points to the lot's next, so that a later load finds the
ticket that the first one opened.
"""

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import NOBODY, join, take_first
from tbsmip.simulation.kernel.stages import enter_stage, retire
from tbsmip.simulation.kernel.state import FREE_LIST, GATHERING, HELD, Inputs, State


@inlined
def new_ticket(state: State, stop_id: int, stage: int, now: float) -> int:
    """Open a ticket at a stop, and return its index."""
    ticket_id = take_first(state.unused, FREE_LIST)
    ticket = state.tickets[ticket_id]
    ticket["arrived"] = 0
    ticket["done"] = 0
    ticket["moved_on"] = 0
    ticket["next"] = NOBODY
    enter_stage(state, ticket_id, stop_id, stage, now)
    return ticket_id


@inlined
def join_lot(inputs: Inputs, state: State, load_id: int, stop_id: int, now: float) -> int:
    """Hold a load that arrives at a machine with the others of its lot, and return their ticket."""
    load = state.loads[load_id]
    previous = state.tickets[load["ticket"]]
    if previous["next"] == NOBODY:
        previous["next"] = new_ticket(state, stop_id, GATHERING, now)
    ticket_id = previous["next"]
    leave_ticket(inputs, state, load_id, now)

    load["ticket"] = ticket_id
    enter_stage(state, load_id, stop_id, HELD, now)
    join(state.held, ticket_id, load_id)
    state.tickets[ticket_id]["arrived"] += 1
    return ticket_id


@inlined
def leave_ticket(inputs: Inputs, state: State, load_id: int, now: float) -> None:
    """Note that a load no longer needs its present ticket. The lot's last load to do so frees the ticket."""
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    ticket = state.tickets[load["ticket"]]
    ticket["moved_on"] += 1
    if ticket["moved_on"] == stop["loads"]:
        retire(state, load["ticket"], now)
