"""Standard output is the answer and nothing else; all other words go to standard error."""

import json
import sys
from collections.abc import Iterable


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        # A file's text could hold escape codes, or letters that this terminal cannot show.
        shown = "".join(letter if letter.isprintable() else " " for letter in line)
        print(shown.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
