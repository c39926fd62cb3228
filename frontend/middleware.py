from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from demand.errors import InputError, SettingsError
from planner import disk
from planner.errors import BusyError, ConflictError, TooManyError
from planner.setting_labels import labelled

COMPRESSED_TYPES = ("text/", "application/json", "application/javascript", "image/svg")
REFUSALS: dict[type[Exception], tuple[int, str]] = {
    InputError: (400, "That will not work"),
    PermissionDenied: (403, "Not allowed"),
    Http404: (404, "Not found"),
    ConflictError: (409, "Not possible yet"),
    BusyError: (429, "The server is busy"),
    TooManyError: (429, "Too many requests"),
}


class RefusalPages(MiddlewareMixin):
    """Show a service's refusal as a page with its own words."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if disk.is_cause_of(error):
            return None
        for kind, (status, title) in REFUSALS.items():
            if isinstance(error, kind):
                text = labelled(error.problems) if isinstance(error, SettingsError) else error
                context = {"title": title, "text": text}
                response = render(request, "refusal.html", context, status=status)
                if isinstance(error, TooManyError):
                    response["Retry-After"] = error.retry_after_s
                if isinstance(error, BusyError):
                    response["Refresh"] = error.retry_after_s
                return response
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Private work must not outlive a sign-out or a revoked link in somebody's cache.
        add_never_cache_headers(response)
        return response


class Compression(GZipMiddleware):
    """Only for GET. New tokens and links come in answer to a POST, whose size must tell nothing."""

    def process_request(self, request: HttpRequest) -> None:
        # Compressing marks an ETag as weak, and whitenoise knows only the one that it gave.
        if known := request.META.get("HTTP_IF_NONE_MATCH"):
            request.META["HTTP_IF_NONE_MATCH"] = known.removeprefix("W/")

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        is_text = response.get("Content-Type", "").startswith(COMPRESSED_TYPES)
        if request.method == "GET" and response.status_code == 200 and is_text:
            return super().process_response(request, response)
        return response
