"""The fitted constants of the crews' queues."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CrewConstants:
    """Fitted by `python -m benchmarks.fit_crews`.

    Attributes:
        first_wait: A lot that finds its machine free waits this many times as long as a random request would.
        first_wait_within_crew: What that factor gains for a lot that comes from another machine of the same crew.
        lockstep: How readily steady machines fall into step, and so keep out of each other's way.
        lockstep_within_crew: What that gains where they pass lots to each other.
        drift: How far a difference in their rates of lots undoes it.
        build_up: How much such a difference hastens new requests once the worker has left a machine.
        backlog_time: The residual stays in which a crew clears the requests that came during one stay.
        backlog_decay: How much that time falls as the attended share of a lot's time rises.
        queue_by_rate: The power of a machine's relative rate of lots in the queue that its waits cause.
        share_by_rate: The same power in its station's share of the crew's backlog.
        share_within_crew: How much that share falls for a station that the crew itself feeds.
    """

    first_wait: float = 1.18
    first_wait_within_crew: float = 0.7
    lockstep: float = 0.26
    lockstep_within_crew: float = 6.1
    drift: float = 100.0
    build_up: float = 1.8
    backlog_time: float = 5.3
    backlog_decay: float = 1.54
    queue_by_rate: float = 1.57
    share_by_rate: float = 3.9
    share_within_crew: float = 3.1
