"""The compiled part of the simulation. Start reading at `loop`."""
