"""The one way in for street files, shared by the browser, the API and the command line."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from demand.arrays import Floats
from demand.errors import AmbiguousInputError, CityQuestionError, InputError
from demand.flows import Flows
from demand.readers.context import Context, Notes
from demand.readers.options import ReadOptions
from demand.readers.reading import File, reading_context
from demand.readers.sources import OtherKinds, open_source
from transit.gtfs.feed import Feed
from transit.streets.centrelines.reading import read_centrelines
from transit.streets.checks import check_streets
from transit.streets.found import Found, report_of
from transit.streets.model import Streets
from transit.streets.osm.overpass import as_pbf, is_overpass_json, refuse_cut_short
from transit.streets.osm.reading import read_osm
from transit.streets.settings import PREFIX, STREET_OPTIONS, StreetSettings
from transit.streets.surroundings import Surroundings

OSM = OtherKinds(
    starts={
        "pbf": rb".{4}\n\tOSMHeader",
        # After any byte-order mark, and in UTF-16 with a zero byte between the letters.
        "osm": rb"[\xef\xbb\xbf\xff\xfe\x00\s]*(<\x00?[?!].*)?<\x00?o\x00?s\x00?m\b",
    },
    suffixes=(".pbf", ".osm"),
)
STREET_LAYER = re.compile(r"street|road|link|cent(er|re)_?line|edge|highway", re.IGNORECASE)
DEFAULTS = StreetSettings()


@dataclass(frozen=True, eq=False)
class StreetReading:
    """`disconnected` are the roads that were left out as such, to be drawn."""

    streets: Streets
    report: dict[str, Any]
    disconnected: list[Floats]

    @property
    def remarks(self) -> list[str]:
        """The assumptions and the warnings, for a reader with no form to answer in."""
        assumed = [
            f"{question['text']} Set {question['option']} in [city] if that is wrong."
            for question in self.report["assumptions"]
        ]
        return [*assumed, *self.report["warnings"]]


def read_streets(
    file: File,
    settings: StreetSettings = DEFAULTS,
    flows: Flows | Sequence[Flows] | None = None,
    feeds: Sequence[Feed] = (),
    progress: Callable[[float, str], None] = lambda share, step: None,
    *,
    in_miles: bool = False,
) -> StreetReading:
    """With a demand or a feed, only the streets around them are kept."""
    around = Surroundings([flows] if isinstance(flows, Flows) else flows or (), feeds)
    options = ReadOptions(
        crs=settings.streets_crs,
        axes=settings.streets_axes,
        layer=settings.streets_layer,
        encoding=settings.streets_encoding,
    )
    notes = Notes()
    with reading_context(file.name, options, notes, progress) as context:
        found = _read_any_layer(file, settings, around, context)
    notes.read_as, notes.menus = _city_keys(notes.read_as), _city_keys(notes.menus)
    notes.questions = [
        replace(question, option=_city_key(question.option)) for question in notes.questions
    ]
    found = replace(found, findings=[*found.findings, *check_streets(found, around, notes.read_as)])
    if credit := settings.streets_credit:
        credit = ", ".join(filter(None, (found.streets.credit, credit)))
        found = replace(found, streets=replace(found.streets, credit=credit))
    return StreetReading(
        found.streets, report_of(found, notes, in_miles=in_miles), found.dropped.lines
    )


def _read_any_layer(
    file: File, settings: StreetSettings, around: Surroundings, context: Context
) -> Found:
    """Of several layers or files, the one that is named like streets needs no asking."""
    try:
        context.progress(0.05, "Opening the file")
        source = open_source(file.path, file.name, "layer", context, OSM)
        refuse_cut_short(source)
        if is_overpass_json(source):
            return read_osm(as_pbf(source, context), around, context)
        if source.kind in OSM.starts:
            return read_osm(source, around, context)
        return read_centrelines(source, settings, around, context)
    except AmbiguousInputError as error:
        question = error.question
    option = _city_key(question.option)
    if option not in STREET_OPTIONS:
        raise InputError(question.text)
    likely = [name for name in question.choices if STREET_LAYER.search(name.rpartition("/")[2])]
    if question.option != "layer" or context.options.layer or len(likely) != 1:
        raise CityQuestionError(option, question.text, question.choices)
    context.options = replace(context.options, layer=likely[0])
    text = f'Of the several in {file.name}, "{likely[0]}" is taken for the streets.'
    context.notes.assume(option, text, question.choices, likely[0])
    return _read_any_layer(file, settings, around, context)


def _city_key(option: str) -> str:
    """The readers that streets share with demand note things under the demand's keys."""
    return PREFIX + option.removeprefix(PREFIX)


def _city_keys(noted: dict[str, Any]) -> dict[str, Any]:
    return {
        _city_key(key): value for key, value in noted.items() if _city_key(key) in STREET_OPTIONS
    }
