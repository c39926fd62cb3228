"""Fit demand to a city's counts, and try a plan on its other demand."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planner import access
from planner.access import Level
from planner.api.base import Id, Resource
from planner.api.imports import ImportSerializer
from planner.models import City, Dataset, DemandTrial, Run
from planner.services import fits, trials


class FitSerializer(serializers.Serializer):
    city = Id(queryset=City.objects.all())
    start_from = serializers.ChoiceField(
        fits.STARTS, default=fits.SERVICE, help_text="`service` is the feed and the counts alone."
    )
    seed = Id(queryset=Dataset.objects.all(), required=False, help_text="A dataset to start from.")
    replaces = Id(
        queryset=Dataset.objects.all(), required=False, help_text="Fitted demand, to fit again."
    )
    name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    date = serializers.DateField(
        required=False,
        help_text="The feed's day that the counts are of. Left out: an ordinary one.",
    )


class Fits(Resource):
    @extend_schema(request=FitSerializer, responses={202: ImportSerializer})
    def create(self, request: Request) -> Response:
        """Follow it as any import. Once it is done, its `dataset` has the new version."""
        access.require_admin(self.user)
        version = fits.start(self.user, **self.valid(FitSerializer))
        return Response(ImportSerializer(version).data, 202)


class TrialSerializer(serializers.ModelSerializer):
    dataset = serializers.IntegerField(source="version.dataset_id")
    dataset_name = serializers.CharField(source="version.dataset.name")

    class Meta:
        model = DemandTrial
        fields = ["dataset", "dataset_name", "version", "status", "message", "figures"]


class OtherDemand(Resource):
    queryset = DemandTrial.objects.none()
    pagination_class = None

    @extend_schema(responses=TrialSerializer(many=True))
    def retrieve(self, request: Request, pk: int) -> Response:
        """The plan's saving on each dataset that it has been tried on."""
        run = access.get(self.user, Run, pk)
        return Response(TrialSerializer(trials.of_run(run), many=True).data)

    @extend_schema(request=None, responses={202: TrialSerializer(many=True)})
    def create(self, request: Request, pk: int) -> Response:
        """Ride each of the city's other datasets on the plan's timetable, and on today's."""
        run = access.get(self.user, Run, pk, Level.EDIT)
        trials.start(self.user, run)
        return Response(TrialSerializer(trials.of_run(run), many=True).data, 202)
