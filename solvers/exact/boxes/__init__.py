"""Boxes of candidates, and the breakpoints at which their bounds are computed."""
