"""Choose the columns that say where trips start and end."""

import numpy as np

from demand.errors import AmbiguousInputError, InputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.decisions.axes import oriented
from demand.readers.evidence.columns import Column, joined, kinds
from demand.readers.evidence.ends import End, Pairing, point_pairings, zone_pairings
from demand.readers.evidence.points import find_points
from demand.readers.evidence.zone_ids import ZoneKeys
from demand.readers.tables import Table

POINT_OPTIONS = {
    f"{end}_{axis}": (axis, end) for end in ("origin", "destination") for axis in ("x", "y")
}
# A rival within this many points of the best reading stops it; within the next, it is mentioned.
TOO_CLOSE, WORTH_A_MENTION = 1.0, 4.0
# Names that give fewer points than this leave the direction to the order of the columns.
CLEAR_DIRECTION = 2
SAME_SPOT_DEG = 1e-4


def propose(
    table: Table, columns: list[Column], keys: ZoneKeys | None, context: Context
) -> list[Pairing]:
    """The readings that agree with the options, the best first: all by zone, or all by position."""
    options = context.options
    stated = {
        option: context.choose(option, table.columns, table.name)
        for option in (*names.ENDS, *POINT_OPTIONS)
        if getattr(options, option)
    }
    columns = [c for c in columns if c.name != options.count or c.name in stated.values()]
    by_zone = _agreeing(zone_pairings(columns, keys, [*filter(None, stated.values())]), stated)
    wants_points = bool(stated.keys() & POINT_OPTIONS)
    if not wants_points:
        has_ids = keys and by_zone and by_zone[0].tested and by_zone[0].direction >= CLEAR_DIRECTION
        if options.origin or options.destination or has_ids:
            return by_zone

    points = find_points(columns, at_least=2)
    if len(points) < 2 and not wants_points:
        return by_zone
    if all(option in stated for option in POINT_OPTIONS):
        return []
    points = oriented(points, ("origin", "destination"), table.name, context)
    return _agreeing(point_pairings(points), stated)


def _agreeing(pairings: list[Pairing], stated: dict[str, str | None]) -> list[Pairing]:
    agreeing = [
        pairing
        for pairing in pairings
        if all(stated.get(option, name) == name for option, name in _options(pairing).items())
        and not (
            pairing.tested
            and _is_same_end(pairing.origin, pairing.destination)
            and pairing.direction <= 0
        )
    ]
    return sorted(agreeing, key=lambda pairing: -pairing.points)


def _options(pairing: Pairing) -> dict[str, str]:
    columns = [*pairing.origin.columns, *pairing.destination.columns]
    options = POINT_OPTIONS if len(columns) == 4 else names.ENDS
    return {option: column.name for option, column in zip(options, columns, strict=True)}


def _is_same_end(first: End, second: End) -> bool:
    """A zone's code and its name are two columns, but one end."""
    if len(first.columns) == 2:
        sides = zip(first.columns, second.columns, strict=True)
        return all(
            np.allclose(a.by_row, b.by_row, rtol=0, atol=SAME_SPOT_DEG, equal_nan=True)
            for a, b in sides
        )
    both = (first.place >= 0) & (second.place >= 0)
    return bool(both.any() and (first.place == second.place)[both].all())


def choose_ends(table: Table, pairings: list[Pairing], context: Context) -> Pairing:
    """The best of the readings. What it leaves open is asked for, one column at a time."""
    best = pairings[0] if pairings else None
    guesses = _options(best) if best else _by_name_alone(table, context)
    for option in guesses:
        context.notes.menus[option] = table.columns
    if best:
        _question_rivals(table, best, pairings[1:], context)

    chosen: list[str] = []
    for option, guess in guesses.items():
        column = context.require(option, table.columns, table.name, _missing(option, table), guess)
        if column in chosen:
            raise InputError(f'Column "{column}" of {table.name} is chosen for two things.')
        chosen.append(column)
    return best or _as_stated(table, chosen)


