from django.contrib.auth.views import LogoutView
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from frontend.views import (
    accounts,
    batches,
    city_data,
    comparisons,
    demand,
    editing,
    equity,
    faults,
    links,
    public,
    runs,
    scenarios,
)
from planner.health import healthz

REPORT = {"report": True}

handler400 = faults.bad_request
handler404 = faults.not_found
handler500 = faults.server_error

urlpatterns = [
    path("", runs.home, name="home"),
    path("sign-in/", accounts.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("welcome/<slug:token>/", accounts.welcome, name="welcome"),
    path("forgot/", accounts.forgot, name="forgot"),
    path("account/", accounts.account, name="account"),
    path("team/", accounts.team, name="team"),
    path("team/links/", accounts.public_links, name="public-links"),
    path("team/audit/", accounts.audit, name="audit"),
    path("cities/", demand.city_list, name="cities"),
    path("cities/<int:pk>/upload/", demand.upload, name="upload"),
    path("imports/<int:pk>/", demand.check_import, name="import"),
    path("datasets/<int:pk>/", demand.dataset, name="dataset"),
    path("datasets/<int:pk>/replace/", demand.upload, {"replacing": True}, name="replace"),
    path("cities/<int:pk>/upload/<slug:kind>/", city_data.upload, name="city-upload"),
    path("city-imports/<int:pk>/", city_data.check_import, name="city-import"),
    path("city-data/<int:pk>/", city_data.saved, name="city-data"),
    path("city-data/<int:pk>/replace/", city_data.replace, name="city-replace"),
    path("scenarios/", scenarios.scenario_list, name="scenarios"),
    path("scenarios/new/", scenarios.scenario, name="new-scenario"),
    path("scenarios/<int:pk>/", scenarios.scenario, name="scenario"),
    path("scenarios/<int:pk>/lines/", editing.scenario_lines, name="scenario-lines"),
    path("runs/", runs.history, name="runs"),
    path("runs/<int:pk>/", runs.run, name="run"),
    path("runs/<int:pk>/report/", runs.report, name="run-report"),
    path("runs/<int:pk>/lines/", editing.run_lines, name="run-lines"),
    path("compare/", comparisons.compare, name="compare"),
    path("compare/report/", comparisons.compare, REPORT, name="compare-report"),
    path("comparisons/", comparisons.comparison_list, name="comparisons"),
    path("comparisons/<int:pk>/", comparisons.comparison, name="comparison"),
    path("comparisons/<int:pk>/report/", comparisons.comparison, REPORT, name="comparison-report"),
    path("sweeps/<int:pk>/", batches.sweep, name="sweep"),
    path("studies/", batches.study_list, name="studies"),
    path("studies/<int:pk>/", batches.study, name="study"),
    path("shared/", runs.shared_with_me, name="shared"),
    path("s/<slug:token>/", links.link, name="link"),
    path("s/<slug:token>/report/", links.link, REPORT, name="link-report"),
    path("runs/<int:pk>/equity/", equity.of_run, name="run-equity"),
    path("s/<slug:token>/equity/", equity.of_link, name="link-equity"),
    *public.urlpatterns,
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("planner.api.urls")),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path(
        "api/docs/", SpectacularSwaggerSplitView.as_view(template_name="api.html"), name="api-docs"
    ),
]
