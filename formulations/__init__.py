"""What is minimised, subject to what. State an `Objective`, subclass `Problem`, or write any `Formulation`."""

from tbsmip.formulations.linear_problems import P1, P2, P3
from tbsmip.formulations.objective import Costs, Objective
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.lazy import refuse_bare_import

refuse_bare_import(__name__)

__all__ = ["P1", "P2", "P3", "Costs", "Formulation", "Objective", "Problem"]
