"""JSON in and out."""

import io
from collections.abc import Mapping
from typing import IO, Any

import orjson
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser
from rest_framework.renderers import JSONRenderer

from demand.limits import MEGABYTE

MAX_BODY_BYTES = 2 * MEGABYTE
TOO_LARGE = f"The request is over the limit of {MAX_BODY_BYTES // MEGABYTE} MB."


class BoundedJSONParser(JSONParser):
    """The server admits bodies as large as an upload. JSON of that size must not be parsed."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        body = stream.read(MAX_BODY_BYTES + 1)
        if len(body) > MAX_BODY_BYTES:
            raise ParseError(TOO_LARGE)
        try:
            return super().parse(io.BytesIO(body), media_type, parser_context)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None


class QuickJSONRenderer(JSONRenderer):
    """The standard encoder spends a tenth of a preview's time on its thousands of numbers."""

    def render(self, data: Any, *media: Any, **context: Any) -> bytes:
        try:
            return b"" if data is None else orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)
        except orjson.JSONEncodeError:
            return super().render(data, *media, **context)
