"""Who a sentence is written for, and the ways in which its values are put."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any

from demand.wording import amount, counted
from optimizer.scenario import Scenario, limit_setting
from reports.units import NO_UNITS, Units

NAMES_LISTED = 5


@dataclass(frozen=True)
class Reader(Formatter):
    """The author of a scenario file knows settings by their keys, and a page's reader by labels.

    Besides Python's formats, a template may use `amount`, `km`, `money`, `names`, and
    `one|many` for a count with its noun.
    """

    units: Units = NO_UNITS
    knows_keys: bool = False

    @classmethod
    def of_file(cls, scenario: Scenario) -> "Reader":
        return cls(Units.of(scenario.as_document()), knows_keys=True)

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            return counted(value, *format_spec.split("|"))
        formats: dict[str, Callable[[Any], str]] = {
            "amount": amount,
            "km": self.units.length,
            "money": lambda money: f"{money:,.0f} {self.units.currency}".strip(),
            "names": self.names,
        }
        return formats[format_spec](value) if format_spec in formats else format(value, format_spec)

    def names(self, names: Iterable[str]) -> str:
        names = list(names)
        more = f" and {len(names) - NAMES_LISTED} more" if len(names) > NAMES_LISTED else ""
        return ", ".join(names[:NAMES_LISTED]) + more

    def each(self, template: str, items: Iterable[Mapping[str, Any]]) -> str:
        return self.names(self.format(template, **item) for item in items)

    def setting(self, key: str) -> str:
        if self.knows_keys:
            return key
        return f"the {limit_setting(key).label.lower()}"

    def flag(self, key: str) -> str:
        """A setting that is on or off, whose label is a phrase of its own."""
        return key if self.knows_keys else f'"{limit_setting(key).label}"'

    def opening(self, key: str) -> str:
        """A setting at the start of a sentence."""
        return key if self.knows_keys else f"T{self.setting(key)[1:]}"


Values = Mapping[str, Any]
# A template for `Reader.format`, or a function where the words depend on the values.
Sentence = str | Callable[[Values, Reader], str]
