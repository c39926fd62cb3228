"""The lines of a network that was edited by hand, as a scenario holds them."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from demand.wording import counted
from optimizer.scenario.periods import MOST_PERIODS
from transit.hours import DAY_MIN
from transit.modes import BUS

KEYS = ("lines", "stops")
MOST_LINES, MOST_NEW_STOPS, MOST_CALLS = 2_000, 10_000, 30_000
SHORTEST_HEADWAY_MIN = 1 / 60
MOST_PROBLEMS, MOST_TICKED = 10, 100


def _one_line(text: str) -> str:
    if any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in text):
        raise ValueError("must be plain text on one line")
    return text


def _in_headway_range(headway_min: float) -> float:
    if not SHORTEST_HEADWAY_MIN <= headway_min <= DAY_MIN:
        raise ValueError("must be from 1 second to 24 hours")
    return headway_min


def _zero_or_in_range(headway_min: float) -> float:
    return headway_min and _in_headway_range(headway_min)


Text = Annotated[str, Field(max_length=255), AfterValidator(_one_line)]
Id = Annotated[Text, Field(min_length=1)]
Number = Annotated[float, Field(strict=True)]
Amount = Annotated[Number, Field(ge=0, le=DAY_MIN)]
Call = Annotated[int, Field(strict=True, ge=0)]
Headway = Annotated[Number, AfterValidator(_in_headway_range)]
PeriodHeadway = Annotated[Number, AfterValidator(_zero_or_in_range)]
PeriodHeadways = Annotated[dict[Text, PeriodHeadway], Field(max_length=MOST_PERIODS)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]


class Table(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


class NewStop(Table):
    """A stop that today's feed lacks. A corner has one for each `bearing_deg` of arrival."""

    id: Id
    name: Text = ""
    lon: Longitude
    lat: Latitude
    bearing_deg: Annotated[Number, Field(ge=0, le=360)] | None = None


class StoredPattern(Table):
    """`stops` are ids: the scenario's own, or else the feed's. `share` is of the departures."""

    direction: Annotated[int, Field(strict=True, ge=0, le=1)] = 0
    headsign: Text = ""
    share: Annotated[Number, Field(gt=0, le=1)] = 1
    stops: Annotated[tuple[Id, ...], Field(min_length=2)]
    hop_min: tuple[Amount, ...] | None = None
    hop_km: tuple[Amount, ...] | None = None
    no_boarding: tuple[Call, ...] = ()
    no_alighting: tuple[Call, ...] = ()


class Ticked(Table):
    """The hours that a list of actions gave for one that was made to a line."""

    hr_per_year: Number
    driving_hr_per_year: Number


class StoredLine(Table):
    """With no `patterns` it is today's route of that id, and `feed_check` tells if that changed.

    `headway_min` is for the design hours. `period_headways_min` is by a period's name, and has 0
    where the line does not run.
    """

    id: Id
    name: Text | None = None
    headway_min: Headway | None = None
    period_headways_min: PeriodHeadways = {}
    keep_headway: bool = False
    locked: bool = False
    feed_check: Text | None = None
    straight: bool = False
    long_name: Text = ""
    agency: Text = ""
    colour: Annotated[str, Field(pattern="^([0-9A-Fa-f]{6})?$")] = ""
    route_type: Annotated[int, Field(strict=True, ge=0, le=9999)] = BUS
    patterns: tuple[StoredPattern, ...] = ()
    ticked: Annotated[tuple[Ticked, ...], Field(max_length=MOST_TICKED)] = ()

    def __hash__(self) -> int:
        """Scenarios are keys of caches, and a dictionary has no hash."""
        return hash((self.id, self.headway_min, self.patterns))

    @property
    def busier_share(self) -> float:
        """The sum of the shares in the busier direction: 1, but for rounding."""
        return max(sum(p.share for p in self.patterns if p.direction == way) for way in (0, 1))


# Today's route has these from the feed.
DRAWN_LINE_KEYS = ("straight", "long_name", "agency", "colour", "route_type")


