"""The plant to start from."""

from pathlib import Path

from tbsmip.files.output import refuse_to_overwrite, write_files
from tbsmip.files.plant_file import read_plant
from tbsmip.files.save import Target, files_of, format_of, save_data

TEMPLATE = Path(__file__).with_name("template.toml")


def write_template(target: Target, force: bool) -> list[Path]:
    files = files_of(target)
    for each in files:
        refuse_to_overwrite(each, force)
    if format_of(target) == "toml":
        write_files({files[0]: TEMPLATE.read_bytes()})  # With its comments.
        return files
    return save_data(read_plant(TEMPLATE, []).to_dict(), target)
