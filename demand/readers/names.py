"""What a column's name hints at. A hint is weighed against the values, and never decides alone."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache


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

# Words that say "trips" even beside others, as "total" and "value" do not.
TRAVELLER_WORDS = _words(
    "trips flows passengers pax riders ridership commuters journeys boardings viagens viajes "
    "fahrten weight wt wgt expansion gewicht peso poids"
)
MONEY_WORDS = _words("fare fares cost price amount fee tip tips toll tolls tax surcharge revenue")
RATE_WORDS = _words("percent pct share rate ratio density dens avg average moe error")
DENSITY = re.compile(
    r"dens|dichte|(\b|pop|emp|job)den\b|"
    r"(\b|pop|per)(sq|square)?(km|kilomet\w+|mi|miles?|ha|hectares?|acres?)\b"
)
CODE_WORDS = _words("type flag index idx seq sequence fips key nr")
NOT_POSITION_WORDS = MEASURE_WORDS | MONEY_WORDS | RATE_WORDS | TRAVELLER_WORDS
# The times of an order, which come before the trip or after it.
BOOKING_WORDS = _words("booked booking request requested created updated modified ordered")

# How much a word says about the end of a trip that a column holds.
PLAIN, ANCHOR, FAINT = 4, 2, 1
# A home is an origin only for want of a better one: surveys list it beside each trip's own.
_ANCHORS = _words("home h residence work w workplace")
_STEMS = (
    ("origin", PLAIN, r"orig(?!fid)|start|from|depart|board|quell|herkunft|von(?=bez)"),
    ("destination", PLAIN, r"dest|arriv|alight|ended|ziel|to(?=zone|node|stop|taz)|nach(?=bez)"),
    ("origin", ANCHOR, r"resid|domic|wohn|woon"),
    ("destination", ANCHOR, r"travail|trabaj|trabalh|lavor|arbeit|werk"),
)
_FAINT_PAIRS = {
    "origin": _words("s a 1 i in on first"),
    "destination": _words("e t b 2 j out off last"),
}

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


@lru_cache(maxsize=4096)
def tokens(name: str) -> tuple[str, ...]:
    """A name's words, with numbers apart as in "pop2020", and without the d of "d'origine"."""
    words = words_of(re.sub(r"\b[dDlL]['’]", "", name))
    return tuple(part for word in words for part in re.findall(r"[a-z]+|\d+", word))


def has(name: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint([*words_of(name), *tokens(name)])


@dataclass(frozen=True)
class EndHint:
    """`small` words, like "d" and "do", are also ordinary words of some language."""

    end: str | None = None
    strength: int = 0
    small: bool = False


def _word_hint(word: str) -> EndHint:
    for end, words in ENDS.items():
        if word in words:
            return EndHint(
                end, ANCHOR if word in _ANCHORS else PLAIN, len(word) <= 2 or word == "des"
            )
    for end, strength, stems in _STEMS:
        if re.match(stems, word):
            return EndHint(end, strength)
    faint = (EndHint(end, FAINT, True) for end, words in _FAINT_PAIRS.items() if word in words)
    return next(faint, EndHint())


def end_hints(name: str, beside: str = "") -> list[EndHint]:
    """What each word hints at, but for those that the name `beside` it has too."""
    own = (word for word in tokens(name) if word not in tokens(beside) and not name.isdigit())
    return [hint for hint in map(_word_hint, own) if hint.end]


def end_hint(name: str, beside: str = "") -> EndHint:
    """The hint of the name's weightiest word, unless another as weighty says the opposite."""

    def weight(hint: EndHint) -> tuple[bool, int]:
        return not hint.small, hint.strength

    hints = end_hints(name, beside)
    best = max(hints, key=weight, default=EndHint())
    disputed = any(weight(hint) == weight(best) and hint.end != best.end for hint in hints)
    return EndHint() if disputed else best


def axis_hint(name: str) -> tuple[str, str, bool] | None:
    """The axis that a name hints at, the rest of the name, and whether it speaks of degrees."""
    patterns = (
        ("x", True, r"(\w*?)(?:lon|lng|long|longitud\w*|lengtegraad|la(?:e?)nge(?:ngrad)?)"),
        ("y", True, r"(\w*?)(?:lat|latitud\w*|breedtegraad|breite(?:ngrad)?)"),
        ("x", False, r"([osdeab]?)(?:x|xkoord|east|easting)"),
        ("y", False, r"([osdeab]?)(?:y|ykoord|north|northing)"),
    )
    words = tokens(name)
    for axis, in_degrees, pattern in patterns:
        for index, word in enumerate(words):
            if found := re.fullmatch(pattern, word):
                rest = [*words[:index], found[1], *words[index + 1 :]]
                return axis, " ".join(filter(None, rest)), in_degrees
    return None


def squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def is_density(name: str) -> bool:
    """Like POPDEN, jobs_per_acre or Residents/km²."""
    return bool(DENSITY.search(" ".join(tokens(name))))


def having(columns: Sequence[str], *groups: frozenset[str]) -> list[str]:
    """The columns whose name has a word from every group."""
    return [name for name in columns if all(has(name, group) for group in groups)]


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
