"""The pages for residents: my trip, my route and my stop. A run and its link have the same."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path

from demand.errors import InputError
from frontend.views.base import SignedIn
from frontend.views.pooled import drawn
from planner import access, throttle
from planner.api.public import LONGEST_TEXT
from planner.models import Run
from planner.services import public, streets, terms
from reports.public import maps, routes, stops, trip
from reports.public.plan import PublicPlan
from reports.public.times import TIMES_OF_DAY
from reports.units import Units

USUAL_TIME = "08:00"
ENDS = {"from": "From", "to": "To"}
# These tell where a reader lives or goes, so they are never kept for the next one.
PRIVATE_PAGES = ("trip", "stops")

Context = dict[str, Any]


class Question:
    """What a reader has asked of a run, by the page's address."""

    def __init__(self, request: HttpRequest, run: Run) -> None:
        self.run, self._query = run, request.GET
        self.plan: PublicPlan = public.plan_of(run)
        self.units: Units = run.dataset.city.units
        self.day = self.plan.day(self.text("day"))

    def text(self, name: str) -> str:
        return self._query.get(name, "")[:LONGEST_TEXT]


def trip_page(asked: Question) -> Context:
    ends = [_end(asked, name) for name in ENDS]
    context: Context = {"ends": ends, "at": asked.text("at") or USUAL_TIME, "trip": None}
    if all(end["place"] for end in ends):
        places = ends[0]["place"], ends[1]["place"]
        try:
            context["trip"] = trip.trip_view(
                asked.plan, places, asked.day, context["at"], asked.units
            )
        except InputError as error:
            context["time_problem"] = str(error)
    version = streets.version_among(asked.run.city_data_versions)
    return context | {"map": {"corners": asked.plan.corners, "streets": version}}


def _end(asked: Question, name: str) -> Context:
    text, found, problem = asked.text(name).strip(), [], ""
    try:
        found = trip.places_called(asked.plan, text)
    except InputError as error:
        problem = str(error)
    if text and not (found or problem):
        problem = "No stop or street has that name. Try fewer words, or use the map."
    return {
        "name": name,
        "label": ENDS[name],
        "text": text,
        "place": found[0] if len(found) == 1 else None,
        "choices": [place.name for place in found] if len(found) > 1 else [],
        "problem": problem,
    }


def routes_page(asked: Question) -> Context:
    if route_id := asked.text("route"):
        return {"sheet": _sheet(asked, route_id)}
    return routes.route_list(asked.plan)


def sheets_page(asked: Question) -> Context:
    ids = [asked.text("route")] if asked.text("route") else asked.plan.todays.routes
    return {"sheets": [_sheet(asked, route_id) for route_id in ids]}


def _sheet(asked: Question, route_id: str) -> Context:
    fate = routes.fate_of(asked.plan, route_id)
    view = routes.route_view(asked.plan, fate, asked.day, asked.units)
    return view | {"map": maps.route_map(asked.plan, fate, asked.units)}


def stops_page(asked: Question) -> Context:
    name, stop_id = asked.text("name"), asked.text("stop")
    found = stops.stops_called(asked.plan, name)
    if not stop_id and len(found) != 1:
        return {"name": name, "choices": found}
    stop = stops.stop_view(asked.plan, stop_id or found[0]["id"], asked.day, asked.units)
    return {"name": name, "stop": stop, "map": maps.stop_map(asked.plan, stop, asked.units)}


def timetable_page(asked: Question) -> Context:
    return {"line": routes.line_view(asked.plan, asked.text("line"), asked.day)}


PAGES: dict[str, Callable[[Question], Context]] = {
    "trip": trip_page,
    "routes": routes_page,
    "sheets": sheets_page,
    "stops": stops_page,
    "timetable": timetable_page,
}


def _render(request: HttpRequest, run: Run, page: str) -> HttpResponse:
    asked = Question(request, run)
    context = {
        "run": run,
        "page": page,
        "units": asked.units,
        "day": asked.day,
        "days": asked.plan.days,
        "times_of_day": TIMES_OF_DAY,
        "has_today": bool(asked.plan.today),
        "has_equity": asked.plan.has_equity,
    }
    response = render(request, f"public/{page}.html", context | PAGES[page](asked))
    response["X-Robots-Tag"] = "noindex"
    return response


def _drawn(request: HttpRequest, run: Run, page: str) -> HttpResponse:
    terms_of = terms.to_answer if page in PRIVATE_PAGES else terms.to_show
    return drawn(request, partial(_render, run=run, page=page), terms_of(request.user, run))


def of_run(request: SignedIn, pk: int, page: str) -> HttpResponse:
    return _drawn(request, access.get(request.user, Run, pk), page)


@login_not_required
def of_link(request: HttpRequest, token: str, page: str) -> HttpResponse:
    if page == "sheets":
        throttle.count_address("link", request)
    return _drawn(request, public.linked_run(request, token), page)


urlpatterns: list[URLPattern] = [
    path(f"{start}/{page}/", view, {"page": page}, name=f"{kind}-{page}")
    for kind, start, view in (("run", "runs/<int:pk>", of_run), ("link", "s/<slug:token>", of_link))
    for page in PAGES
]