class Edited(Table):
    """The whole network: a route of today's that is not among the lines does not run."""

    lines: tuple[StoredLine, ...] = ()
    stops: tuple[NewStop, ...] = ()

    def as_document(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


def lines_in_brief(document: Mapping[str, Any]) -> str:
    """Their count, and a few letters that tell one version of them from another."""
    if not document.get("lines"):
        return "none"
    text = json.dumps([document.get(key) for key in KEYS], sort_keys=True)
    return f"{len(document['lines']):,}, version {hashlib.sha256(text.encode()).hexdigest()[:4]}"


def parse_edited(document: Mapping[str, Any]) -> tuple[Edited, dict[str, str]]:
    """With its first few problems, each under the place where it is. Tables count from 1."""
    given = {key: document[key] for key in KEYS if document.get(key) is not None}
    for key, most in zip(KEYS, (MOST_LINES, MOST_NEW_STOPS), strict=True):
        if not isinstance(tables := given.get(key, []), list | tuple):
            return Edited(), {key: f"must be a list of tables, each written [[{key}]]."}
        if len(tables) > most:
            return Edited(), {key: f"has {len(tables):,} entries, over the limit of {most:,}."}
    try:
        edited = Edited.model_validate(given)
    except ValidationError as error:
        return Edited(), problems_of(error)
    return edited, dict(list(_conflicts(edited))[:MOST_PROBLEMS])


def problems_of(error: ValidationError) -> dict[str, str]:
    words = {
        "missing": "is missing.",
        "extra_forbidden": "is not a known key.",
        "model_type": "must be a table.",
        "tuple_type": "must be a list.",
        "too_short": "has too few entries.",
        "string_pattern_mismatch": 'must be six hexadecimal digits, like "1F5FBF".',
    }
    problems = {}
    for found in error.errors(include_url=False, include_input=False)[:MOST_PROBLEMS]:
        parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in found["loc"])
        said = found["msg"].removeprefix("Value error, ")
        said = said.replace("Input should", "must").replace("String should", "must")
        if found["type"] == "too_long":
            said = f"has too many entries: the limit is {found['ctx']['max_length']:,}"
        problems["".join(parts).lstrip(".")] = words.get(found["type"], f"{said}.")
    return problems


def _conflicts(edited: Edited) -> Iterator[tuple[str, str]]:
    for key in KEYS:
        for table_id, count in Counter(table.id for table in getattr(edited, key)).items():
            if count > 1:
                yield key, f'has the id "{table_id}" {count} times. Give each its own.'
    calls = sum(len(pattern.stops) for line in edited.lines for pattern in line.patterns)
    if calls > MOST_CALLS:
        yield "lines", f"make {calls:,} calls at stops, over the limit of {MOST_CALLS:,}."
    if edited.stops and not edited.lines:
        yield "stops", "are of no use without [[lines]] that call at them."
    for number, line in enumerate(edited.lines, start=1):
        for key, problem in _line_conflicts(line):
            yield f"lines[{number}].{key}", problem


def _line_conflicts(line: StoredLine) -> Iterator[tuple[str, str]]:
    if line.patterns and line.headway_min is None:
        yield "headway_min", "is missing. A line with patterns of its own needs one."
    for key in DRAWN_LINE_KEYS:
        if not line.patterns and getattr(line, key) != StoredLine.model_fields[key].default:
            yield key, "is only for a line with patterns of its own. Today's has the feed's."
    for number, pattern in enumerate(line.patterns, start=1):
        hops = len(pattern.stops) - 1
        for key in ("hop_min", "hop_km"):
            if (values := getattr(pattern, key)) is not None and len(values) != hops:
                problem = f"needs {counted(hops, 'number')}, one for each hop. It can be left out."
                yield f"patterns[{number}].{key}", problem
        for key in ("no_boarding", "no_alighting"):
            if max(getattr(pattern, key), default=0) > hops:
                yield f"patterns[{number}].{key}", f"counts calls from 0, and the last is {hops}."
    if line.patterns and abs((share := line.busier_share) - 1) > 0.02:
        problem = f"have shares that add up to {share:g} in the busier direction, and not 1."
        yield "patterns", f"{problem} The way back takes direction = 1."
