"""Settings, from the environment. docs/running.md lists the variables."""

import os
from importlib.util import find_spec
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url

from planning.errors import InputError
from tpr_workflow import data_folder, redis_url
from tpr_workflow.database import PrivateSqlite


def _number(name: str, default: int, least: int = 1) -> int:
    text = os.environ.get(name) or str(default)
    if not (text.isdecimal() and int(text) >= least):
        raise InputError(f"{name} must be a whole number of {least} or more, not '{text}'.")
    return int(text)


def _flag(name: str) -> bool:
    text = os.environ.get(name, "").lower()
    if text not in ("", "0", "false", "no", "1", "true", "yes"):
        raise InputError(f"{name} must be true or false, not '{text}'.")
    return text in ("1", "true", "yes")


def _one_of(name: str, *choices: str) -> str:
    """The first is the default."""
    text = os.environ.get(name, "").lower() or choices[0]
    if text not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not '{text}'.")
    return text


def _networks(name: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(text) for text in os.environ.get(name, "").replace(",", " ").split()]
    except ValueError as error:
        raise InputError(f"{name} must list addresses or networks, such as 10.1.0.0/16: {error}.") from error


PACKAGE = Path(__file__).resolve().parent
DATA_DIR = data_folder.prepare()
DEMO = data_folder.is_demo(DATA_DIR)
DEBUG = False
SECRET_KEY = os.environ.get("TPR_SECRET_KEY") or data_folder.secret(DATA_DIR, data_folder.SECRET_KEY, 64)

BASE_URL = (os.environ.get("TPR_BASE_URL") or data_folder.last_address(DATA_DIR)).rstrip("/")
_base = urlsplit(BASE_URL)
if _base.scheme not in ("http", "https") or not _base.hostname or _base.path:
    raise InputError(f"TPR_BASE_URL must look like https://tpr.example.org, not '{BASE_URL}'.")
ALLOWED_HOSTS = [_base.hostname, "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [BASE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _base.scheme == "https"
PROXIES = _number("TPR_PROXIES", int(SECURE_SSL_REDIRECT), least=0)
if SECURE_SSL_REDIRECT:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_REDIRECT_EXEMPT = [r"^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "django_filters",
    "foundation",
    "participants",
    "rulebook",
    "consultations",
    "proposals",
    "accounts",
    "tpr_workflow",
    # Last, so that our templates are found before theirs.
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
]
MIDDLEWARE = [
    "tpr_workflow.operations.middleware.metrics_by_any_name",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "tpr_workflow.operations.middleware.measured",
    "tpr_workflow.operations.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "consultations.pages.sending.unsent.SignInRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "consultations.pages.middleware.RefusalPage",
    "tpr_workflow.errors.StorageFaults",
    "consultations.pages.sending.once.EachFormOnce",
]
CSRF_FAILURE_VIEW = "consultations.pages.sending.unsent.csrf_failure"
ROOT_URLCONF = "tpr_workflow.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside this package, where APP_DIRS finds them.
        "DIRS": [] if (PACKAGE / "templates").is_dir() else [PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "tpr_workflow.context.installation",
            ],
            "builtins": ["consultations.templatetags.planner"],
        },
    }
]

_database: Any = dj_database_url.parse(os.environ["DATABASE_URL"]) if os.environ.get("DATABASE_URL") else {}
DATABASES = {"default": _database or {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / data_folder.DATABASE}}
if DATABASES["default"]["ENGINE"] == "django.db.backends.sqlite3":
    # IMMEDIATE makes each transaction the lock on its case; by default, contended writes fail.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "factory": PrivateSqlite,
        "init_command": (
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-16000; PRAGMA secure_delete=FAST"
        ),
    }
elif DATABASES["default"]["ENGINE"] != "django.db.backends.postgresql":
    raise InputError("DATABASE_URL must name a PostgreSQL or SQLite database.")
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
    DATABASES["default"]["DISABLE_SERVER_SIDE_CURSORS"] = True  # until a connection is found to have no pooler
