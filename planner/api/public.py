"""A resident's questions about a run, for members and for a link's holder."""

from collections.abc import Callable
from functools import partial
from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planner import access, throttle
from planner.api import pooled
from planner.api.base import OBJECT, Resource
from planner.models import Run
from planner.services import public, terms
from reports.public import routes, stops, trip
from reports.public.plan import PublicPlan
from reports.units import Units
from transit.periods import KINDS_OF_DAY

LONGEST_TEXT = 300
QUESTIONS = ("trip", "places", "routes", "stops")

Asked = dict[str, Any]
View = Callable[[PublicPlan, Units, Asked], object]


def _text(help_text: str, **options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_TEXT, help_text=help_text, **options)


class DaySerializer(serializers.Serializer):
    day = serializers.ChoiceField(
        list(KINDS_OF_DAY), default=None, help_text="Left out: the first that is planned."
    )


class TripSerializer(DaySerializer):
    at = _text("The earliest time to set out, like 07:30.")

    def get_fields(self) -> dict[str, serializers.Field]:
        ends = {end: _text("LON,LAT, or a name from places/.") for end in ("from", "to")}
        return ends | super().get_fields()


class NameSerializer(serializers.Serializer):
    name = _text("The starts of some words in the name of a stop, a street or a corner.")


class RouteQuestionSerializer(DaySerializer):
    route = _text(
        "The id of one of today's. Left out: a list.", default=None, trim_whitespace=False
    )


class StopQuestionSerializer(DaySerializer):
    stop = _text("The id of one of today's.", default=None, trim_whitespace=False)
    name = _text("With no id: list the stops of this name.", default="")


def _trip(plan: PublicPlan, units: Units, asked: Asked) -> object:
    ends = trip.one_place(plan, asked["from"]), trip.one_place(plan, asked["to"])
    return trip.trip_view(plan, ends, asked["day"], asked["at"], units)


def _places(plan: PublicPlan, units: Units, asked: Asked) -> object:
    return {"places": list(map(trip.place_view, trip.places_called(plan, asked["name"])))}


def _routes(plan: PublicPlan, units: Units, asked: Asked) -> object:
    if asked["route"] is None:
        return routes.route_list(plan)
    return routes.route_view(plan, routes.fate_of(plan, asked["route"]), asked["day"], units)


def _stops(plan: PublicPlan, units: Units, asked: Asked) -> object:
    if asked["stop"] is None:
        return {"stops": stops.stops_called(plan, asked["name"])}
    return stops.stop_view(plan, asked["stop"], asked["day"], units)


def _answer(view: View, run: Run, asked: Asked) -> object:
    return view(public.plan_of(run), run.dataset.city.units, asked)


class Questions(Resource):
    def run(self) -> Run:
        raise NotImplementedError

    def answer(self, view: View, serializer: type[serializers.Serializer]) -> Response:
        run, form = self.run(), serializer(data=self.request.query_params)
        form.is_valid(raise_exception=True)
        work = partial(_answer, view, run, dict(form.validated_data))
        return pooled.answer(work, terms.to_answer(self.request.user, run))

    @extend_schema(responses=OBJECT, parameters=[TripSerializer])
    def trip(self, request: Request, **keys: Any) -> Response:
        """The best journey today and in the plan, and the usual time over that hour."""
        return self.answer(_trip, TripSerializer)

    @extend_schema(responses=OBJECT, parameters=[NameSerializer])
    def places(self, request: Request, **keys: Any) -> Response:
        """The stops, streets and corners that a name may mean."""
        return self.answer(_places, NameSerializer)

    @extend_schema(responses=OBJECT, parameters=[RouteQuestionSerializer])
    def routes(self, request: Request, **keys: Any) -> Response:
        """What becomes of one of today's routes."""
        return self.answer(_routes, RouteQuestionSerializer)

    @extend_schema(responses=OBJECT, parameters=[StopQuestionSerializer])
    def stops(self, request: Request, **keys: Any) -> Response:
        """What becomes of one of today's stops."""
        return self.answer(_stops, StopQuestionSerializer)


class RunQuestions(Questions):
    def run(self) -> Run:
        run = access.get(self.user, Run, self.kwargs["pk"])
        throttle.count("preview", self.user.pk)
        return run


@extend_schema(parameters=[OpenApiParameter("token", str, "path")])
class LinkQuestions(Questions):
    authentication_classes = []
    permission_classes = []

    def run(self) -> Run:
        return public.linked_run(self.request, self.kwargs["token"])
