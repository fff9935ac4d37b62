"""Laying out a network and a plan for the kernel, and running it."""
