"""`tbsmip template`."""

from importlib.resources import files

from tbsmip.cli.options import Force, Output
from tbsmip.files.output import refuse_to_overwrite, written_whole


def template(output: Output = None, force: Force = False) -> None:
    """Write a commented plant file to start from."""
    text = files("tbsmip.files").joinpath("template.toml").read_text(encoding="utf-8")
    if output is None:
        print(text, end="")
        return
    refuse_to_overwrite(output, force)
    with written_whole(output) as draft:
        draft.write_text(text, encoding="utf-8")
