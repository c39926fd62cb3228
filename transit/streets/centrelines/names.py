"""Which column names the streets, and what a name gives away."""

import re

import numpy as np

from demand.readers.context import Notes
from demand.readers.tables import Labels
from transit.streets.centrelines.lines import Lines, matching, plain
from transit.streets.settings import NO_COLUMN

OPTION = "streets_name"
NAME_COLUMN = re.compile(
    r"(full|st|str|street|road|rd|link|seg|segment)*(na|nam|name|nm|label)\d?|(full)?street|road|"
    r"nom.*|nazwa|naam|stra(ss|ß)e.*|logradouro|calle"
)
# These name another street, or a part of this one's name.
OTHER_COLUMN = re.compile(r"(from|to|alt|cross|left|right|old).*|.*(type|suffix|class|id)")
STREET_WORD = re.compile(
    r"\b(st|street|ave?|avenue|rd|road|dr|drive|ln|lane|blvd|way|ct|pl|hwy|rua|rue|calle|via|"
    r"avenida|ulica)\b|(stra(ss|ß)e|weg|straat|gatan|vej)\b",
    re.IGNORECASE,
)
_QUARTER = r"( \(?[nsew]{1,2}b?\)?)?$"
MOTORWAY = re.compile(
    rf"\b(fwy|freeway|expy|expressway|motorway|beltway|tollway|thruway){_QUARTER}|"
    rf"^(i|ih|interstate)[- ]+\d[\d/-]*{_QUARTER}",
    re.IGNORECASE,
)
RAMP = re.compile(r"\b(on|off)?ramp\b|\bslip road\b", re.IGNORECASE)
BRIDGE = re.compile(
    rf"\b(brg|bridge|viaduct|overpass|flyover|tunl|tunnel){_QUARTER}", re.IGNORECASE
)
ALLEY = re.compile(r"\b(alley|aly|driveway)\b", re.IGNORECASE)
ROUTE_NUMBER = re.compile(
    r"^(\w+ )?(i|sr|us|hwy|rte|route|highway)[- ]+\d+( \w+)?$|^$", re.IGNORECASE
)


def read_names(lines: Lines, stated: str | None, notes: Notes) -> Labels:
    """The first text is blank."""
    column = lines.stated_column(OPTION, stated, notes) or _name_column(lines)
    notes.read_as[OPTION] = column
    if column == NO_COLUMN:
        return Labels(np.zeros(len(lines), np.int32), [""])
    labels = lines.texts(column)
    texts = [_readable(text) for text in labels.texts]
    return Labels(labels.codes + 1, ["", *texts]) if texts[0] else Labels(labels.codes, texts)


def _name_column(lines: Lines) -> str:
    def score(column: str) -> float:
        labels = lines.texts(column)
        worded = matching(labels, re.compile(r"[^\W\d]")).mean()
        if NAME_COLUMN.fullmatch(plain(column)):
            return worded + matching(labels, STREET_WORD).mean() + (worded > 0)
        phrases = matching(labels, re.compile(" ")) & matching(labels, STREET_WORD)
        return phrases.mean() if phrases.mean() > 0.5 else 0

    columns = [
        column for column in lines.table.columns if not OTHER_COLUMN.fullmatch(plain(column))
    ]
    scores = {column: score(column) for column in columns}
    best = max(scores, key=scores.__getitem__, default=NO_COLUMN)
    return best if scores.get(best) else NO_COLUMN


def _readable(name: str) -> str:
    """E WASHINGTON AVE as E Washington Ave. Quarters and route letters keep their capitals."""
    name = "".join(filter(str.isprintable, " ".join(name.split())))
    if not name.isupper():
        return name
    kept = r"[NS][EW]|[NSEW]B|US|USH|STH|CTH|SR"
    return re.sub(
        r"[\w']+",
        lambda word: word[0] if re.fullmatch(kept, word[0]) else word[0].capitalize(),
        name,
    )
