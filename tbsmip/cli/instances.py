"""`tbsmip instances`."""

from tbsmip.cli.options import AsJson
from tbsmip.cli.terminal import print_json
from tbsmip.text import table


def instances(as_json: AsJson = False) -> None:
    """List the shipped plants."""
    from tbsmip.files.load import load
    from tbsmip.instances.shipped import shipped_plants

    plants = {name: load(path) for name, path in shipped_plants().items()}
    rows = [(name, p.name, len(p.parts), len(p.stations), p.fleet.devices) for name, p in plants.items()]
    keys = ("name", "title", "parts", "stations", "devices")
    if as_json:
        print_json({"instances": [dict(zip(keys, row, strict=True)) for row in rows]})
    else:
        print(table([key.capitalize() for key in keys], rows, text_columns=2))
