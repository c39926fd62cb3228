"""What the labels around a matrix say about its rows."""

import re
from dataclasses import dataclass

from demand.readers import names

# A label with one of these is a title: "Work trips" says what is counted, not what rows are.
TITLE_WORDS = (
    names.COUNT_WORDS
    | names.TRAVELLER_WORDS
    | {"matrix", "table", "journey", "travel", "model", "survey", "census", "choice"}
)
# "Work" is also a purpose of travel. Alone, it labels a side only as a place.
PLACE = re.compile("place|zon|area|taz|district|tract|lieu|lugar|local|luogo|ort|platz|gemeinde")
MAX_LABEL_WORDS = 5
OPPOSITE = {"origin": "destination", "destination": "origin"}


@dataclass(frozen=True)
class Clue:
    """`rows_are` is "origin" or "destination", or None where the label is not understood."""

    label: str
    rows_are: str | None
    is_sure: bool


def clues(head: list[list[str]], row: int, column: int) -> list[Clue]:
    """`row` holds the column ids, and `column` the row ids."""
    header = head[row]
    below = head[row + 1]
    corner = " ".join(filter(None, header[: column + 1]))
    found = []
    own_row = "" if any(below[column + 1 :]) else " ".join(filter(None, below))
    if own_row and corner:
        # The rows have a label on a line of its own, so the corner's belongs to the columns.
        found += [_side(own_row, "rows", True), _side(corner, "columns", True)]
    elif own_row or corner:
        found += _corner(own_row or corner)

    likely = [_side(" ".join(below[:column]), "rows", False)]
    for above in [cells for cells in head[:row] if any(cells)][-2:]:
        over_columns = " ".join(dict.fromkeys(filter(None, above[column + 1 :])))
        first_over = next(filter(None, above[column + 1 :]), "")
        likely.append(_lone(" ".join(above[: column + 1]), False))
        likely.append(_side(first_over if len(over_columns) < 60 else "", "columns", False))
    return found + [clue for clue in likely if clue.rows_are]


def _corner(label: str) -> list[Clue]:
    """In a corner like "from/to", the rows come first."""
    ends = [hint.end for hint in names.end_hints(label) if hint.strength > names.FAINT]
    is_split = any(mark in label for mark in "/\\|")
    if {*ends} == {*OPPOSITE} and (is_split or not names.has(label, TITLE_WORDS)):
        words = names.tokens(label)
        if "rows" in words and "columns" in words and words.index("columns") < words.index("rows"):
            ends.reverse()
        return [Clue(label, ends[0], True)]
    rest = [word for word in names.tokens(label) if not PLACE.match(word)]
    clue = _lone(label, names.end_hint(label).strength == names.PLAIN and len(rest) == 1)
    return [clue] if clue.rows_are else []


def _lone(label: str, is_sure: bool) -> Clue:
    """A label over the row ids that no label of the columns answers. It may be a title."""
    hint = names.end_hint(label)
    if hint == names.EndHint("destination", names.ANCHOR) and not PLACE.search(label.lower()):
        return Clue(label, None, is_sure)
    return _side(label, "rows", is_sure)


def _side(label: str, side: str, is_sure: bool) -> Clue:
    hint = names.end_hint(label)
    words = names.tokens(label)
    is_title = names.has(label, TITLE_WORDS) or len(words) > MAX_LABEL_WORDS
    both = len({each.end for each in names.end_hints(label) if not each.small}) > 1
    is_stray = hint.small and (hint.strength == names.FAINT or len(words) > 2)
    if hint.end is None or is_title or both or is_stray or (words[1:2] == ("to",)):
        return Clue(label, None, is_sure)
    return Clue(label, hint.end if side == "rows" else OPPOSITE[hint.end], is_sure)
