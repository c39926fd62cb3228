"""Standard output is the answer and nothing else; all other words go to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        # A file's text could hold escape codes, or letters that this terminal cannot show.
        shown = "".join(letter if letter.isprintable() else " " for letter in line)
        print(shown.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))


def print_report(report: dict[str, Any], summary: Iterable[str], *, as_json: bool) -> None:
    warn(report["warnings"])
    if as_json:
        print_json(report)
    else:
        print_lines(summary)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
