"""What all of a city's data has, whatever its kind: a name, and versions that were uploaded."""

from django.db import models

from planner.models.jobs import Job


class UploadedData(models.Model):
    """A subclass adds its `city`, its `kind` and its `current` version."""

    name = models.CharField(max_length=150)
    synthetic = models.BooleanField(default=False)
    archived = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class UploadedVersion(Job):
    """The job that reads an upload into its payloads. Once saved it has a number, and is fixed.

    A subclass adds its `city`, its `kind` and the `data` that it is a version of.
    """

    number = models.PositiveIntegerField(null=True)
    name = models.CharField(max_length=150)
    draft = models.BooleanField(default=False)
    options = models.JSONField(default=dict)
    # The names of those options that nobody gave this time: they are the last version's.
    kept_options = models.JSONField(default=list, db_default=[])
    notes = models.JSONField(default=dict, db_default={})
    report = models.JSONField(default=dict)

    HEAVY = ("notes",)

    class Meta:
        abstract = True

    @property
    def question(self) -> dict[str, object] | None:
        """The one that stopped the reading."""
        return self.notes["questions"][0] if self.notes.get("blocked") else None
