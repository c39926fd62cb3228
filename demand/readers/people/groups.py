"""A group that is one column, or several that are added and taken from each other."""

import re
from dataclasses import dataclass

MINORITY, LOW_INCOME = "Minority", "Low income"


@dataclass(frozen=True)
class GroupRule:
    """`signs` is by column: 1 to add it, and -1 to take it away."""

    name: str
    signs: dict[str, int]

    @classmethod
    def parse(cls, text: str) -> "GroupRule":
        """From a column's name, or from a sum like "Minority = black + hispanic"."""
        name, equals, terms = text.partition("=")
        if not (equals and name.strip() and terms.strip()) or name.endswith(("<", ">")):
            return cls(text, {text: 1})
        # A column's own name may hold a hyphen, so a minus needs a space on each side.
        parts = ["+", *re.split(r"(\+|\s-\s)", terms)]
        pairs = zip(parts[::2], parts[1::2], strict=True)
        return cls(name.strip(), {term.strip(): 1 if sign == "+" else -1 for sign, term in pairs})
