"""The largest input that is accepted."""

MAX_PARTS = 10_000
MAX_STATIONS = 2_000
MAX_STOPS = 5_000
MAX_BATCH = 100_000
MAX_DEVICES = 100_000
MAX_MACHINES = 100_000
MAX_FILE_BYTES = 100_000_000

# Within this range no product in the models can overflow.
SMALLEST_NUMBER = 1e-30
LARGEST_NUMBER = 1e30
