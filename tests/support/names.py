"""A plant whose names would be markup, mathematics or formulas if they were not kept as text."""

import json

import tbsmip

TITLE, UNIT = "</title><i>$_$ {{ 7*7 }}", "<u>$m^$"
STATIONS = {"Saw": "<b>", "Lathe": "[red]", "Mill": "$x$", "Wash": "=1+1"}
PARTS = {"Shaft": "<script>alert(1)</script>", "Flange": "$\\frac{$", "Housing": "=2+2", "Bar": "Größe\x1b[2J"}


def oddly_named(**changes):
    text = json.dumps(tbsmip.load("workshop").to_dict())
    for plain, odd in (STATIONS | PARTS | {"Workshop": TITLE, "min": UNIT}).items():
        text = text.replace(json.dumps(plain), json.dumps(odd))
    return tbsmip.Plant(**json.loads(text)).replace(**changes)
