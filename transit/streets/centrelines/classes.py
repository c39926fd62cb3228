"""What kind of road each line is: by its column's words, or else by how the roads run."""

import re
from dataclasses import dataclass

import numpy as np

from demand.arrays import Ints, Mask, sum_by
from demand.readers.context import Notes
from demand.readers.tables import Labels
from transit.streets.assembly import Draft
from transit.streets.centrelines import names as named
from transit.streets.centrelines.class_words import RAMP, meaning_of
from transit.streets.centrelines.lines import Lines, matching, plain, where
from transit.streets.centrelines.strokes import stroke_lengths_km
from transit.streets.model import RoadClass
from transit.streets.settings import (
    NO_COLUMN,
    StreetSettings,
    parse_class_codes,
    written_codes,
)

OPTION, CODES_OPTION = "streets_class", "streets_class_codes"
CLASS_COLUMN = (
    r"(func|fun|fed|hwy|road|rd|street|st|carto|f)\w{0,6}(cla?s{1,2}|cl|class).*|class|mtfcc|"
    r"(ft|fc|frc|nfc|fcc)\d*|fsystem|factype|facilityt.*|ftype|(link|road|rd)type.*|highway|"
    r"hierarchy|category"
)
SPEED_COLUMN = r"speedl.*|speed|maxspeed|postedsp.*|spdl.*|freespeed"
MOST_CODES = 60
# The shares of a city's road length that are taken for main roads, and for those with collectors.
MAIN_SHARE, THROUGH_SHARE = 0.18, 0.38
SHORTEST_MAIN_KM, SHORTEST_COLLECTOR_KM = 2.0, 1.0
# A file with fewer main roads and collectors than this has not told them from other streets.
FEWEST_THROUGH_SHARE = 0.12
MOTORWAY_SPEED_RATIO = 1.75


@dataclass(frozen=True, eq=False)
class Classes:
    """`meanings` are those of the codes that are known before the streets are joined."""

    column: str
    labels: Labels
    meanings: dict[str, str]
    guessed: list[str]
    is_ramp: Mask
    is_motorway: Mask

    def are(self, meaning: str) -> Mask:
        return where(
            self.labels, (code for code, meant in self.meanings.items() if meant == meaning)
        )

    def by_line(self, ranked: dict[str, str] | None = None) -> Ints:
        meanings = self.meanings | (ranked or {})
        known = RoadClass.__members__
        by_code = [
            known.get(meanings.get(label, "").upper(), RoadClass.LOCAL)
            for label in self.labels.texts
        ]
        road_class = np.array(by_code, np.int8)[self.labels.codes]
        road_class[self.is_ramp | self.is_motorway] = RoadClass.MOTORWAY
        return road_class


def read_classes(
    lines: Lines, names: Labels, is_oneway: Mask, settings: StreetSettings, notes: Notes
) -> Classes:
    column = lines.stated_column(OPTION, settings.streets_class, notes) or _class_column(lines)
    notes.read_as[OPTION] = column
    is_ramp, is_motorway = matching(names, named.RAMP), matching(names, named.MOTORWAY)
    if column == NO_COLUMN:
        blank = Labels(np.zeros(len(lines), np.int32), [""])
        return Classes(column, blank, {}, [], is_ramp, is_motorway)

    labels = lines.codes(column)
    meanings = {code: meaning for code in labels.texts if (meaning := meaning_of(code))}
    meanings |= parse_class_codes(settings.streets_class_codes or "")
    guessed = [code for code in labels.texts if code and code not in meanings]
    is_fast = _is_fast(lines) & (is_oneway | ~is_oneway.any())
    signs = {
        RAMP: is_ramp,
        "motorway": is_motorway | is_fast,
        "service": matching(names, named.ALLEY),
    }
    for meaning, holds in signs.items():
        for code, share in zip(labels.texts, lines.share_by_code(labels, holds), strict=True):
            if code in guessed and share > 0.6:
                meanings.setdefault(code, meaning)

    def coded(*wanted: str) -> Mask:
        return where(labels, (code for code, meant in meanings.items() if meant in wanted))

    is_ramp = coded(RAMP) | (is_ramp & coded("motorway"))
    return Classes(column, labels, meanings, guessed, is_ramp, coded("motorway") & ~is_ramp)


