"""Finished runs on disk: one small JSON file each, under a folder for the code and libraries that made them."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from tbsmip.errors import InputError
from tbsmip.output import written_whole
from tbsmip.studies.running.fingerprints import code_fingerprint, digest
from tbsmip.studies.running.job import Record

# Digests are cut to these lengths, which keeps paths short. An entry's checksum covers its whole key.
_FOLDER_NAME_LENGTH = 20
_FILE_NAME_LENGTH = 40


def default_folder() -> Path:
    """The folder that TBSMIP_CACHE names, or else one in the user's cache folder."""
    import platformdirs

    chosen = os.environ.get("TBSMIP_CACHE")
    if chosen:
        return Path(chosen)
    return platformdirs.user_cache_path("tbsmip", appauthor=False) / "runs"


class Cache:
    """The records of jobs by their keys. An entry that is cut short, altered or misplaced counts as absent.

    Attributes:
        warning: Why runs cannot be kept, once a write has failed.
    """

    def __init__(self, folder: Path) -> None:
        self._root = folder
        self.warning: str | None = None

    def read(self, key: str, libraries: Sequence[str]) -> Record | None:
        """A job's record, if one is kept that was made with these libraries."""
        try:
            text = self._path(key, libraries).read_text(encoding="utf-8")
            entry = json.loads(text)
            record = Record.from_json(json.dumps(entry["record"]))
            is_intact = entry["check"] == _checksum(key, libraries, record)
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return record if is_intact else None

    def write(self, key: str, record: Record) -> None:
        """Keep a job's record. A failure only sets `warning`, so that a full disk does not end the study."""
        libraries = record.environment.libraries
        entry = {"check": _checksum(key, libraries, record), "record": json.loads(record.to_json())}
        path = self._path(key, libraries)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with written_whole(path) as draft:
                draft.write_text(json.dumps(entry), encoding="utf-8")
        except (OSError, InputError):
            self.warning = f"cannot keep runs in {self._root}, so this study could not resume; choose another --cache"

    def _path(self, key: str, libraries: Sequence[str]) -> Path:
        folder = digest(*libraries)[:_FOLDER_NAME_LENGTH]
        return self._root / folder / f"{key[:_FILE_NAME_LENGTH]}.json"


def _checksum(key: str, libraries: Sequence[str], record: Record) -> str:
    return digest(key, code_fingerprint(), *libraries, record.to_json())
