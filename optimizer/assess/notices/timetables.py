"""Notices about today's blocks, and about a plan that its timetable shows in a worse light."""

from optimizer.assess.assessment import Assessment
from optimizer.notices import Notice, alert, note
from optimizer.problem.problem import Problem
from optimizer.result.schema import SavingSources
from transit.roads.paces import MOST_QUICKER
from transit.timetable.periods import Minutes


def todays_block_notices(problem: Problem) -> list[Notice]:
    if (week := problem.todays_week) is None:
        return []
    lacking = week.blocks_lacking(problem.spans[problem.busiest].kinds[0])
    partial = {feed.name for feed in week.feeds if not feed.is_whole}
    notices = [alert("feed_not_whole", feeds=sorted(partial))] if partial else []
    if feeds := [
        {"name": name, "why": why} for name, why in lacking.items() if name not in partial
    ]:
        notices.append(note("blocks_made", feeds=feeds))
    return notices


def slower_than_today(assessment: Assessment) -> list[Notice]:
    if not assessment.is_slower_than_today:
        return []
    shares = assessment.objective.shares
    plan = Minutes.mean([timed.plan for timed in assessment.timed], shares)
    today = Minutes.mean([timed.today for timed in assessment.timed], shares)
    turning_up = plan.weighted_min / today.weighted_min - 1
    reading = plan.planned_min / today.planned_min - 1
    return [alert("slower_than_today", share=turning_up, planned_share=reading)]


def quick_running(sources: SavingSources | None) -> list[Notice]:
    if sources is None or sources.quicker_percent <= 100 * MOST_QUICKER:
        return []
    return [
        alert(
            "quick_running",
            quicker_percent=sources.quicker_percent,
            part_percent=sources.running_percent,
        )
    ]