def _class_column(lines: Lines) -> str:
    """Words are trusted before codes, under whatever name their column has."""
    coded, best, best_score = [], NO_COLUMN, 0.0
    for column in lines.table.columns:
        if len(lines.table.labels(column).texts) > MOST_CODES:
            continue
        labels = lines.codes(column)
        is_named = bool(re.fullmatch(CLASS_COLUMN, plain(column)))
        is_name = bool(named.NAME_COLUMN.fullmatch(plain(column)))
        meanings = {code: meaning for code in labels.texts if (meaning := meaning_of(code))}
        share = where(labels, meanings).mean()
        is_telling = is_named or (len(set(meanings.values())) > 1 and not is_name)
        if is_telling and share > 0.5 and share + is_named > best_score:
            best, best_score = column, share + is_named
        if is_named and len(set(labels.texts) - {""}) > 1:
            coded.append(column)
    return coded[0] if best == NO_COLUMN and coded else best


def _is_fast(lines: Lines) -> Mask:
    """Against the usual speed, since a file does not say whether it is in miles."""
    for column in lines.columns_like(SPEED_COLUMN):
        speed = lines.numbers(column)
        if (speed > 0).mean() > 0.5:
            return speed >= MOTORWAY_SPEED_RATIO * np.median(speed[speed > 0])
    return np.zeros(len(lines), bool)


def final_classes(draft: Draft, classes: Classes, settings: StreetSettings, notes: Notes) -> Ints:
    """For each link, now that it can be seen how far each street runs."""
    streets = draft.streets
    stroke_km, km = stroke_lengths_km(streets), streets.length_km * streets.drivable
    code, size = classes.labels.codes[draft.line], len(classes.labels.texts)
    code_km = sum_by(code, km, size)
    reach = sum_by(code, km * np.log(stroke_km + 0.01), size) / np.maximum(code_km, 1e-9)
    unknown = set(classes.guessed) - set(classes.meanings)
    ranked, above_km = (
        {},
        km[np.isin(streets.road_class, (RoadClass.MAIN, RoadClass.COLLECTOR))].sum(),
    )
    for number in np.argsort(-reach, kind="stable"):
        if classes.labels.texts[number] in unknown and code_km[number]:
            share = (above_km + code_km[number] / 2) / km.sum()
            above_km += code_km[number]
            rank = np.searchsorted([MAIN_SHARE, THROUGH_SHARE], share)
            ranked[classes.labels.texts[number]] = ("main", "collector", "local")[rank]
    _note_codes(classes, ranked, notes)

    road_class = classes.by_line(ranked)[draft.line]
    is_through = np.isin(road_class, (RoadClass.MAIN, RoadClass.COLLECTOR))
    if km[is_through].sum() >= FEWEST_THROUGH_SHARE * km.sum() or settings.streets_class_codes:
        return road_class
    is_local = road_class == RoadClass.LOCAL
    order = np.argsort(-stroke_km, kind="stable")
    above = (km[is_through].sum() + (km * is_local)[order].cumsum()) / km.sum()
    before = road_class.copy()
    for wanted, share, shortest_km in (
        (RoadClass.COLLECTOR, THROUGH_SHARE, SHORTEST_COLLECTOR_KM),
        (RoadClass.MAIN, MAIN_SHARE, SHORTEST_MAIN_KM),
    ):
        # Streets as long as the first that does not fit stay out with it.
        longer_than_km = stroke_km[order][above > share].max(initial=0)
        road_class[is_local & (stroke_km > max(shortest_km, longer_than_km))] = wanted
    if settings.streets_class is None and (road_class != before).any():
        lack = "No column gives road classes"
        if classes.column != NO_COLUMN:
            lack = f'"{classes.column}" marks few main roads'
        text = f"{lack}, so the longest unbroken streets are taken for main roads and collectors."
        notes.assume(OPTION, text, notes.menus[OPTION], classes.column)
    return road_class


def _note_codes(classes: Classes, ranked: dict[str, str], notes: Notes) -> None:
    meanings = classes.meanings | ranked
    used = {
        code: meanings.get(code, "local").replace(RAMP, "motorway")
        for code in classes.labels.texts[:MOST_CODES]
        if code
    }
    if used:
        notes.read_as[CODES_OPTION] = written_codes(used)
    if listed := written_codes({code: used[code] for code in classes.guessed if code in used}):
        text = (
            f'Road classes in "{classes.column}" are read as {listed}, by their names, their '
            "speeds and how far their streets run."
        )
        notes.assume(CODES_OPTION, text, (), listed)
