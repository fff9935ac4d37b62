"""The discrete-event simulation. Start reading at `simulate`.

Each part imports only those that are listed before it:

- `kernel` is the compiled event loop.
- `runs` lays out a network and a plan for the kernel, and plays runs of them.
- `run_length` decides how long a replication warms up, and how long it counts.
- `results` turns what the runs tallied into means, intervals and records.
- `experiment` takes one scenario from its pilot run through its replications.
- `at_peak` plays it again at the fleets' peak.
- `limit_checks` holds the plant's limits against these experiments, and `describe` makes a `Simulation` of all.
"""
