"""Standard output is the answer and nothing else; all other words go to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator
from typing import Any

PLACES_LISTED = 5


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


def finding_lines(findings: list[dict[str, Any]]) -> Iterator[str]:
    """What the checks of a feed or of streets found, each with its first few places."""
    for finding in findings:
        yield f"{'Repaired' if finding['is_repaired'] else 'To check'}: {finding['text']}"
        for place in finding["places"][:PLACES_LISTED]:
            lon, lat = place["points"][0]
            yield f"  {place['label']}, at longitude {lon}, latitude {lat}"


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
