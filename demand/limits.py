"""How much input is accepted. docs/reference/demand.md lists the same figures."""

from demand.errors import InputError

MEGABYTE = 1024**2

MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_FILES = 24
MAX_UNPACKED_BYTES = 4096 * MEGABYTE
# Real tables shrink 5 to 50 times. Far beyond that, the refusal need not wait for 4 GB to unpack.
MAX_UNPACK_RATIO = 300
UNPACK_RATIO_FROM_BYTES = 512 * MEGABYTE
# JSON is parsed in memory, at about ten times its size.
MAX_JSON_BYTES = 200 * MEGABYTE
MAX_LINE_BYTES = 2 * MEGABYTE
MAX_ROWS = 20_000_000
MAX_COLUMNS = 500
MAX_ZONES = 1_000_000
MAX_MATRIX_ZONES = 5_000
MAX_SHEET_CELLS = 20_000_000
MAX_CELLS = 1_000_000
MAX_STRIPS_A_SIDE = 2_000
# An outline is routed pair by pair, so its work grows with the square of the cells.
MAX_OUTLINE_CELLS = 50_000


def check_count(count: float, limit: int, what: str, name: str, mend: str) -> None:
    if count > limit:
        raise InputError(f"{name} is over the limit of {limit:,} {what}. {mend}")


def check_size(size_bytes: int, limit_bytes: int, name: str, state: str = "") -> None:
    what = f"MB {state}".strip()
    mend = "Cut it down to the area, period and columns that you need."
    check_count(size_bytes / MEGABYTE, limit_bytes // MEGABYTE, what, name, mend)
