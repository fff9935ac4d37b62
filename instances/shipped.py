"""The plants that come with the package."""

from pathlib import Path


def shipped_plants() -> dict[str, Path]:
    """The path of each plant's file, by the plant's name, in alphabetical order."""
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem: path for path in paths}
