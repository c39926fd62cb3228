"""Which way a bus may drive along each line."""

import re

import numpy as np
import shapely

from demand.arrays import Floats, Mask, sum_by
from demand.readers.context import Notes
from demand.readers.tables import Labels
from transit.streets.centrelines.lines import Lines, matching, plain, where
from transit.streets.centrelines.nearness import as_complex
from transit.streets.centrelines.travel_models import TRUE, nodes_of
from transit.streets.settings import (
    BACKWARDS,
    BOTH,
    CLOSED,
    FORWARDS,
    NO_COLUMN,
    StreetSettings,
    parse_oneway_codes,
    written_codes,
)
from transit.streets.surroundings import Surroundings

OPTION, CODES_OPTION = "streets_oneway", "streets_oneway_codes"
ONEWAY_COLUMN = r".*(oneway|1way|einbahn|sensunique|sentido).*"
DIRECTION_COLUMN = r"dir|direction.*|(traf|trav|flow).*(dir|flow).*|dir(of)?trav.*|flow"
MOST_CODES = 12
WORDS = {
    FORWARDS: "ft f fromto forward forwards with w yes y true t oneway oneway1 positive + ab",
    BACKWARDS: "tf tofrom backward backwards against a reverse reversed r negative - -1 ba",
    BOTH: "b both bi bidirectional twoway 2way tw no n false 0 bothdirections",
    CLOSED: "closed nv x",
}
COMPASS = {"n": (0, 1), "e": (1, 0), "s": (0, -1), "w": (-1, 0)}
COMPASS_CODE = re.compile(r"([nesw])(b|orth|ast|outh|est)?(bound)?")
BUS_REACH_M = 12
# So many lines must bear witness, and so large a share of them agree.
FEWEST_WITNESSES, AGREEING = 5, 0.8


def read_directions(
    lines: Lines, names: Labels, settings: StreetSettings, around: Surroundings, notes: Notes
) -> tuple[Mask, Mask]:
    """Whether each line is open forwards, as it is drawn, and backwards."""
    stated = lines.stated_column(OPTION, settings.streets_oneway, notes)
    if stated is None and not settings.streets_oneway_codes and (links := _as_links(lines, notes)):
        return links
    column = notes.read_as[OPTION] = stated or _oneway_column(lines)
    if column == NO_COLUMN:
        if stated is None:
            text = f"No column of {lines.table.name} marks one-way streets, so all are two-way."
            notes.assume(OPTION, text, notes.menus[OPTION], NO_COLUMN)
        return np.ones(len(lines), bool), np.ones(len(lines), bool)

    labels = lines.codes(column)
    told = parse_oneway_codes(settings.streets_oneway_codes or "")
    if not told and _is_compass(labels):
        return _by_compass(lines, labels)
    meanings = _plain_meanings(labels) | told
    if unknown := [code for code in labels.texts if code not in meanings]:
        if told or len(labels.texts) > MOST_CODES:
            guessed, reason = dict.fromkeys(unknown, BOTH), "as nothing is known of them"
        else:
            guessed, reason = _guessed(lines, labels, meanings, names, around)
        meanings |= guessed
        listed = written_codes(dict(list(guessed.items())[:MOST_CODES]))
        text = f'One-way codes in "{column}" are read as {listed}, {reason}.'
        notes.assume(CODES_OPTION, text, (), listed)
    used = {code: meanings[code] for code in labels.texts[:MOST_CODES] if code}
    notes.read_as[CODES_OPTION] = written_codes(used)
    forwards, backwards = (
        where(labels, (code for code in meanings if meanings[code] in (way, BOTH)))
        for way in (FORWARDS, BACKWARDS)
    )
    return forwards, backwards


def _as_links(lines: Lines, notes: Notes) -> tuple[Mask, Mask] | None:
    """For a network of directed links: by GMNS's columns, or where most have an opposite."""
    nodes = nodes_of(lines)
    flags = [lines.numbers(column) for column in lines.columns_like("dirflag")]
    if directed := lines.columns_like("directed"):
        notes.read_as[OPTION] = directed[0]
        is_oneway = where(lines.codes(directed[0]), TRUE)
    elif nodes.are_paired():
        text = (
            f"Most links of {lines.table.name} have an opposite, so each is driven one way, and "
            "one with no opposite is a one-way street."
        )
        notes.assume(OPTION, text, notes.menus[OPTION], "")
        is_oneway = np.ones(len(lines), bool)
    elif flags and not lines.columns_like(ONEWAY_COLUMN):
        notes.read_as[OPTION] = lines.columns_like("dirflag")[0]
        is_oneway = np.abs(flags[0]) == 1
    else:
        return None
    is_drawn_backwards = flags[0] == -1 if flags else np.zeros(len(lines), bool)
    if nodes.are_numbered:
        # Some files draw both links of a pair alike, whichever way each runs.
        places = as_complex(lines.ends_m.round())
        drawn = nodes.ends.min(axis=1) + 1j * nodes.ends.max(axis=1), places[:, 0]
        _, alike, count = np.unique(
            np.column_stack(drawn).view(float), axis=0, return_inverse=True, return_counts=True
        )
        is_oneway &= ~(nodes.has_opposite() & (count[alike] > 1))
    return ~is_oneway | ~is_drawn_backwards, ~is_oneway | is_drawn_backwards


