"""The plant to start from: a shop with part types, or the short form with flows alone."""

from pathlib import Path

from tbsmip.files.save import Target, files_of, format_of, save_tables
from tbsmip.files.writing import examples, guide
from tbsmip.files.writing.documents import json_text
from tbsmip.files.writing.template_tables import flow_tables, shop_tables
from tbsmip.files.writing.template_text import commented_toml
from tbsmip.output import refuse_to_overwrite, write_files


def template_text(flows: bool = False, as_json: bool = False) -> str:
    """The template as TOML with comments, or as JSON. With `flows`, it is the short form."""
    example = examples.FLOWS if flows else examples.SHOP
    if as_json:
        return json_text(examples.filled(example))
    return commented_toml(example)


def write_template(target: Target, force: bool, flows: bool = False) -> list[Path]:
    """Write the template in the target's format, and return its files. Only `force` lets it replace any."""
    for file in files_of(target):
        refuse_to_overwrite(file, force)
    kind = format_of(target)
    if kind in ("toml", "json"):
        path = Path(target)
        text = template_text(flows, as_json=kind == "json")
        write_files({path: text.encode()})
        return [path]
    if flows:
        return save_tables(flow_tables(), target, guide.READ_ME_FLOWS)
    return save_tables(shop_tables(), target, guide.READ_ME)
