"""The service equity analysis as a workbook of its own."""

from optimizer.result.schema.equity import Equity
from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario
from reports import equity as words
from reports.exports.tables import Row
from reports.exports.workbook import written
from reports.units import Units
from transit.periods import DAY_LABELS


def equity_workbook(result: AnyResult, scenario: Scenario) -> bytes:
    result = read_result(result, scenario)
    equity, units = result.equity, Units.of(scenario.as_document())
    assert equity
    findings = ["Findings", *words.findings(equity), words.NO_FINDING]
    return written(
        {
            "Findings": [[text] for text in findings],
            "Policy": [["Policy", "Value"], *words.policy_rows(equity)],
            "People-trips": _people_trips(equity),
            "Routes": _routes(equity),
            "Squares": _squares(equity),
            "Method": [[text] for text in ["Method", *words.method(result, units)]],
        }
    )


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def _people_trips(equity: Equity) -> list[Row]:
    header = ["Test", "Residents", "People", "People-trips a week, today", "In the plan"]
    rows: list[Row] = [[*header, "Change, %", "Threshold", "Result"]]
    for group in equity.groups:
        verdict = [words.threshold_text(group.threshold), words.VERDICTS[group.is_over]]
        for side, more in zip(words.group_rows(group), (verdict, []), strict=True):
            counts = (round(side[key]) for key in ("people", "today", "plan"))
            change = _rounded(side["change_percent"])
            rows.append([words.TESTS[group.kind], side["name"], *counts, change, *more])
    return rows


def _routes(equity: Equity) -> list[Row]:
    header = ["Route", "Change", "Driving hours a week, today", "In the plan", "Length changed, %"]
    header += ["Days added or dropped", "Major change", "Effect"]
    for group in equity.groups:
        share = f"share of those affected, % (area: {group.share_percent:.1f})"
        header += [f"{group.name}: {part}" for part in (share, "result", "net change along it, %")]
    rows: list[Row] = [header]
    for route in equity.routes:
        figures = (route.todays_hr_per_week, route.hr_per_week, route.length_changed_percent)
        row = [route.name, route.change, *map(_rounded, figures)]
        row += [", ".join(DAY_LABELS[day] for day in route.days_changed)]
        row += ["yes" if route.is_major else "no", "loss" if route.is_adverse else "gain"]
        for part in route.groups:
            verdict = words.VERDICTS[part.is_over]
            row += [_rounded(part.share_percent), verdict, _rounded(part.net_change_percent)]
        rows.append(row)
    return rows


def _squares(equity: Equity) -> list[Row]:
    names = (group.name for group in equity.groups)
    header = ["Longitude", "Latitude", "Residents", *names, "Trips a week, today", "In the plan"]
    return [
        header,
        *([s.lon, s.lat, s.residents, *s.members, s.todays_trips, s.trips] for s in equity.squares),
    ]
