"""Django settings. Everything that differs between installations comes from the environment."""

import os
import zoneinfo
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
from csp.constants import NONCE, NONE, SELF

from demand.errors import InputError
from optimizer import __version__
from planner import environment as env
from planner.stack.postgres import running_url
from transit.cores import cores

DEBUG = False
SECRET_KEY = env.secret_key()

PUBLIC_URL = env.text("PUBLIC_URL").rstrip("/")
_public = urlsplit(PUBLIC_URL)
if PUBLIC_URL and (_public.scheme not in ("http", "https") or not _public.hostname or _public.path):
    raise InputError("GRIDWRIGHT_PUBLIC_URL must be like https://plans.example.org, with no path.")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += filter(
    None, [_public.hostname, *env.text("ALLOWED_HOSTS").replace(",", " ").split()]
)
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
TRUSTED_PROXY = env.text("TRUSTED_PROXY")

_https = _public.scheme == "https"
if _https and not TRUSTED_PROXY:
    raise InputError(
        "An https GRIDWRIGHT_PUBLIC_URL needs GRIDWRIGHT_TRUSTED_PROXY: the address of the proxy "
        "that ends TLS. Without it every request would be redirected for ever."
    )
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _https
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https
SECURE_HSTS_SECONDS = 180 * 86_400 if _https else 0
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
CSRF_COOKIE_HTTPONLY = True

INSTALLED_APPS = [
    "planner",
    "frontend",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "csp",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "frontend.middleware.Compression",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "frontend.middleware.RefusalPages",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "frontend.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
            ],
            "builtins": ["django.templatetags.static", "frontend.templatetags.gridwright"],
        },
    }
]
STATIC_URL = "/static/"
# Served straight from the installed packages, so there is no collecting step to forget.
WHITENOISE_USE_FINDERS = True
TIME_ZONE = env.one_of("TIME_ZONE", "UTC", zoneinfo.available_timezones())
USE_I18N = False

DATABASE_URL = os.environ.get("DATABASE_URL") or running_url(env.data_dir())
_database = env.libpq_keywords(DATABASE_URL)
DATABASES = {
    "default": dj_database_url.parse(DATABASE_URL, conn_max_age=600, conn_health_checks=True)
}
DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# With no broker named, the queue is a few tables in the same database.
OWN_QUEUE = "pgmq://database"
CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or OWN_QUEUE
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 1, "socket_timeout": 5}
if CELERY_BROKER_URL == OWN_QUEUE:
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "conn_string": _database,
        "init_extension": False,
        "wait_time_seconds": 0,
        "use_notify": True,
        # Only for a wake-up that is lost, as behind a connection pooler.
        "polling_interval": 1,
        "pool_size": 1,
        "pool_timeout": 2,
    }
CELERY_BROKER_TRANSPORT_OPTIONS["max_retries"] = 0
# A consumer takes one message at a time, so no job waits behind another while one is free.
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_REDIRECT_STDOUTS = False

WORKER_SLOTS = env.whole_number("WORKER_SLOTS", min(cores(), 4))
WORKER_NICENESS = env.whole_number("WORKER_NICENESS", 5, least=0)
WORKER_KEPT_MEMORY_MB = env.whole_number("WORKER_KEPT_MEMORY_MB", 1500)
JOB_TIME_LIMIT_S = env.whole_number("JOB_TIME_LIMIT_S", 600)
MAX_QUEUED_JOBS = env.whole_number("MAX_QUEUED_JOBS", 100)
PREVIEW_SECONDS = env.whole_number("PREVIEW_SECONDS", 30)
PREVIEW_SLOTS = env.whole_number("PREVIEW_SLOTS", min(cores(), 4))
PREVIEW_MEMORY_MB = env.whole_number("PREVIEW_MEMORY_MB", 3000)
RATES_PER_MINUTE = {
    "preview": env.whole_number("PREVIEWS_PER_MINUTE", 1200),
    "token": env.whole_number("TOKEN_REQUESTS_PER_MINUTE", 600),
    "link": env.whole_number("LINK_VIEWS_PER_MINUTE", 2400),
    "question": env.whole_number("LINK_QUESTIONS_PER_MINUTE", 2400),
    "account": env.whole_number("ACCOUNT_REQUESTS_PER_MINUTE", 20),
}
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    }
}

