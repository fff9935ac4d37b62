"""Write a problem as a file for another solver."""

import os
from pathlib import Path

import pyomo.core as pyo

from tbsmip.errors import InputError, quote
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import default_problem
from tbsmip.network.choice import Devices
from tbsmip.output import write_files
from tbsmip.plant.plant import Plant
from tbsmip.solvers.mip.models.form import Form
from tbsmip.solvers.mip.models.minlp_model import minlp
from tbsmip.solvers.mip.models.model_files import lp_text, mps_text, nl_texts
from tbsmip.solvers.mip.surrogate import Surrogate


def export(
    plant: Plant,
    target: str | os.PathLike[str],
    problem: str | Objective | None = None,
    *,
    formulation: str | Form | None = None,
    devices: Devices | None = None,
    common_batch: bool = False,
) -> list[Path]:
    """Write the true problem, or a surrogate that is linearised about a good answer.

    Args:
        plant: The factory.
        target: A .nl, .lp or .mps file. Beside a .nl file, a .col file names its variables.
        problem: As in `solve`: a name or an `Objective`.
        formulation: "minlp", or one of the MIP's. The default is "minlp" for .nl, and else the MIP's own.
        devices: As in `solve`.
        common_batch: As in `solve`.

    Returns:
        The files that were written.

    Raises:
        InputError: If the format cannot hold the formulation, the model cannot be built, or a file cannot be written.
    """
    path = Path(target)
    if problem is None:
        problem = default_problem(plant, devices)
    suffix = path.suffix.lower()
    if suffix not in (".nl", ".lp", ".mps"):
        raise InputError(f"{path}: found the ending {quote(suffix)}; use .nl for the true problem, or .lp or .mps")
    if formulation is None:
        formulation = "minlp" if suffix == ".nl" else Form()
    is_minlp = str(formulation).lower() == "minlp"
    if is_minlp and suffix != ".nl":
        raise InputError(f"{path}: this format cannot hold the MINLP; write a .nl file, or leave out the formulation")

    if is_minlp:
        model = minlp(plant, problem, devices=devices, common_batch=common_batch)
    else:
        model = Surrogate(plant, problem, devices=devices, common_batch=common_batch, formulation=formulation).model
    files = files_of(path)
    contents = [text.encode("ascii") for text in _texts(model, suffix)]
    write_files(dict(zip(files, contents, strict=True)))
    return files


def files_of(target: Path) -> list[Path]:
    """The files that an export to this target writes."""
    if target.suffix.lower() == ".nl":
        return [target, target.with_suffix(".col")]
    return [target]


def _texts(model: pyo.ConcreteModel, suffix: str) -> list[str]:
    """The text of each file, in the order of `files_of`."""
    if suffix == ".nl":
        return list(nl_texts(model))
    if suffix == ".mps":
        return [mps_text(model)]
    return [lp_text(model)]
