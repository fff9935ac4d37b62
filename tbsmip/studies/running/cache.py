"""Finished runs on disk: one small JSON file each, under a folder for the code that made them."""

import json
import os
from pathlib import Path

from tbsmip.errors import InputError
from tbsmip.output import written_whole
from tbsmip.studies.running.fingerprints import code_fingerprint, digest, library_versions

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
    """The outputs of jobs by their keys. An entry that is cut short, altered or misplaced counts as absent.

    Attributes:
        warning: Why runs cannot be kept, once a write has failed.
    """

    def __init__(self, folder: Path) -> None:
        version = digest(code_fingerprint(), *library_versions())
        self._root = folder
        self._folder = folder / version[:_FOLDER_NAME_LENGTH]
        self.warning: str | None = None

    def read(self, key: str) -> object:
        """A job's output as plain data, or None if it is not kept."""
        try:
            text = self._path(key).read_text(encoding="utf-8")
            entry = json.loads(text)
            output = entry["answer"]
            is_intact = entry["check"] == _checksum(key, output)
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return output if is_intact else None

    def write(self, key: str, output: object) -> None:
        """Keep a job's output. A failure only sets `warning`, so that a full disk does not end the study."""
        entry = {"check": _checksum(key, output), "answer": output}
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with written_whole(self._path(key)) as draft:
                draft.write_text(json.dumps(entry), encoding="utf-8")
        except (OSError, InputError):
            self.warning = f"cannot keep runs in {self._root}, so this study could not resume; choose another --cache"

    def _path(self, key: str) -> Path:
        return self._folder / f"{key[:_FILE_NAME_LENGTH]}.json"


def _checksum(key: str, output: object) -> str:
    return digest(key, json.dumps(output))
