"""Write a plant to a file."""

import json
import os
from pathlib import Path

import tomli_w

from tbsmip.files.output import written_whole
from tbsmip.plant.plant import Plant


def plant_text(plant: Plant, as_json: bool = False) -> str:
    data = plant.to_dict()
    return json.dumps(data, ensure_ascii=False) + "\n" if as_json else tomli_w.dumps(data)


def save(plant: Plant, target: str | os.PathLike[str]) -> None:
    """Write a plant in the format that the target's suffix names."""
    path = Path(target)
    with written_whole(path) as draft:
        draft.write_text(plant_text(plant, path.suffix.lower() == ".json"), encoding="utf-8")
