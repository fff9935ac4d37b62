"""The plants that come with the package."""

from pathlib import Path


def shipped_plants() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
