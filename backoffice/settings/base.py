from operator import attrgetter

import django_stubs_ext

from backoffice.settings.environment import ASSETS, HOME, SANDBOX, choice, document_storage, env, pinned_date

# Lets Django's classes take type arguments at run time.
django_stubs_ext.monkeypatch()

FORNITURA_HOME = HOME
FORNITURA_SANDBOX = SANDBOX
FORNITURA_TODAY = pinned_date()

INSTALLED_APPS = [
    "backoffice",
    "dunning",
    "billing",
    "contracts",
    "common",
    "backoffice.theme.site.Theme",
    "unfold.contrib.filters",
    "unfold.contrib.simple_history",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "import_export",
    "simple_history",
    "axes",
    "csp",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

ROOT_URLCONF = "backoffice.urls"
WSGI_APPLICATION = "backoffice.wsgi.application"

if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": {**env.db_url("DATABASE_URL"), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "fornitura.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Writers queue for the one write lock up front, instead of failing half way as "locked".
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "cached_statements": 512,  # a run has more than the usual 128, and its wide joins are slow to compile
    }
else:
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 3,  # a server that is away is reported in seconds, not minutes
        "options": "-c jit=off",  # compiling a report's query takes several times as long as running it
        **DATABASES["default"].get("OPTIONS", {}),  # the URL's own come first
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LANGUAGE_CODE = "it"
LANGUAGES = [("it", "Italiano"), ("en", "English")]
LOCALE_PATHS = [ASSETS / "locale"]
FORMAT_MODULE_PATH = "backoffice.formats"
TIME_ZONE = "Europe/Rome"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["common.templatetags.fornitura"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

STATIC_URL = "static/"
STATICFILES_DIRS = [ASSETS / "static"]
# Served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
# Documents have no URL of their own: views serve them, after checking permission.
MEDIA_ROOT = HOME / "documents"
STORAGES = {
    "default": document_storage(env.str("FORNITURA_DOCUMENTS", default="")),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# One smtp+tls:// or smtp+ssl:// URL per channel; a channel without one waits in the outbox.
FORNITURA_MAIL = {"email": env.str("EMAIL_URL", default=""), "pec": env.str("PEC_SMTP_URL", default="")}
FORNITURA_PEC_INBOX = env.str("PEC_IMAP_URL", default="")

# Every library's lines go through the one handler, whose formatter leaves personal data out.
_TO_THE_ROOT = {"handlers": [], "propagate": True}
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "common.log_format.JsonFormatter"},
        "plain": {"()": "common.log_format.PlainFormatter"},
    },
    "filters": {"failures": {"()": "django.utils.log.CallbackFilter", "callback": attrgetter("exc_info")}},
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": choice("FORNITURA_LOG_FORMAT", "json", "plain"),
        }
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "fornitura": {"level": choice("FORNITURA_LOG_LEVEL", "info", "warning", "debug").upper()},
        "django": {**_TO_THE_ROOT, "level": "WARNING"},
        # Each request has a line of ours, with its status.
        "django.request": {"filters": ["failures"]},
        "django.server": {**_TO_THE_ROOT, "level": "ERROR"},
        "gunicorn.error": _TO_THE_ROOT,
        "gunicorn.access": {"handlers": [], "propagate": False},
        "fontTools": {"level": "ERROR"},
    },
}