AUTH_USER_MODEL = "planner.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
_validation = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validation}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_validation}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validation}.CommonPasswordValidator"},
    {"NAME": f"{_validation}.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25
# By name and address together, so that a stranger cannot lock a colleague out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
# Otherwise each try during the lock, even with the right password, would start it afresh.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_USERNAME_CALLABLE = "planner.throttle.locked_name"
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "account/locked.html"

_mail = urlsplit(env.text("SMTP_URL"))
if _mail.geturl() and (_mail.scheme not in ("smtp", "smtps", "smtp+tls") or not _mail.hostname):
    raise InputError("GRIDWRIGHT_SMTP_URL must be like smtp+tls://user:password@host.")
EMAIL_HOST = _mail.hostname or ""
EMAIL_PORT = _mail.port or {"smtps": 465, "smtp+tls": 587}.get(_mail.scheme, 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_mail.username or ""), unquote(_mail.password or "")
EMAIL_USE_SSL, EMAIL_USE_TLS = _mail.scheme == "smtps", _mail.scheme == "smtp+tls"
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = env.text("MAIL_FROM") or f"gridwright@{_public.hostname or 'localhost'}"

TILE_URL = env.text("TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
TILE_ATTRIBUTION = env.text("TILE_ATTRIBUTION", "© OpenStreetMap contributors (ODbL)")
TILE_ATTRIBUTION_URL = env.text(
    "TILE_ATTRIBUTION_URL",
    "https://www.openstreetmap.org/copyright" if "OpenStreetMap" in TILE_ATTRIBUTION else "",
)
if TILE_ATTRIBUTION_URL and not TILE_ATTRIBUTION_URL.startswith(("https://", "http://")):
    raise InputError("GRIDWRIGHT_TILE_ATTRIBUTION_URL must be like https://maps.example.org/terms.")
_tiles = urlsplit(TILE_URL.replace("{s}", "*"))
# Tiles are added by the page, which knows whether its area is on the globe at all.
LEAFLET_CONFIG: dict[str, object] = {
    "SCALE": None,
    "TILES": [],
    "RESET_VIEW": False,
    "MIN_ZOOM": 1,
    "MAX_ZOOM": 18,
    "DEFAULT_CENTER": (0, 0),
    "DEFAULT_ZOOM": 2,
    # The maps then exist, as globals, by the time that the page's modules run.
    "LOADEVENT": "",
    "NO_GLOBALS": False,
}
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF, NONCE],
        "style-src": [SELF],
        "img-src": [
            SELF,
            "data:",
            *([f"{_tiles.scheme}://{_tiles.netloc}"] if _tiles.netloc else []),
        ],
        "connect-src": [SELF],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
        "base-uri": [NONE],
    }
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "planner.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["planner.api.json.QuickJSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["planner.api.json.BoundedJSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "planner.api.pagination.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "planner.api.errors.handle",
    # An error may quote what was sent, which need not be valid Unicode.
    "UNICODE_JSON": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Gridwright API",
    "DESCRIPTION": "Everything that the pages do. Send a token as `Authorization: Bearer …`.",
    "VERSION": __version__,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "ENUM_NAME_OVERRIDES": {
        "SharedKindEnum": "planner.models.sharing.SHARED_KINDS",
        "CityDataKindEnum": "planner.models.city_data.CityData.Kind",
        "PairKindEnum": "planner.services.comparisons.PAIR_KINDS",
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"job": {"()": "planner.jobs.logs.JobFilter"}},
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s%(job)s %(message)s"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["job"]}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "planner": {
            "level": env.one_of("LOG_LEVEL", "INFO", ("DEBUG", "INFO", "WARNING", "ERROR"))
        },
        # Their warnings quote paths, and the path of a shared link is its secret.
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