def _by_name_alone(table: Table, context: Context) -> dict[str, str | None]:
    points = {
        option: names.coordinate_column(table.columns, axis, end)
        for option, (axis, end) in POINT_OPTIONS.items()
    }
    stated = any(getattr(context.options, option) for option in POINT_OPTIONS)
    if stated or (any(points.values()) and not context.options.origin):
        return points
    guesses: dict[str, str | None] = {}
    for end in names.ENDS:
        free = [column for column in table.columns if column not in guesses.values()]
        guesses[end] = next(iter(names.id_columns(free, end)), None)
    return guesses


def _missing(option: str, table: Table) -> str:
    if option in names.ENDS:
        return (
            f"is missing a column for the {option} zone, or the zones file that has its ids. "
            "Which holds it?"
        )
    axis, end = POINT_OPTIONS[option]
    in_km = names.having(table.columns, frozenset({"km"}), names.AXES["x"] | names.AXES["y"])
    usual = f"{option}_km" if in_km else f"{end}_{'lon' if axis == 'x' else 'lat'}"
    return f'is missing a column like "{usual}". Which one holds it?'


def _as_stated(table: Table, chosen: list[str]) -> Pairing:
    sample = table.spread_sample()
    columns = [Column(name, table.columns.index(name), sample[name]) for name in chosen]
    origin, destination = (
        End(half[0].name, tuple(half), joined(*(column.codes for column in half)))
        for half in (columns[: len(columns) // 2], columns[len(columns) // 2 :])
    )
    return Pairing(origin, destination, 0, tested=False)


def _question_rivals(table: Table, best: Pairing, others: list[Pairing], context: Context) -> None:
    ends = {"origin": best.origin, "destination": best.destination}
    for side, end in ends.items():
        option = side if len(end.columns) == 1 else f"{side}_x"
        margins = _rivals(side, best, others)
        if (rivals := list(margins)) and getattr(context.options, option) is None:
            text = f"Several columns of {table.name} may name the {side}. Which one is it?"
            if not _shows_direction(best) and not _is_stated(best, context):
                rivals += [own.columns[0].name for own in ends.values() if own is not end]
            choices = (end.columns[0].name, *rivals)
            if best.tested and margins[rivals[0]] < TOO_CLOSE:
                raise AmbiguousInputError(option, text, choices)
            context.notes.assume(option, text, choices, choices[0])


def _rivals(side: str, best: Pairing, others: list[Pairing]) -> dict[str, float]:
    """The columns worth a mention for one end, and by how many points each falls short."""
    margins: dict[str, float] = {}
    for other in others:
        rival: End = getattr(other, side)
        margin, hint = best.points - other.points, names.end_hint(rival.name)
        is_named_so = other.tested and hint.end == side and hint.strength > names.FAINT
        is_close = margin < WORTH_A_MENTION or is_named_so
        if is_close and _is_rival(rival, getattr(best, side), other, best):
            margins.setdefault(rival.columns[0].name, margin)
    return margins


def _is_rival(rival: End, end: End, reading: Pairing, best: Pairing) -> bool:
    """Whether it would do for an end, and would give other trips."""
    for own in (best.origin, best.destination):
        if rival.columns == own.columns or _is_same_end(rival, own):
            return False
    if best.tested or reading.tested:
        return reading.tested
    # Untested ids cannot be compared, but a name that only spells out a code is no rival.
    return kinds(rival.place + 1, end.place + 1) != len(np.unique(rival.place))


def _is_stated(best: Pairing, context: Context) -> bool:
    return any(getattr(context.options, option) for option in _options(best))


def _shows_direction(best: Pairing) -> bool:
    hints = [names.end_hint(end.name) for end in (best.origin, best.destination)]
    is_faint = all(hint.strength <= names.FAINT for hint in hints)
    return best.direction >= CLEAR_DIRECTION + is_faint


def question_direction(table: Table, best: Pairing, count: str | None, context: Context) -> None:
    """Tables run from, to, how many. In one that does not, the order of the ends says nothing."""
    if _shows_direction(best) or _is_stated(best, context):
        return
    option = next(iter(_options(best)))
    choices = tuple(end.columns[0].name for end in (best.origin, best.destination))
    text = f"{table.name} does not say which way its trips run. Which column is the origin's?"
    if not best.direction and count and table.columns.index(count) < best.destination.position:
        raise AmbiguousInputError(option, text, choices)
    context.notes.assume(option, text, choices, choices[0])
