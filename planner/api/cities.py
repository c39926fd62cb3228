"""Cities and their saved datasets."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from demand.errors import SettingsError
from demand.scaling import Factors
from demand.settings import clean_section
from optimizer.scenario.sections import check_currency, check_time_zone
from optimizer.scenario.sections.equity import EquityPolicy
from planner.api.base import OBJECT, AdminWrites
from planner.api.imports import ScaleSerializer, pop_factors
from planner.filters import IdFilter
from planner.models import City, Data, Dataset, DatasetVersion
from planner.services import cities, city_data, demand_data
from planner.services.imports import saved


class CitySerializer(serializers.ModelSerializer):
    class Meta:
        model = City
        fields = [
            "id",
            "name",
            "time_zone",
            "currency",
            "distance_unit",
            "flag_gap_percent",
            "equity_policy",
        ]

    def validate_equity_policy(self, value: object) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise serializers.ValidationError("must be an object of settings.")
        values, problems = clean_section(EquityPolicy, value)
        if problems := problems or EquityPolicy(**values).policy_problems():
            raise SettingsError({f"equity_policy.{key}": text for key, text in problems.items()})
        return values

    def validate_currency(self, value: str) -> str:
        try:
            if value:
                check_currency(value)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None
        return value.upper()

    def validate_time_zone(self, value: str) -> str:
        try:
            check_time_zone(value)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None
        return value


class VersionSerializer(serializers.ModelSerializer):
    class Meta:
        model = DatasetVersion
        fields = ["id", "number", "created_at", "scale", "options", "fitted_from", "report"]
        read_only_fields = fields


class DatasetSerializer(ScaleSerializer, serializers.ModelSerializer):
    """The factors of the scale are those of an import's `save`, and replace the whole of it."""

    current = VersionSerializer(read_only=True, allow_null=True)
    page = serializers.SerializerMethodField()

    class Meta:
        model = Dataset
        fields = [
            "id",
            "city",
            "name",
            "pattern",
            "synthetic",
            "archived",
            "current",
            "page",
            *vars(Factors()),
        ]
        read_only_fields = ["city", "pattern"]

    def get_page(self, dataset: Dataset) -> str:
        return reverse("dataset", args=[dataset.pk])

    def validate_synthetic(self, value: bool) -> bool:
        if not value and isinstance(self.instance, Dataset) and self.instance.pattern:
            raise serializers.ValidationError("A pattern is always synthetic.")
        return value


class DatasetFilter(FilterSet):
    city = IdFilter()

    class Meta:
        model = Dataset
        fields = ["archived"]


class ServiceQuery(serializers.Serializer):
    feeds = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Ids. Left out: all its feeds."
    )
    date = serializers.DateField(required=False, help_text="Left out: an ordinary weekday.")


class Editable(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    AdminWrites,
):
    pass


class Cities(mixins.CreateModelMixin, Editable):
    queryset = City.objects.all()
    serializer_class = CitySerializer

    def perform_destroy(self, instance: City) -> None:
        cities.delete_city(self.user, instance)

    @extend_schema(parameters=[ServiceQuery], responses=OBJECT)
    @action(["get"], detail=True)
    def service(self, request: Request, pk: str) -> Response:
        """Departures by day and by hour in the city's feeds, to choose a date and hours from."""
        query = ServiceQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(city_data.service_chart(self.get_object(), **query.validated_data))


class SavedData(Editable):
    """What datasets and a city's other data share."""

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        if (archived := serializer.validated_data.pop("archived", None)) is not None:
            saved.set_archived(self.user, serializer.instance, archived)
        serializer.save()

    def perform_destroy(self, instance: Data) -> None:
        saved.delete(self.user, instance)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def map(self, request: Request, pk: str) -> Response:
        """What its page draws, such as a demand's main flows or a feed's routes."""
        return Response(saved.overview_of(self.get_object()))


class Datasets(SavedData):
    """A dataset is made, and replaced, by an import."""

    serializer_class = DatasetSerializer
    filterset_class = DatasetFilter

    def get_queryset(self) -> QuerySet[Dataset]:
        return cities.datasets()

    def perform_update(self, serializer: Any) -> None:
        factors = pop_factors(serializer.validated_data)
        if factors != Factors():
            demand_data.rescale(self.user, serializer.instance, factors)
        super().perform_update(serializer)

    @extend_schema(responses=VersionSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def versions(self, request: Request, pk: str) -> Response:
        return self.page(saved.versions_of(self.get_object()), VersionSerializer)
