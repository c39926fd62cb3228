"""Choose which way a matrix runs."""

from demand.errors import AmbiguousInputError
from demand.readers.context import Context
from demand.readers.evidence.sides import Clue

CHOICES = ("origins", "destinations")


def choose_rows(clues: list[Clue], name: str, context: Context) -> str:
    if context.options.rows:
        return context.options.rows
    sure = {clue.rows_are for clue in clues if clue.is_sure} - {None}
    said = sure or {clue.rows_are for clue in clues} - {None}
    labels = " and ".join(f'"{clue.label}"' for clue in clues)
    if len(said) > 1 or (clues and not said):
        text = f"{name} labels its sides {labels}. Are its rows origins or destinations?"
        raise AmbiguousInputError("rows", text, CHOICES)
    if not said:
        text = f"{name} does not say which way its trips run. What are its rows?"
        context.notes.assume("rows", text, CHOICES, "origins")
        return "origins"
    rows_are = f"{next(iter(said))}s"
    if not sure and len(clues) < 2:
        text = f"{labels} in {name} suggests that the rows are {rows_are}. What are they?"
        context.notes.assume("rows", text, CHOICES, rows_are)
    return rows_are
