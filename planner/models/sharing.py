from typing import Any

from django.db import models
from django.utils import timezone

from planner.models.people import User
from planner.models.plans import Comparison, Run, Scenario, Study, Sweep

SHARED_MODELS: dict[str, Any] = {
    "scenario": Scenario,
    "run": Run,
    "comparison": Comparison,
    "sweep": Sweep,
    "study": Study,
}
SHARED_KINDS = tuple(SHARED_MODELS)
LINKABLE_KINDS = ("run", "comparison")

Shareable = Scenario | Run | Comparison | Sweep | Study


def kind_of(work: Shareable) -> str:
    return str(work._meta.model_name)


class Share(models.Model):
    """Opens one piece of work to a colleague, to the agency, or to whoever holds a link."""

    class Audience(models.TextChoices):
        USER = "user"
        AGENCY = "agency"
        LINK = "link"

    scenario = models.ForeignKey(Scenario, models.CASCADE, null=True, related_name="shares")
    run = models.ForeignKey(Run, models.CASCADE, null=True, related_name="shares")
    comparison = models.ForeignKey(Comparison, models.CASCADE, null=True, related_name="shares")
    sweep = models.ForeignKey(Sweep, models.CASCADE, null=True, related_name="shares")
    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="shares")
    audience = models.CharField(max_length=10, choices=Audience)
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    can_edit = models.BooleanField(default=False)
    label = models.CharField(max_length=150, blank=True, db_default="")
    digest = models.CharField(max_length=64, blank=True, db_index=True)
    expires_at = models.DateTimeField(null=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        others = (
            "the whole agency" if self.audience == self.Audience.AGENCY else "anyone with a link"
        )
        return f"{self.user or others} ({'edit' if self.can_edit else 'view'})"

    @property
    def is_expired(self) -> bool:
        return bool(self.expires_at and self.expires_at <= timezone.now())

    @property
    def kind(self) -> str:
        return next(kind for kind in SHARED_KINDS if getattr(self, f"{kind}_id"))

    @property
    def work(self) -> Shareable:
        return getattr(self, self.kind)


class Comment(models.Model):
    """On a run or on a comparison. `is_new` holds until that one's owner has marked it as read."""

    run = models.ForeignKey(Run, models.CASCADE, null=True, related_name="comments")
    comparison = models.ForeignKey(Comparison, models.CASCADE, null=True, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField(max_length=5000)
    created_at = models.DateTimeField(auto_now_add=True)
    is_new = models.BooleanField(default=False, db_default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        # Not the text: this is what the audit log shows to admins.
        return f"by {self.author} on {self.kind} {self.run_id or self.comparison_id}"

    @property
    def kind(self) -> str:
        return "run" if self.run_id else "comparison"

    @property
    def work(self) -> Run | Comparison:
        return getattr(self, self.kind)
