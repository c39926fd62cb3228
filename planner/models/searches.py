"""What a run keeps while it searches. All of it is deleted when the run ends."""

from django.db import models

from planner.models.jobs import Job
from planner.models.plans import Run

# `Job.task` of a search task, as queued jobs of every release have it.
SEARCH_TASK = "searchstint"
# What a task is given in place of a district, if it is only to load the city.
PREPARE = "prepare"

# Neither key is a constraint: a worker that adds a row just as its run is being deleted must not
# make the deletion fail. Workers clear away what that leaves.


class LiveSearch(models.Model):
    """`curve` pairs the share of the work done with the best plan's mean weighted minutes.

    `states` has the saved search for each period that lines are drawn for, and `search_round` what
    the present tasks work on. Each is JSON as text, since jsonb would rewrite numbers.
    """

    run = models.OneToOneField(
        Run, models.CASCADE, primary_key=True, related_name="+", db_constraint=False
    )
    stop_requested = models.BooleanField(default=False)
    curve = models.JSONField(default=list)
    todays_min = models.FloatField(null=True)
    lines = models.JSONField(default=list)
    states = models.JSONField(default=dict)
    search_round = models.TextField(blank=True)

    HEAVY = ("states", "search_round")

    def __str__(self) -> str:
        return f"search of run {self.pk}"


class SearchStint(Job):
    """A piece of a search that any worker may do. It has no owner, so it counts against no cap.

    `given` is the number of its district, and `digest` tells which round that is of. `done` is
    JSON as text.
    """

    of_run = models.ForeignKey(Run, models.CASCADE, related_name="+", db_constraint=False)
    digest = models.CharField(max_length=64)
    given = models.TextField()
    done = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["of_run", "digest"], name="one_stint_once")]


# Migrations know the model and its table by the class's name. All other code uses this one.
SearchTask = SearchStint
