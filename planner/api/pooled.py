"""Answers that the pool works out, and how long its queue is."""

from collections.abc import Callable
from functools import partial

import orjson
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planner import pool
from planner.api.base import Resource
from planner.api.json import QuickJSONRenderer


def as_json(work: Callable[[], object], terms: pool.Terms) -> orjson.Fragment:
    """Written in the pool too, so that the web process never builds a large answer's objects."""
    return orjson.Fragment(pool.call(partial(_written, work), terms))


def answer(work: Callable[[], object], terms: pool.Terms) -> Response:
    try:
        return Response(as_json(work, terms))
    except pool.SupersededError:
        return Response(status=204)


def _written(work: Callable[[], object]) -> bytes:
    return QuickJSONRenderer().render(work()) or b"null"


class QueueSerializer(serializers.Serializer):
    waiting = serializers.IntegerField(help_text="Heavy requests that have not begun.")
    yours = serializers.IntegerField(help_text="How many of those are yours.")


class QueueState(Resource):
    @extend_schema(responses=QueueSerializer)
    def retrieve(self, request: Request) -> Response:
        """How busy this web server is with previews, edits and other heavy requests."""
        askers = pool.waiting()
        return Response({"waiting": len(askers), "yours": askers.count(self.user.pk)})
