"""How large a feed may be. docs/reference/feeds.md lists the same figures."""

from demand.limits import MEGABYTE

MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 3072 * MEGABYTE
MAX_FEEDS = 50
MAX_NESTING = 3
MAX_ENTRIES = 20_000
MAX_ROWS = {"stop_times": 20_000_000, "shapes": 20_000_000, "stops": 200_000, "routes": 20_000}
MAX_OTHER_ROWS = 3_000_000
MAX_REPEATED_TRIPS = 3_000_000
MEND = "Cut the feed down to the area and the dates that you need."
