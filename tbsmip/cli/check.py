"""`tbsmip check`."""

from tbsmip.cli.shared.flags import AsJson, PlantSource
from tbsmip.cli.shared.terminal import print_json, tell


def check(source: PlantSource, as_json: AsJson = False) -> None:
    """Show how a plant's file was read, and what looks wrong in it."""
    from tbsmip.files.checking.check import check as check_plant

    findings = check_plant(source)
    if as_json:
        print_json(findings.to_dict())
    else:
        print(findings, flush=True)
    tell("warning", findings.warnings)
