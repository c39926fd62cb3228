"""How many streets are accepted. docs/reference/streets.md lists the same figures."""

# OpenStreetMap is counted after clipping to the city, and centrelines before.
MAX_WAYS = 2_000_000
MAX_POINTS = 12_000_000
MAX_LINES = 1_000_000
MAX_RESTRICTIONS = 1_000_000
MAX_VIA_LINKS = 40
# Of short pieces of centreline in one square of their length: a tangle would take for ever.
MAX_NEAR_PAIRS = 60_000_000
CUT_DOWN = "Cut the file down to the city."
