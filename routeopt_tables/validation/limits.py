"""The sizes and magnitudes that a model may have. docs/validation.md gives the reasons."""

MAX_PLACES = 20_000
MAX_SHIPMENTS = 100_000
MAX_VEHICLES = 20_000
MAX_LOAD_TYPES = 1_000
MAX_TYPE_RULES = 100_000

# Products of a cost with a load, a distance and a count must stay finite.
MAX_NUMBER = 1e100
MAX_DETOUR_RATIO = 1e6
# A start load and all demands of one type together must fit a signed 64-bit integer.
MAX_TOTAL_LOAD = 10**18
LAST_SECOND = 253_402_300_799

DEFAULT_MAX_ERRORS = 100
MOST_MAX_ERRORS = 10_000
