"""The table of some runs' inputs, as pages show it."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

from demand.wording import counted
from optimizer.scenario import Document
from optimizer.scenario.periods import parse_periods
from planner.services.input_changes import CHANGES_OF, first_few
from reports.compare import setting_rows

CHANGES_NAMED = 4


def input_rows(documents: Sequence[Document]) -> list[dict[str, Any]]:
    """Two values of a row are the same text only where the inputs are the same."""
    return [
        row | {"values": _described(row, documents)} if row["setting"] in CHANGES_OF else row
        for row in setting_rows(documents)
    ]


def differing_rows(documents: Sequence[Document]) -> list[dict[str, Any]]:
    return [row for row in input_rows(documents) if len({*row["values"]}) > 1]


def _described(row: dict[str, Any], documents: Sequence[Document]) -> list[str]:
    """The row's values only tell versions apart. Each is set against the first that has any."""
    key = row["setting"]
    first = next((number for number, document in enumerate(documents) if document.get(key)), 0)
    texts: dict[str, str] = {}
    letters: dict[str, str] = {}
    for number, (version, document) in enumerate(zip(row["values"], documents, strict=True)):
        if version in texts:
            continue
        text = _summary(key, document)
        if number != first and document.get(key):
            changes = first_few(CHANGES_OF[key](documents[first], document), CHANGES_NAMED)
            text += f". Against {ascii_uppercase[first]}: {changes or 'small differences'}"
        while text in letters:
            text += f" (not as in {letters[text]})"
        letters[text] = ascii_uppercase[number]
        texts[version] = text
    return [texts[version] for version in row["values"]]


def _summary(key: str, document: Document) -> str:
    if key == "lines":
        return counted(len(document[key]), "line") if document.get(key) else "none"
    periods, _ = parse_periods(document.get(key))
    if not periods:
        return "one"
    hr_per_week = sum(settings.period.hr_per_week for settings in periods)
    return f"{counted(len(periods), 'period')}, {round(hr_per_week, 1):g} hours a week"
