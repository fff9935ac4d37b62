"""Whitt's queueing network analyzer (QNA) of a serial line, as the package line-solver has it."""

import tbsmip


def qna_wip(line: tbsmip.Plant) -> float:
    """The mean number of parts on a plant of `benchmarks.serial_lines`."""
    from line_solver import Gamma, Network, OpenClass, Queue, SchedStrategy, Sink, Source

    # This is the plain Python function. The package's solver classes may fetch and run other engines.
    from line_solver.api.solvers.mva.analyzers import solver_qna

    (part,) = line.parts
    model = Network(line.name)
    source = Source(model, "In")
    machines = [station for station in line.stations if station.kind == "process"]
    queues = [Queue(model, machine.name, SchedStrategy.FCFS) for machine in machines]
    sink = Sink(model, "Out")

    parts = OpenClass(model, part.name)
    source.setArrival(parts, Gamma.fitMeanAndSCV(1 / part.demand, line.release_scv))
    for queue, machine in zip(queues, machines, strict=True):
        queue.setService(parts, Gamma.fitMeanAndSCV(machine.time, machine.scv))
    model.link(Network.serial_routing([source, *queues, sink]))
    return float(solver_qna(model.getStruct()).Q.sum())
