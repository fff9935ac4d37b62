"""The fitted constants of the crews' queues."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CrewConstants:
    """Fitted to the WIP and the waits of 2,249 generated cells and shops, and to the capacities of 1,690 of them.

    Those were simulated without fleets. Too low a capacity counted as the worse error, as it calls a stable plant
    overloaded. `python -m benchmarks.fit_crews` fits the constants anew, on fewer plants and without the capacities.

    Attributes:
        first_wait: A lot that finds its machine free waits this many times as long as a random request would.
        first_wait_within_crew: What that factor gains for a lot that comes from another machine of the same crew.
        lockstep: How readily steady machines fall into step, and so keep out of each other's way.
        lockstep_within_crew: What that gains where they pass lots to each other.
        drift: How far a difference in their rates of lots undoes it.
        backlog_time: The residual stays in which a crew clears the requests that came during one stay.
        backlog_decay: How much that time falls as the attended share of a lot's time rises.
        backlog_overlap: How much it falls where the crew's machines overlap their work on lots of several loads.
        queue_by_rate: The power of a machine's relative rate of lots in the queue that its waits cause.
        share_by_rate: The same power in its station's share of the crew's backlog.
        share_within_crew: How much that share falls for a station that the crew itself feeds.
        repairs: How much of the variance of a machine's repairs comes to its crew as a rush of work.
        schedule: How soon a crew's queue feels that each type is released on a schedule.
        schedule_on_queue: How much more a schedule lowers the chance of a queue at a station with time to spare.
        schedule_on_backlog: Likewise for the backlog of a crew with time to spare.
    """

    first_wait: float = 1.15
    first_wait_within_crew: float = 0.637
    lockstep: float = 0.348
    lockstep_within_crew: float = 7.81
    drift: float = 277.0
    backlog_time: float = 2.84
    backlog_decay: float = 0.431
    backlog_overlap: float = 1.43
    queue_by_rate: float = 1.49
    share_by_rate: float = 6.18
    share_within_crew: float = 3.85
    repairs: float = 2.81
    schedule: float = 6.15
    schedule_on_queue: float = 1.72
    schedule_on_backlog: float = 0.771
