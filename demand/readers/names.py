"""Guess what a column holds from the names that such columns usually have."""

import re
import unicodedata
from collections.abc import Sequence


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


ENDS = {
    "origin": _words(
        "o origin origins orig org ori origem origen origine from home h residence start pickup "
        "pu source src entry board boarding departure production von quelle"
    ),
    "destination": _words(
        "d destination destinations dest dst des destino to work w workplace end dropoff do "
        "target exit alight alighting arrival attraction nach ziel"
    ),
}
AXES = {
    "x": _words("x lon lng long longitude easting east"),
    "y": _words("y lat latitude northing north"),
}
ID_WORDS = _words("id ids zone zona taz code geocode geoid no number node tract block")
TIME_WORDS = _words("time datetime date timestamp at hour started ended")
COUNT_WORDS = _words(
    "trips trip count counts total all flow flows volume demand n jobs passengers pax riders "
    "ridership commuters journeys viagens viajes anzahl fahrten value weight s000"
)
MEASURE_WORDS = _words(
    "year month week day route line distance dist km miles length minutes min seconds speed fare "
    "cost price amount age percent share"
)
COUNT_FILLERS = _words("number of num no per hour hr day daily od")
RESIDENT_WORDS = _words("residents resident population pop inhabitants workers productions")
JOB_WORDS = _words("jobs job employment emp employees attractions")
TOTAL_WORDS = _words("total totals totais totales sum summe gesamt")
ROW_NUMBER_NAMES = _words("objectid fid oid gid ogcfid origfid index rowid")

_PARTS = [*ENDS["origin"], *ENDS["destination"]]
_TAILS = [*AXES["x"], *AXES["y"], *ID_WORDS, "locationid", "time", "date"]
# Names run together, such as "otaz" or "STARTLAT"; "blklatdd" is the LODES crosswalk's.
RUN_TOGETHER = re.compile(
    f"({'|'.join(sorted(_PARTS))})({'|'.join(sorted(_TAILS))})|[a-z]+?(lat|lon)dd|([xy])coord"
)


def words_of(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain).lower()
    spaced = re.sub(r"(pick|drop)[^a-z]?(up|off)", r"\1\2", spaced)
    words: list[str] = []
    for word in re.findall(r"[a-z0-9]+", spaced):
        found = None if word in ("day", "hour") else RUN_TOGETHER.fullmatch(word)
        words += filter(None, found.groups()) if found else [word]
    return words


def squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def having(columns: Sequence[str], *groups: frozenset[str]) -> list[str]:
    """The columns whose name has a word from every group."""
    return [name for name in columns if all(group & {*words_of(name)} for group in groups)]


def coordinate_column(columns: Sequence[str], axis: str, end: str | None = None) -> str | None:
    found = having(columns, AXES[axis], *([ENDS[end]] if end else []))
    if not found and end:
        numbered = {word + ("1" if end == "origin" else "2") for word in AXES[axis]}
        found = [name for name in columns if squashed(name) in numbered]
    # Where a table has both, degrees need no coordinate system to be stated.
    degrees = having(found, _words("lon lng long longitude lat latitude"))
    return next(iter(degrees or found), None)


def id_columns(columns: Sequence[str], end: str) -> list[str]:
    """The columns that may name one end's zone, the likeliest first."""
    other = AXES["x"] | AXES["y"] | TIME_WORDS
    found = [name for name in having(columns, ENDS[end]) if not other & {*words_of(name)}]
    return sorted(found, key=lambda name: (not having([name], ID_WORDS), len(words_of(name))))


def count_columns(columns: Sequence[str]) -> list[str]:
    """The columns whose whole name says "trips": "trip_count" does, "total_amount" does not."""
    known = COUNT_WORDS | COUNT_FILLERS
    return [name for name in having(columns, COUNT_WORDS) if {*words_of(name)} <= known]


def may_count(name: str) -> bool:
    """Whether a numeric column with this name could be trips, as "bus" could and "year" not."""
    other = ID_WORDS | TIME_WORDS | AXES["x"] | AXES["y"] | MEASURE_WORDS
    words = {*words_of(name)}
    return bool(words & {"trips", "riders", "passengers"}) or not (
        other & words or squashed(name).endswith(("id", "duration"))
    )


def is_all(value: str) -> bool:
    words = words_of(value)
    return len(words) <= 2 and bool({*words[:1]} & (TOTAL_WORDS | {"all"}))


def is_total(label: str) -> bool:
    words = {*words_of(label)}
    return bool(words & TOTAL_WORDS) and len(words) <= 2


def names_trips(row: Sequence[str]) -> bool:
    """Whether a row reads as the header of a table of trips."""
    origins, destinations = (having(row[:100], ends) for ends in ENDS.values())
    return bool({*origins} - {*destinations}) and bool({*destinations} - {*origins})


def names_points(row: Sequence[str]) -> bool:
    x, y = (coordinate_column(row[:100], axis) for axis in AXES)
    return x is not None and y is not None and x != y


def names_activity(row: Sequence[str]) -> bool:
    residents, jobs = having(row[:100], RESIDENT_WORDS), having(row[:100], JOB_WORDS)
    return bool(residents) and bool({*jobs} - {*residents})
