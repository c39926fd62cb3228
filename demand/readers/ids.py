"""Tell that two spellings are the same zone id."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np

from demand.arrays import Ints

# From this size up a spreadsheet shows an id as 1.1E+14, and has lost its last digits.
ROUNDED_FROM = 10**11
# Where a label like "101 : Ashwick", "Ashwick (101)" or "Zone 101" keeps the id.
NAMED_CODE = re.compile(r"(\S+?)(?: *[:|] *| +[-–] +)(.+)")
PARTS = (
    re.compile(r"(\S+?)(?: *[:|] *| +[-–] +| +).*"),
    re.compile(r".*[(\[]([^()\[\]]+)[)\]]"),
    re.compile(r"\S+?(?: *[:|] *| +[-–] +| +)(.+)"),
    re.compile(r"(\d+)[-_.]\D.*"),
    re.compile(r"(?:\D+|\d{7}US)(\d+)"),
)


def loose_id(text: str) -> str:
    """An id without what spreadsheets and typists do to it: case, zeros in front, 12.0, 1,036."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).lstrip("'")
    if text.isascii() and text.isdigit():
        return text.lstrip("0") or "0"
    if found := re.fullmatch(r"(\d+|\d{1,3}(?:[, ]\d{3})+)(?:[.,]0{1,2})?", text):
        return re.sub(r"\D", "", found[1]).lstrip("0") or "0"
    if found := re.fullmatch(r"(\d{1,20}(?:[.,]\d{1,30})?)(e\+\d\d?)?", text, re.ASCII):
        number = Decimal(text.replace(",", "."))
        is_whole_there = number < ROUNDED_FROM or len(found[1]) > number.adjusted() + 1
        if not found[2] or is_whole_there:
            # Through a float, as the program that wrote 2.100000000000000089e+00 had it.
            return f"{Decimal(repr(float(number))).normalize():f}"
    return text


class KnownIds:
    """The ids of a zones file, ready to be looked up many times."""

    def __init__(self, known: Sequence[str]) -> None:
        self._exact = {text: index for index, text in enumerate(known) if text}

    @cached_property
    def _loose(self) -> dict[str, int]:
        return _unambiguous((loose_id(text), index) for text, index in self._exact.items())

    @cached_property
    def _by_part(self) -> list[dict[str, int]]:
        """Only codes are looked for in a zone's label, since many names share a first word."""
        some = list(self._exact)[:20]
        coded = (
            pattern
            for pattern in PARTS[:2]
            if all(re.search(r"\d", _part(pattern, text)) for text in some)
        )
        return [
            _unambiguous((loose_id(_part(pattern, text)), at) for text, at in self._exact.items())
            for pattern in coded
        ]

    def find(self, ids: Sequence[str]) -> Ints:
        """Each id's position, or -1. Labels are taken apart freely only if none is known whole."""
        found = self._whole(ids)
        if (found >= 0).any() or not ids:
            return self._with_named_codes(ids, found)
        tries = [
            self._whole([_part(pattern, text) for text in ids])
            for pattern in PARTS
            if any(map(pattern.fullmatch, ids[:20]))
        ]
        for parts in self._by_part:
            tries.append(np.array([parts.get(loose_id(text), -1) if text else -1 for text in ids]))
        # A part that many labels share, as dates do, is not what tells them apart.
        telling = (at for at in tries if len({*at[at >= 0]}) > len({*ids}) / 3)
        return max(telling, key=lambda at: len({*at[at >= 0]}), default=found)

    def holds_whole(self, ids: Sequence[str]) -> bool:
        return bool((self._whole(ids) >= 0).any())

    def _with_named_codes(self, ids: Sequence[str], found: Ints) -> Ints:
        """One side of a matrix may add names to the codes. "101 - Total" adds no name."""
        labels = {at: NAMED_CODE.fullmatch(ids[at]) for at in np.flatnonzero(found < 0).tolist()}
        parts = {at: label.groups() for at, label in labels.items() if label}
        if len({name for _, name in parts.values()}) > max(1, len(labels) / 2):
            found[list(parts)] = self._whole([code for code, _ in parts.values()])
        return found

    def _whole(self, ids: Sequence[str]) -> Ints:
        exact = self._exact
        found = (
            exact[text] if text in exact else self._loose.get(loose_id(text), -1) for text in ids
        )
        return np.fromiter(found, int, len(ids))


def _part(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.fullmatch(text)
    return found[1] if found else ""


def _unambiguous(entries: Iterable[tuple[str, int]]) -> dict[str, int]:
    found: dict[str, int] = {}
    for key, index in entries:
        found[key] = -1 if key in found else index
    return found


def match_ids(ids: Sequence[str], known: Sequence[str]) -> Ints:
    """Each id's position among the known ones, or -1. "01" and "1" stay apart if both exist."""
    return KnownIds(known).find(ids)
