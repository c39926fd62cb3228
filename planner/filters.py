"""Searching, filtering and sorting the history: one definition for the page and the API."""

from django import forms
from django.db.models import F, Q, QuerySet
from django_filters import rest_framework as filters

from optimizer.scenario.methods import METHODS
from optimizer.scenario.sections import SOLVERS
from planner.models import Run
from planner.models.jobs import Status

SORTS = {
    "created": "pk",
    "name": "name",
    "fleet": "summary__fleet",
    "cost": "summary__cost_per_hr",
    "time": "summary__door_to_door_min",
}


class IdFilter(filters.NumberFilter):
    field_class = forms.IntegerField


class RunFilter(filters.FilterSet):
    search = filters.CharFilter(method="find", label="Words in a run, dataset or city name")
    city = IdFilter("dataset__city")
    owner = IdFilter()
    scenario = IdFilter()
    solver = filters.ChoiceFilter(choices=[(name, name) for name in SOLVERS])
    method = filters.ChoiceFilter(choices=[(m.name, m.label) for m in METHODS.values()])
    in_sweep = filters.BooleanFilter("sweep", "isnull", exclude=True, label="A point of a sweep")
    status = filters.ChoiceFilter(choices=Status.choices)
    starred = filters.BooleanFilter()
    sort = filters.ChoiceFilter(
        method="order", choices=[(sign + key, sign + key) for key in SORTS for sign in ("", "-")]
    )

    def find(self, runs: QuerySet[Run], name: str, words: str) -> QuerySet[Run]:
        for word in words.split()[:10]:
            runs = runs.filter(
                Q(name__icontains=word)
                | Q(dataset__name__icontains=word)
                | Q(dataset__city__name__icontains=word)
            )
        return runs

    def order(self, runs: QuerySet[Run], name: str, sort: str) -> QuerySet[Run]:
        """Runs with no result come last, whichever way the list is sorted."""
        field = F(SORTS[sort.removeprefix("-")])
        direction = field.desc if sort.startswith("-") else field.asc
        return runs.order_by(direction(nulls_last=True), "-pk")
