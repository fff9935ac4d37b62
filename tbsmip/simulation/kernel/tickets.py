"""Tickets keep the loads of a lot together.

A lot of several loads has a ticket at each machine that one of its loads has reached. The ticket queues for the
machine, and holds it until all the loads are done. Each ticket points to the lot's next, so that a later load finds the
ticket that the first one opened. A lot that comes back to a machine in a loop has a second ticket there.

A lot reaches a machine only after it has got the one before, and keeps that until it is through. So whatever a ticket
waits for is sure to come, and lots cannot lock each other out.
"""

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, join, take_first
from tbsmip.simulation.kernel.stages import enter_stage, retire
from tbsmip.simulation.kernel.state import FREE_LIST, GATHERING, HELD, Inputs, State


@inlined
def new_ticket(state: State, stop_id: int, stage: int, ended: int, now: float) -> int:
    """Open a ticket at a stop, for a lot of which so many loads have `ended`, and return its index."""
    ticket_id = take_first(state.unused, FREE_LIST)
    ticket = state.tickets[ticket_id]
    ticket["arrived"] = ended
    ticket["done"] = ended
    ticket["moved_on"] = ended
    ticket["ended"] = ended
    ticket["is_set_up"] = False
    ticket["next"] = NOBODY
    enter_stage(state, ticket_id, stop_id, stage, now)
    return ticket_id


@inlined
def join_lot(inputs: Inputs, state: State, load_id: int, stop_id: int, now: float) -> int:
    """Hold a load that arrives at a machine with the others of its lot, and return their ticket."""
    load = state.loads[load_id]
    previous = state.tickets[load["ticket"]]
    if previous["next"] == NOBODY:
        previous["next"] = new_ticket(state, stop_id, GATHERING, previous["ended"], now)
        previous_stop = state.loads[load["ticket"]]["stop"]
        state.tickets[previous["next"]]["loads_to_start"] = _loads_to_start(inputs, previous_stop, stop_id)
    ticket_id = previous["next"]
    leave_ticket(inputs, state, load["ticket"], now)

    load["ticket"] = ticket_id
    enter_stage(state, load_id, stop_id, HELD, now)
    join(state.held, ticket_id, load_id)
    state.tickets[ticket_id]["arrived"] += 1
    return ticket_id


@inlined
def leave_ticket(inputs: Inputs, state: State, ticket_id: int, now: float) -> None:
    """Note that one of a lot's loads no longer needs a ticket. The last to do so frees it."""
    stop = inputs.stops[state.loads[ticket_id]["stop"]]
    ticket = state.tickets[ticket_id]
    ticket["moved_on"] += 1
    if ticket["moved_on"] == stop["loads"]:
        retire(state, ticket_id, now)


@inlined
def _loads_to_start(inputs: Inputs, previous_stop: int, stop_id: int) -> int:
    """The loads that a lot must have at a stop before it joins the queue, given where it had its last ticket."""
    stop = inputs.stops[stop_id]
    from_visit = inputs.stops[previous_stop]["visit"]
    feed = stop["first_feed"]
    while feed < stop["last_feed"] and inputs.feeds[feed]["from_visit"] != from_visit:
        feed = INDEX(feed + 1)
    return inputs.feeds[feed]["loads_to_start"]
