"""A Pyomo model as text in the LP, MPS or NL format."""

import io
import re
import tempfile
from pathlib import Path

import pyomo.core as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.base.var import VarData
from pyomo.repn.plugins.lp_writer import LPWriter

# Names are cut to this length, because the programs that read the files limit it.
_LONGEST_NAME = 80


def lp_for_backend(model: pyo.ConcreteModel) -> tuple[str, dict[str, VarData]]:
    """The LP file with Pyomo's own short names, and the variable that each name stands for."""
    stream = io.StringIO()
    written = LPWriter().write(model, stream)
    components = written.symbol_map.bySymbol
    variables = {name: each for name, each in components.items() if each.is_variable_type()}
    return stream.getvalue(), variables


def lp_text(model: pyo.ConcreteModel) -> str:
    """The LP file, with names that follow the model's own."""
    stream = io.StringIO()
    LPWriter().write(model, stream, labeler=_ReadableNames())
    return stream.getvalue()


def mps_text(model: pyo.ConcreteModel) -> str:
    """The MPS file, with names that follow the model's own."""
    from pyomo.repn.plugins.mps import ProblemWriter_mps

    writer = ProblemWriter_mps()
    options = {"labeler": _ReadableNames(), "skip_objective_sense": True}  # CBC misreads the section for the sense.
    with tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        path = Path(folder, "model.mps")
        writer(model, str(path), lambda capability: True, options)
        return path.read_text(encoding="ascii")


def nl_texts(model: pyo.ConcreteModel) -> tuple[str, str]:
    """The NL file, which has no names, and the .col file, which lists the variables' names."""
    from pyomo.repn.plugins.nl_writer import NLWriter

    stream = io.StringIO()
    written = NLWriter().write(model, stream, linear_presolve=False, scale_model=False)
    name_of = _ReadableNames()
    lines = [name_of(variable) + "\n" for variable in written.variables]
    return stream.getvalue(), "".join(lines)


class _ReadableNames:
    """Names each component with only the letters and digits of its Pyomo name, since the formats allow little else.

    Where two names would then be the same, the later one gets a number.
    """

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: ComponentData) -> str:
        name = re.sub(r"[^A-Za-z0-9]+", "_", component.name)
        name = name[:_LONGEST_NAME].strip("_")
        while name in self._taken:
            name += f"_{len(self._taken)}"
        self._taken.add(name)
        return name
