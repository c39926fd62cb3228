"""Put the notices of a week's periods into one list."""

from collections import defaultdict

from optimizer.notices import ALERT, VIOLATION, Notice


def merged(by_period: dict[str, list[Notice]]) -> list[Notice]:
    """Each notice gains the name of its `period`, unless every period has the very same one.

    Every violation is listed. Of other notices of one kind, the first among the most severe is
    listed, with the other periods that have one as `also_in`.
    """
    kinds: dict[tuple[object, ...], dict[str, Notice]] = defaultdict(dict)
    for name, notices in by_period.items():
        for notice in notices:
            is_listed_apart = notice.severity == VIOLATION and name
            kinds[notice.code, notice.text, notice.values.get("side"), is_listed_apart][name] = (
                notice
            )

    listed = []
    for found in kinds.values():
        name = max(found, key=lambda period: found[period].severity == ALERT)
        notice = found[name]
        if list(found.values()) != [notice] * len(by_period):
            others = [period for period in found if period != name]
            notice = notice.with_values(
                period=name, also_in=others, in_all=len(found) == len(by_period)
            )
        listed.append(notice)
    return listed
