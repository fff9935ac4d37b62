"""Queueing models of the work in process (WIP)."""
