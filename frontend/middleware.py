from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from demand.errors import InputError, SettingsError
from planner.errors import ConflictError, TooManyError
from planner.setting_labels import labelled

REFUSALS: dict[type[Exception], tuple[int, str]] = {
    InputError: (400, "That will not work"),
    PermissionDenied: (403, "Not allowed"),
    Http404: (404, "Not found"),
    ConflictError: (409, "Not possible yet"),
    TooManyError: (429, "Too many requests"),
}


class RefusalPages(MiddlewareMixin):
    """Show a service's refusal as a page with its own words."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        for kind, (status, title) in REFUSALS.items():
            if isinstance(error, kind):
                text = labelled(error.problems) if isinstance(error, SettingsError) else error
                return render(
                    request, "refusal.html", {"title": title, "text": text}, status=status
                )
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Private work must not outlive a sign-out or a revoked link in somebody's cache.
        add_never_cache_headers(response)
        return response
