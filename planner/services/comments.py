"""Comments on runs and comparisons, and telling their owners."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Q, QuerySet
from django.urls import reverse

from planner.models import Comment, Comparison, Run, User

log = logging.getLogger(__name__)


def add(author: User, work: Run | Comparison, text: str, site_url: str) -> Comment:
    made = work.comments.create(author=author, text=text, is_new=work.owner != author)
    owner = work.owner
    if made.is_new and settings.EMAIL_HOST and owner and owner.is_active and owner.email:
        # Not the text, which is for those who can sign in.
        page = site_url + reverse(made.kind, args=[work.pk])
        body = f'{author} has commented on "{work}":\n\n{page}\n'
        try:
            send_mail("A comment on your work in Gridwright", body, None, [owner.email])
        except OSError as error:
            log.error("The mail about a comment could not be sent: %s", error)
    return made


def unread(owner: User) -> QuerySet[Comment]:
    return Comment.objects.filter(Q(run__owner=owner) | Q(comparison__owner=owner), is_new=True)


def with_works(comments: QuerySet[Comment]) -> QuerySet[Comment]:
    heavy = (f"run__{name}" for name in Run.HEAVY)
    return comments.select_related("author", "run", "comparison").defer(*heavy)
