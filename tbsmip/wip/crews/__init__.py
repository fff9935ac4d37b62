"""What a shortage of workers adds to the stations' waits, in both models. docs/crews.md derives it.

Start with `crew_queues`. It takes the work from `crew_work`, and a machine's wait for a worker from `worker_waits`.
"""
