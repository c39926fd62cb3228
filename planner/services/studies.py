"""The paper's study, fanned out over the workers."""

from collections.abc import Sequence

from django.db import transaction

from optimizer.grid.paper_study import PARTS, Row, parse_solvers, run_part
from planner import access
from planner.jobs import queue
from planner.jobs.claims import Claim, Outcome
from planner.models import Study, StudyPart, User
from planner.models.jobs import Status


@transaction.atomic
def start(user: User, solvers: Sequence[str]) -> Study:
    access.require_planner(user)
    names = parse_solvers(solvers)
    study = Study.objects.create(owner=user, name=f"Study: {', '.join(names)}", solvers=names)
    parts = [
        StudyPart(study=study, pattern=pattern, trips_per_hour=trips) for pattern, trips in PARTS
    ]
    queue.submit(user, parts, batch=True)
    return study


def perform(claim: Claim) -> Outcome:
    part = StudyPart.objects.get(pk=claim.job_id)
    found = run_part(part.pattern, part.trips_per_hour, part.study.solvers)
    return Outcome(
        Status.DONE, store=lambda: StudyPart.objects.filter(pk=part.pk).update(rows=found)
    )


def rows(study: Study) -> list[Row]:
    return [row for part in study.parts.values_list("rows", flat=True) for row in part]
