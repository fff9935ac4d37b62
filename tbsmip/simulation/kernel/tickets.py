"""A lot of several loads has a ticket at each machine that it has reached. Each ticket leads to the next."""

from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import NOBODY, join, take_first
from tbsmip.simulation.kernel.stages import enter, switch
from tbsmip.simulation.kernel.state import ALL, GATHERING, HELD, UNUSED, Inputs, State


@inlined
def new_ticket(state: State, stop: int, stage: int, now: float) -> int:
    number = take_first(state.unused, ALL)
    ticket = state.tickets[number]
    ticket["arrived"], ticket["done"], ticket["moved_on"], ticket["next"] = 0, 0, 0, NOBODY
    enter(state, number, stop, stage, now)
    return number


@inlined
def join_lot(inputs: Inputs, state: State, number: int, stop: int, now: float) -> int:
    """Hold an arriving load with the others of its lot, and return their ticket."""
    load = state.loads[number]
    before = state.tickets[load["ticket"]]
    if before["next"] == NOBODY:
        before["next"] = new_ticket(state, stop, GATHERING, now)
    ticket = before["next"]
    leave_ticket(inputs, state, number, now)
    load["ticket"] = ticket
    enter(state, number, stop, HELD, now)
    join(state.held, ticket, number)
    state.tickets[ticket]["arrived"] += 1
    return ticket


@inlined
def leave_ticket(inputs: Inputs, state: State, number: int, now: float) -> None:
    """The load has no more need of its ticket. After the lot's last load, nobody has."""
    load = state.loads[number]
    ticket = state.tickets[load["ticket"]]
    ticket["moved_on"] += 1
    if ticket["moved_on"] == inputs.stops[load["stop"]]["loads"]:
        switch(state, load["ticket"], UNUSED, now)
        join(state.unused, ALL, load["ticket"])
