"""The discrete-event simulation: its event loop, replications and their statistics."""
