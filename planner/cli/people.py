"""The part of a run's summary that is about people."""

from optimizer.result.schema import Result
from reports import people_wording as wording
from reports.units import Units


def people_lines(result: Result, units: Units) -> list[str]:
    """None for a result without people. Otherwise they start with a blank one."""
    if result.people is None:
        return []
    flags = [f"Flag: {text}" for text in wording.flag_sentences(result.people, units)]
    return ["", *wording.summary(result.people, units), *flags]
