"""Driven by the schema alone, so that a key which is only declared cannot be lost in any format."""

import copy
import functools
import random

import pytest

import tbsmip
from tbsmip.plant.schema import KEYS

pytestmark = pytest.mark.filterwarnings("ignore::tbsmip.files.notes.InputWarning")

STATIONS = ["In", "Saw", "Lathe", "Out"]
BASE = {
    "name": "Base",
    "fleet": {"speed": 1.0},
    "costs": {},
    "stations": [{"name": "In", "kind": "io"}, {"name": "Saw"}, {"name": "Lathe"}, {"name": "Out", "kind": "io"}],
    "parts": [{"name": name, "demand": 1.0, "route": STATIONS, "times": [1.0, 2.0]} for name in ("Shaft", "Hub")],
    "flows": [{"from": "Out", "to": "Saw", "trips": 0.5}],
    "vehicle_types": [{"name": "Tugger"}, {"name": "Forklift"}],
    "distances": {"stations": STATIONS, "matrix": [[1.0] * 4] * 4},
}
SHOP = {key: value for key, value in BASE.items() if key in ("name", "costs", "stations", "parts")}
# Two branches after one stop, one to the stop that comes next anyway, and one that is listed out of turn.
BRANCHES = [
    {"after": after, "to": to, "share": share}
    for after, to, share in [(2, 4, 0.25), (2, 2, 0.125), (3, 4, 0.5), (3, 2, 0.0), (1, 3, 1 / 3)]
]
# Many keys are valid only beside others, so the random plants start from one of each kind.
KINDS = [
    BASE,
    BASE | {"fleet": {"speed": 1.0, "tour": STATIONS}, "vehicle_types": [{"name": "Train", "fleet": "fleet"}]},
    BASE
    | {
        "fleets": [
            {"name": "Train", "tour": ["In", "Saw"], "serves": ["Saw", "In"]},
            {"name": "AMR", "carries": ["Shaft", "Hub"], "dispatch": "sttf"},
        ],
        "flows": [{"from": "Out", "to": "Saw", "trips": 0.5, "fleet": "AMR"}],
        "vehicle_types": [{"name": "Cart", "fleet": "AMR"}, {"name": "Tugger", "tour": ["Saw", "In"]}],
    },
    SHOP | {"time_unit": "min", "distances": BASE["distances"] | {"unit": "min"}},
    SHOP
    | {
        "crews": [{"name": "007", "workers": 2}, {"name": "Säge 7", "workers": 1}, {"name": "=A1", "workers": 1}],
        "parts": [
            SHOP["parts"][0] | {"branches": BRANCHES, "components": {"Hub": 2.5, "0042": 1.0}},
            SHOP["parts"][1],
            {"name": "0042", "route": STATIONS, "times": [1.0, 2.0]},
        ],
    },
]
SEEDS = range(20)
EVERY_KEY = [key for keys in KEYS.values() for key in keys.values()]


def random_value(key, rng, depth):
    if depth:
        length = len(STATIONS) if key.table == "distances" else 2
        return [random_value(key, rng, depth - 1) for _ in range(length)]
    if key.kind in ("number", "whole"):
        least, most = max(key.least or 0, 0.01), min(key.most or 1, rng.choice([3, 30, 3000]))
        return rng.uniform(least, most) if key.kind == "number" else rng.randint(max(int(least), 1), int(most))
    options = {"flag": [True, False], "choice": sorted(key.choices.values()), "station": STATIONS}
    return rng.choice(options.get(key.kind, ["min", "m", "Säge 7", "007", "=A1"]))


def entries(data, table):
    found = data if table == "top" else data.get(table, [])
    return found if isinstance(found, list) else [found]


@functools.cache
def random_plant(seed):
    """Give each key in turn a random value, and keep it if the plant is still valid. Some keys need a second turn."""
    rng, data = random.Random(seed), KINDS[seed % len(KINDS)]
    for key in 2 * rng.sample(EVERY_KEY, len(EVERY_KEY)):
        if not entries(data, key.table):
            continue
        changed = copy.deepcopy(data)
        rng.choice(entries(changed, key.table))[key.name] = random_value(key, rng, key.depth)
        try:
            tbsmip.Plant(**changed)
        except tbsmip.InputError:
            continue
        data = changed
    return data


def test_the_random_plants_use_every_key():
    def is_used(key):
        found = [entry.get(key.name) for seed in SEEDS for entry in entries(random_plant(seed), key.table)]
        return any(value is not None and (value != key.default or key.name == "format") for value in found)

    assert [f"{key.table}.{key.name}" for key in EVERY_KEY if not is_used(key)] == []


@pytest.mark.parametrize("target", ["a.toml", "a.json", "a.xlsx", "a"])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_key_survives_every_format(tmp_path, seed, target):
    plant = tbsmip.Plant(**random_plant(seed))
    tbsmip.save(plant, tmp_path / target)
    assert tbsmip.load(tmp_path / target).to_dict() == plant.to_dict()


def test_every_key_explains_itself():
    assert [key.name for key in EVERY_KEY if not key.help.endswith(".")] == []
