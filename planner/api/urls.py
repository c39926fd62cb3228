from django.urls import path
from rest_framework.routers import SimpleRouter

from planner.api import (
    accounts,
    batches,
    cities,
    city_data,
    comments,
    comparisons,
    editing,
    fits,
    imports,
    pooled,
    public,
    reach,
    runs,
    scenarios,
    sharing,
    streets,
    team,
    timetables,
)

RESOURCES = {
    "auth": accounts.Entrance,
    "tokens": accounts.Tokens,
    "users": team.Users,
    "invitations": team.Invitations,
    "audit": team.Audit,
    "cities": cities.Cities,
    "datasets": cities.Datasets,
    "imports": imports.Imports,
    "fits": fits.Fits,
    "city-data": city_data.CityDataResource,
    "city-imports": city_data.CityImports,
    "streets": streets.Streets,
    "outlines": imports.Outlines,
    "scenarios": scenarios.Scenarios,
    "preview": scenarios.Preview,
    "editing": editing.Editing,
    "runs": runs.Runs,
    "compare": comparisons.Compare,
    "comparisons": comparisons.Comparisons,
    "sweeps": batches.Sweeps,
    "studies": batches.Studies,
    "new-comments": comments.NewComments,
    "shares": sharing.Shares,
    "public-links": sharing.PublicLinks,
    "links": sharing.Links,
}
router = SimpleRouter()
for prefix, resource in RESOURCES.items():
    router.register(prefix, resource, basename=prefix)

app_name = "api"
urlpatterns = [
    path("me/", accounts.Me.as_view({"get": "retrieve", "patch": "partial_update"}), name="me"),
    path("me/password/", accounts.Me.as_view({"post": "password"}), name="password"),
    path("queue/", pooled.QueueState.as_view({"get": "retrieve"}), name="queue"),
    path("runs/<int:pk>/reach/", reach.RunReach.as_view({"get": "retrieve"}), name="runs-reach"),
    path(
        "links/<slug:token>/reach/",
        reach.LinkReach.as_view({"get": "retrieve"}),
        name="links-reach",
    ),
    path(
        "runs/<int:pk>/timetable/",
        timetables.RunTimetable.as_view({"get": "retrieve"}),
        name="runs-timetable",
    ),
    path(
        "links/<slug:token>/timetable/",
        timetables.LinkTimetable.as_view({"get": "retrieve"}),
        name="links-timetable",
    ),
    path(
        "runs/<int:pk>/other-demand/",
        fits.OtherDemand.as_view({"get": "retrieve", "post": "create"}),
        name="runs-other-demand",
    ),
    *(
        path(f"{kind}/{key}/{name}/", view.as_view({"get": name}), name=f"{kind}-{name}")
        for kind, key, view in (
            ("runs", "<int:pk>", public.RunQuestions),
            ("links", "<slug:token>", public.LinkQuestions),
        )
        for name in public.QUESTIONS
    ),
    *router.urls,
]
