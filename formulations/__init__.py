"""What is minimised, subject to what. Subclass `Problem`, or write any object that is a `Formulation`."""

from tbsmip.formulations.problem import Problem
from tbsmip.formulations.protocol import Formulation
from tbsmip.formulations.published import P1, P2, P3

__all__ = ["P1", "P2", "P3", "Formulation", "Problem"]
