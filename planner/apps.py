from django.apps import AppConfig


class PlannerConfig(AppConfig):
    name = "planner"

    def ready(self) -> None:
        # Importing registers the token scheme with the OpenAPI generator.
        import planner.api.authentication  # noqa: F401
