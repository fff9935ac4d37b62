"""Hooks for mkdocs: the README becomes the site's first page, and the API page follows from the public names."""

import importlib
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    readme = re.sub(r"\[([^]]*)\]\((?!docs/|https?:)[^)]*\)", r"\1", readme)  # The site holds nothing outside docs/.
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    markdown = markdown.replace("](../README.md", "](index.md")
    if page.file.src_uri != "api.md":
        return markdown
    return re.sub(r"^## `([\w.]+)`\n\n[^\n]*", _entries, markdown, flags=re.MULTILINE)


def _entries(heading: re.Match[str]) -> str:
    package = importlib.import_module(heading[1])
    things = (getattr(package, name) for name in package.__all__)
    return "\n\n".join([f"## `{heading[1]}`", *(f"::: {thing.__module__}.{thing.__name__}" for thing in things)])
