"""The summary's lines on places, coverage, shapes, phases and actions."""

from collections.abc import Iterator

from optimizer.result.schema import Result
from reports import board
from reports.units import Units


def board_lines(result: Result, units: Units) -> Iterator[str]:
    for place in board.place_rows(result, units):
        yield from ("", f"{place['name']}. {place['asked']}")
        for period in place["periods"]:
            missed = " NOT MET" * period["is_missed"]
            yield f"  {period['name']:20}{period['plan']:>6} min, from {period['today']}{missed}"
    if text := board.coverage_text(result, units):
        yield from ("", text)
    if shapes := board.shape_rows(result):
        yield from ("", f"{'The lines':20}{'plan':>12}{'today':>12}{'Madison 2023':>14}")
        for row in shapes:
            cells = f"{row['plan']:>12}{row['today']:>12}{row['reference']:>14}"
            yield f"{row['label']:20}{cells}  {row['unit']}".rstrip()
    for phase in board.phase_rows(result):
        figures = f"{phase['saving']}% saved, {phase['fleet']} buses, {phase['hours']} hours a year"
        yield from ("", f"Phase {phase['number']}: {figures}.", f"  {phase['changes']}")
        yield from (f"  {text}" for text in phase["violations"])
    if notes := board.actions_notes(result):
        yield from ("", f"Actions. {' '.join(notes)}")
    for action in board.action_rows(result):
        yield f"{action['number']:3}. {action['text']}"
        yield f"     A year: {action['hours']} hours, {action['cost']} in cost; {action['buses']}."
        yield f"     {action['riders']}"
