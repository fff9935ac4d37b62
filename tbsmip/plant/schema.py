"""Every key of the plant file, by table. Readers, writers, templates and the manual all derive from this."""

from tbsmip.plant.entries import TABLES
from tbsmip.plant.keys import Key, keys_of
from tbsmip.plant.plant import Plant

KEYS: dict[str, dict[str, Key]] = {"top": keys_of("top", Plant)}
KEYS |= {table: keys_of(table, entry) for table, entry in TABLES.items()}
