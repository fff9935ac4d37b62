"""A template as TOML with comments."""

import textwrap

from tbsmip.files.writing import guide
from tbsmip.files.writing.documents import toml_pair
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.entries import Part
from tbsmip.plant.schema.keys import Key

_OPENING = """\
# A plant for tbsmip. Change the values, then run: tbsmip check FILE, and tbsmip advise FILE
# A bare number is in the units below. Others are converted: "30 s", "1.5 m/s", "400 / day".
"""
_FURTHER_KEYS = "# Further keys, all optional. The manual's page on the plant file explains them.\n"

# The layout, in characters: where a comment starts beside its key, the label of a list of keys, and a whole line.
_COMMENT_COLUMN = 26
_LABEL_WIDTH = 15
_LINE_WIDTH = 116


def commented_toml(example: Data) -> str:
    """An example as TOML that explains its keys, and ends with a list of the further ones."""
    blocks = [_OPENING + _entry_text("top", example, set())]
    for table, content in example.items():
        explained: set[str] = set()
        if isinstance(content, dict):
            lines = _entry_text(table, content, explained)
            blocks.append(f"[{table}]\n{lines}")
        elif isinstance(content, list):
            for entry in content:
                lines = _entry_text(table, entry, explained)
                blocks.append(f"[[{table}]]\n{lines}")
    blocks.append(_further_keys_text(example))
    return "\n".join(blocks)


def _entry_text(table: str, entry: Data, explained: set[str]) -> str:
    """The lines of one entry. A key is explained where it first stands, and is then added to `explained`."""
    text = ""
    for name, value in entry.items():
        key = KEYS[table].get(name)
        if key is None:
            continue
        line = _key_line(key, value)
        if name in explained or name == "name":
            text += f"{line}\n"
        else:
            text += _with_comment(line, guide.meaning_in_a_template(key))
        explained.add(name)
    return text


def _key_line(key: Key, value: object) -> str:
    """The line that sets a key. A blank key stands as a comment, with its default if it has one."""
    if value is not None:
        return toml_pair(key.name, value).rstrip()
    if key.default is not None:
        return "# " + _key_line(key, key.default)
    return f"# {key.name} ="


def _with_comment(line: str, comment: str) -> str:
    """Put the comment beside the line, or above a long one."""
    if len(line) >= _COMMENT_COLUMN:
        return _wrapped(comment, "# ", "# ") + f"{line}\n"
    first_start = line.ljust(_COMMENT_COLUMN) + "# "
    later_start = " " * _COMMENT_COLUMN + "# "
    return _wrapped(comment, first_start, later_start)


def _further_keys_text(example: Data) -> str:
    text = _FURTHER_KEYS
    further_tables = []
    for table in KEYS:
        if table == "top" or table in example:
            names = [key.name for key in guide.further_keys(example, table)]
            if table == "parts":
                names += [name for name in Part.model_fields if name not in KEYS["parts"]]
            text += _labelled_list(table, names)
        else:
            further_tables.append(table)
    return text + _labelled_list("tables", further_tables)


def _labelled_list(label: str, names: list[str]) -> str:
    if not names:
        return ""
    first_start = f"#   {label}:".ljust(_LABEL_WIDTH)
    later_start = "#".ljust(_LABEL_WIDTH)
    return _wrapped(", ".join(names), first_start, later_start)


def _wrapped(text: str, first: str, later: str) -> str:
    lines = textwrap.fill(text, _LINE_WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)
    return f"{lines}\n"