DATABASES["default"] |= {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "participants.User"
AUTHENTICATION_BACKENDS = ["participants.authentication.PasswordBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 7 * 24 * 3600  # invitations are the same link
ACCOUNT_ADAPTER = "accounts.adapters.Accounts"
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "accounts.password_links.Keys"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_DEFAULT_HTTP_PROTOCOL = _base.scheme
# A whole office can share one address, so the tight limit is the one for each account.
ACCOUNT_RATE_LIMITS = {"login": "120/m/ip", "login_failed": "30/m/ip,5/5m/key", "reset_password": "20/m/ip,3/10m/key"}
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "TPR Workflow"
MFA_TOTP_TOLERANCE = 1
SOCIALACCOUNT_ADAPTER = "accounts.adapters.SignOn"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "Europe/London"
USE_TZ = True

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = DATA_DIR / data_folder.FILES
S3_TIMEOUT_SECONDS = _number("TPR_S3_TIMEOUT", 5)
_store: dict[str, Any] = {"BACKEND": "foundation.file_store.DiskStore"}
if _bucket := os.environ.get("TPR_S3_BUCKET"):
    if not find_spec("storages"):
        raise InputError("TPR_S3_BUCKET needs the s3 extra. In the checkout, run: pip install '.[s3]'")
    _s3 = {
        "bucket_name": _bucket,
        "endpoint_url": os.environ.get("TPR_S3_ENDPOINT") or None,
        "max_memory_size": 8 * 1024 * 1024,
    }
    _store = {"BACKEND": "foundation.bucket_store.BucketStore", "OPTIONS": _s3}
STORAGES = {"default": _store, "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}}
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "foundation.file_store.ArrivingUpload",
]
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
MAX_REQUEST_MB = 250

EMAIL_HOST = os.environ.get("EMAIL_HOST", "")
EMAIL_USE_TLS = _flag("EMAIL_USE_TLS")
EMAIL_USE_SSL = _flag("EMAIL_USE_SSL")
if EMAIL_USE_TLS and EMAIL_USE_SSL:
    raise InputError("Set only one of EMAIL_USE_TLS and EMAIL_USE_SSL.")
if EMAIL_USE_SSL:
    _usual_port = 465
elif EMAIL_USE_TLS:
    _usual_port = 587
else:
    _usual_port = 25
EMAIL_PORT = _number("EMAIL_PORT", _usual_port)
EMAIL_HOST_USER = os.environ.get("EMAIL_HOST_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("EMAIL_HOST_PASSWORD", "")
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = os.environ.get("DEFAULT_FROM_EMAIL") or "TPR Workflow <tpr-workflow@localhost>"
EMAIL_OAUTH_TOKEN_URL = os.environ.get("EMAIL_OAUTH_TOKEN_URL", "")
EMAIL_OAUTH_CLIENT_ID = os.environ.get("EMAIL_OAUTH_CLIENT_ID", "")
EMAIL_OAUTH_CLIENT_SECRET = os.environ.get("EMAIL_OAUTH_CLIENT_SECRET", "")
EMAIL_OAUTH_SCOPE = os.environ.get("EMAIL_OAUTH_SCOPE", "")
_oauth = (EMAIL_OAUTH_TOKEN_URL, EMAIL_OAUTH_CLIENT_ID, EMAIL_OAUTH_CLIENT_SECRET)
if any(_oauth) and not (all(_oauth) and EMAIL_HOST_USER):
    raise InputError(
        "OAuth needs all of EMAIL_OAUTH_TOKEN_URL, EMAIL_OAUTH_CLIENT_ID, EMAIL_OAUTH_CLIENT_SECRET "
        "and EMAIL_HOST_USER."
    )
BOUNCE_IMAP_HOST = os.environ.get("TPR_IMAP_HOST", "")
BOUNCE_IMAP_SECURITY = _one_of("TPR_IMAP_SECURITY", "tls", "starttls", "none")
BOUNCE_IMAP_PORT = _number("TPR_IMAP_PORT", 993 if BOUNCE_IMAP_SECURITY == "tls" else 143)
BOUNCE_IMAP_USER = os.environ.get("TPR_IMAP_USER") or EMAIL_HOST_USER
BOUNCE_IMAP_PASSWORD = os.environ.get("TPR_IMAP_PASSWORD", "")
BOUNCE_IMAP_FOLDER = os.environ.get("TPR_IMAP_FOLDER") or "INBOX"

REDIS_URL = redis_url.normalised(os.environ.get("REDIS_URL", ""), os.environ.get("TPR_REDIS_CA_FILE", ""))
SWEEP_SECONDS = _number("TPR_SWEEP_SECONDS", 10)
_CACHE = "django.core.cache.backends"
_rates = {
    "BACKEND": f"{_CACHE}.redis.RedisCache",
    "LOCATION": REDIS_URL,
    "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
}
CACHES = {
    "default": {"BACKEND": f"{_CACHE}.db.DatabaseCache", "LOCATION": "attempts", "OPTIONS": {"MAX_ENTRIES": 100_000}},
    "rates": _rates if REDIS_URL else {"BACKEND": f"{_CACHE}.locmem.LocMemCache"},
}
API_REQUESTS_PER_MINUTE = _number("TPR_API_RATE", 1200)
WEBHOOK_ALLOWED_NETWORKS = _networks("TPR_WEBHOOK_ALLOW")
METRICS_TOKEN = os.environ.get("TPR_METRICS_TOKEN", "")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["participants.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser", "rest_framework.parsers.MultiPartParser"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "consultations.api.pagination.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["consultations.api.throttle.PerMinute"],
    "NON_FIELD_ERRORS_KEY": "__all__",
    "EXCEPTION_HANDLER": "consultations.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "TPR Workflow",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SERVE_INCLUDE_SCHEMA": False,
    "POSTPROCESSING_HOOKS": ["consultations.api.schema.add_actions", "consultations.api.schema.add_errors"],
    "COMPONENT_SPLIT_REQUEST": True,
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"request": {"()": "tpr_workflow.operations.logs.InRequest"}},
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {
            "()": "pythonjsonlogger.json.JsonFormatter",
            "fmt": "%(levelname)s %(name)s %(message)s",
            "rename_fields": {"levelname": "level", "name": "logger"},
            "timestamp": True,
        },
    },
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": _one_of("TPR_LOG_FORMAT", "plain", "json"),
            "filters": ["request"],
        }
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "tpr.requests": {"level": "INFO" if _flag("TPR_LOG_REQUESTS") else "WARNING"},
    },
}