def _oneway_column(lines: Lines) -> str:
    for column in lines.columns_like(ONEWAY_COLUMN):
        if len(lines.codes(column).texts) <= MOST_CODES:
            return column
    for column in lines.columns_like(DIRECTION_COLUMN):
        labels = lines.codes(column)
        # Many files have a column of this name for the N of N Main St.
        is_known = where(labels, [*_plain_meanings(labels), "1", "2"])
        if not _is_compass(labels) and is_known.mean() > 0.999 and any(labels.texts):
            return column
    return NO_COLUMN


def _is_compass(labels: Labels) -> bool:
    return len({code[0] for code in labels.texts if COMPASS_CODE.fullmatch(code)}) > 2


def _by_compass(lines: Lines, labels: Labels) -> tuple[Mask, Mask]:
    heading = [
        COMPASS[label[0]] if COMPASS_CODE.fullmatch(label) else (0, 0) for label in labels.texts
    ]
    along = (np.array(heading)[labels.codes] * _chords(lines)).sum(axis=1)
    return along >= 0, along <= 0


def _chords(lines: Lines) -> Floats:
    return lines.ends_m[:, 1] - lines.ends_m[:, 0]


def _plain_meanings(labels: Labels) -> dict[str, str]:
    """Of the codes that mean the same everywhere."""
    words = {word: meaning for meaning, listed in WORDS.items() for word in listed.split()}
    codes = set(labels.texts)
    if codes >= {"f", "t"} or codes >= {"b", "t"}:
        # With B for both, F and T are from and to. By themselves they are false and true.
        words |= {"t": BACKWARDS} if "b" in codes else {"f": BOTH}
    elif codes <= {"f", ""}:
        words["f"] = FORWARDS if "" in codes else BOTH
    if codes <= {"", "0", "1", "-1"} and codes != {"1"}:
        words["1"] = FORWARDS
    spelled = {code: code if code in words else plain(code) for code in codes}
    return {code: words[word] for code, word in spelled.items() if word in words} | {"": BOTH}


def _guessed(
    lines: Lines, labels: Labels, known: dict[str, str], names: Labels, around: Surroundings
) -> tuple[dict[str, str], str]:
    """Meanings for the other codes, and the grounds for them."""
    counts = np.bincount(labels.codes)
    by_count = [labels.texts[code] for code in np.argsort(-counts, kind="stable")]
    unknown = [code for code in by_count if code not in known]
    guessed = {}
    if by_count[0] in unknown:
        guessed[unknown.pop(0)] = BOTH
    if not unknown:
        return guessed, "since most streets are two-way"

    reason = "since lines are mostly drawn the way that traffic runs"
    witnesses = {
        "by the way that today's buses drive": _bus_votes(lines, around),
        "by the bounds in the streets' names": _name_votes(lines, names),
    }
    for grounds, votes in witnesses.items():
        for code in [label for label in unknown if label not in guessed]:
            cast = votes[where(labels, [code]) & ~np.isnan(votes)]
            for meaning, vote in ((FORWARDS, 1), (BACKWARDS, -1), (BOTH, 0)):
                if len(cast) >= FEWEST_WITNESSES and (cast == vote).mean() >= AGREEING:
                    guessed[code], reason = meaning, grounds
    for code in [label for label in unknown if label not in guessed]:
        taken = {(known | guessed).get(label) for label in labels.texts}
        guessed[code] = next((way for way in (FORWARDS, BACKWARDS) if way not in taken), BOTH)
    return guessed, reason


def _bus_votes(lines: Lines, around: Surroundings) -> Floats:
    """1 where buses pass forwards only, -1 backwards only, 0 both ways, and NaN where none do."""
    votes = np.full(len(lines), np.nan)
    paths = [path for path in around.bus_paths if len(path) > 1]
    if not paths:
        return votes
    in_metres = [1000 * np.column_stack(lines.projection.to_km(*path.T)) for path in paths]
    steps = np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in in_metres])
    middles = shapely.line_interpolate_point(lines.shapes, 0.5, normalized=True)
    tree = shapely.STRtree(shapely.linestrings(steps))
    line, step = tree.query(middles, "dwithin", BUS_REACH_M)
    drawn, driven = _chords(lines)[line], steps[step, 1] - steps[step, 0]
    along = (drawn * driven).sum(axis=1)
    is_parallel = np.abs(along) > 0.9 * np.hypot(*drawn.T) * np.hypot(*driven.T)
    forwards, backwards = (
        sum_by(line, is_parallel & (sign * along > 0), len(lines)) > 0 for sign in (1, -1)
    )
    return np.where(forwards | backwards, 1.0 * forwards - backwards, votes)


def _name_votes(lines: Lines, names: Labels) -> Floats:
    """As for buses, from names like I 90 (EB)."""
    votes = np.full(len(lines), np.nan)
    for letter, heading in COMPASS.items():
        is_named = matching(names, re.compile(rf"\b{letter}(b|\w+bound)\b", re.IGNORECASE))
        votes[is_named] = np.sign(_chords(lines)[is_named] @ heading)
    return votes
