"""`tbsmip check`."""

from pathlib import Path
from typing import Annotated

import typer

from tbsmip.cli.shared.flags import AsJson, PlantSource
from tbsmip.cli.shared.terminal import print_json, tell
from tbsmip.errors import InputError

MappingFile = Annotated[
    Path | None,
    typer.Argument(metavar="[FILE]", help="With --save-mapping: a new CSV file, in place of the one beside the plant."),
]
SaveMapping = Annotated[
    bool,
    typer.Option(
        "--save-mapping",
        help="Confirm the guesses in a new file of settings, which every command then reads.",
    ),
]


def check(
    source: PlantSource, as_json: AsJson = False, save_mapping: SaveMapping = False, mapping_file: MappingFile = None
) -> None:
    """Show how a plant's file was read, and what looks wrong in it."""
    from tbsmip.files.checking.check import check as check_plant
    from tbsmip.files.checking.save_mapping import save_mapping as write_mapping

    if mapping_file and not save_mapping:
        raise InputError(f"{mapping_file}: check takes one plant; a second name is the file for --save-mapping")
    findings = check_plant(source)
    saved = write_mapping(source, mapping_file) if save_mapping else None
    if as_json:
        print_json(findings.to_dict() | {"mapping": str(saved) if saved else None})
    else:
        print(findings, flush=True)
    tell("warning", findings.warnings)
    if save_mapping:
        tell("note", [_about_mapping(saved, Path(source))])


def _about_mapping(saved: Path | None, source: Path) -> str:
    from tbsmip.files.tables.mapping import mappings_of, new_mapping

    if saved is None:
        return "nothing was guessed, so no mapping is written"
    if any(saved.samefile(path) for path in mappings_of(source)):
        return f"wrote {saved}; correct any wrong guess in it. Every command now reads it with {source}"
    return f"wrote {saved}; to have it read, name it {new_mapping(source)}, or copy its rows into the plant's settings"
