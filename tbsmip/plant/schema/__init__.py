"""Every key of the plant file, by table. Readers, writers, templates and the manual all derive from `KEYS`."""

from tbsmip.plant.schema.entries import TABLES, TopLevel
from tbsmip.plant.schema.keys import Key, keys_of

KEYS: dict[str, dict[str, Key]] = {"top": keys_of("top", TopLevel)}
KEYS |= {table: keys_of(table, entry) for table, entry in TABLES.items()}
