"""Finished runs on disk: one small JSON file each, under a folder for the code that made them."""

import json
import os
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError
from tbsmip.output import written_whole
from tbsmip.studies.running.job import code_fingerprint, digest, library_versions


def default_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("TBSMIP_CACHE") or platformdirs.user_cache_path("tbsmip", appauthor=False) / "runs")


class Cache:
    """An entry that is cut short, altered or misplaced counts as absent. `trouble` says why runs cannot be kept."""

    def __init__(self, folder: Path) -> None:
        self._root = folder
        self._folder = folder / digest(code_fingerprint(), *library_versions())[:20]
        self.trouble: str | None = None

    def read(self, key: str) -> Any:
        """The run's answer, or None."""
        try:
            entry = json.loads(self._path(key).read_text(encoding="utf-8"))
            return entry["answer"] if entry["check"] == _check(key, entry["answer"]) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, key: str, answer: Any) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with written_whole(self._path(key)) as draft:
                draft.write_text(json.dumps({"check": _check(key, answer), "answer": answer}), encoding="utf-8")
        except (OSError, InputError):  # A full disk must not cost the study its answers too.
            self.trouble = f"cannot keep runs in {self._root}, so this study could not resume; choose another --cache"

    def _path(self, key: str) -> Path:
        return self._folder / f"{key[:40]}.json"


def _check(key: str, answer: Any) -> str:
    return digest(key, json.dumps(answer))
