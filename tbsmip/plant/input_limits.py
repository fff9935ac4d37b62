"""The largest input that is accepted."""

MAX_PARTS = 10_000
MAX_STATIONS = 2_000
MAX_FLOWS = 250_000
MAX_VEHICLE_TYPES = 100
MAX_FLEETS = 100
MAX_LOADS_PER_TRIP = 10_000
MAX_STOPS = 5_000
MAX_BRANCHES = 1_000
MAX_BILL_DEPTH = 100
# The mean number of times that a lot may come to one stop, and the least share of the started parts that finish.
MAX_PASSES = 10_000
MIN_YIELD = 1e-6
MAX_CREWS = 1_000
MAX_WORKERS = 100_000
MAX_BATCH = 100_000
MAX_LOT = 10_000_000
MAX_DEVICES = 100_000
MAX_MACHINES = 100_000
MAX_FILE_BYTES = 100_000_000

MOST_ENTRIES = {
    "stations": MAX_STATIONS,
    "parts": MAX_PARTS,
    "flows": MAX_FLOWS,
    "vehicle_types": MAX_VEHICLE_TYPES,
    "fleets": MAX_FLEETS,
    "crews": MAX_CREWS,
}

# Within this range no product in the models can overflow.
SMALLEST_NUMBER = 1e-30
LARGEST_NUMBER = 1e30


def too_many(entries: int, most: int) -> str:
    """The message for a list whose full length is known."""
    return f"{entries:,} entries are more than the limit of {most:,}; use fewer"


def over_limit(things: str, most: int) -> str:
    """The message for a reader that stops at the limit, and so does not know the full count."""
    return f"there are more than the limit of {most:,} {things}; use fewer"
