"""A plan's saving in words: how it was measured, where it comes from, and what it rests on."""

from optimizer.result.schema import Result

SOURCES = {
    "headways_percent": "Headways",
    "routes_percent": "Routes",
    "running_percent": "Fewer stops and faster roads",
    "connections_percent": "Connections",
}
ESTIMATED = "Buses, cost and times are estimates by frequencies. A run counts them on a timetable."
STORED_ESTIMATE = (
    "This run's buses, cost and saving were estimated by frequencies, in an earlier release. Its "
    "export may need more buses than it says. Run it again for a timetable and its blocks."
)


def time_against_today(saving_percent: float) -> str:
    """Like "3.1% less time than"."""
    if abs(saving_percent) < 0.05:
        return "the same time as"
    return f"{abs(saving_percent):.1f}% {'less' if saving_percent > 0 else 'more'} time than"


def how_measured(planned_percent: float | None) -> str:
    """`planned_percent` is the saving of riders who read the timetable, if there is one."""
    if planned_percent is None:
        return "The saving is an estimate by frequencies."
    return (
        "The saving is on timetables. Riders who read the timetable first spend "
        f"{time_against_today(planned_percent)} today."
    )


def estimate_caution(result: Result) -> str:
    if not result.is_estimate:
        return ""
    return STORED_ESTIMATE if result.format_version < 3 else ESTIMATED


def source_rows(result: Result) -> list[dict[str, str]]:
    """Empty where there is no saving or loss to explain."""
    against = result.against_today
    if against is None or against.sources is None:
        return []
    parts = {label: getattr(against.sources, key) for key, label in SOURCES.items()}
    if all(abs(points) < 0.05 for points in parts.values()):
        return []
    parts["In all"] = against.saving_percent
    return [
        {"label": label, "points": f"{points:+z.1f}".replace("-", "−")}
        for label, points in parts.items()
    ]


def running_time_notes(result: Result) -> list[str]:
    against = result.against_today
    if against is None or against.sources is None or (slower := against.if_slower) is None:
        return []
    notes = []
    if quicker := round(against.sources.quicker_percent):
        pace = f"{abs(quicker)}% {'less' if quicker > 0 else 'more'}"
        notes.append(f"On the roads that buses use today, new lines take {pace} time than those.")
    notes.append(
        f"If new running times are {slower.slower_percent:g}% longer, riders spend "
        f"{time_against_today(slower.saving_percent)} today, and the same headways take "
        f"{slower.blocks:,} buses."
    )
    return notes
