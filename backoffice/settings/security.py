"""Who gets in, and what a browser is allowed to do."""

from datetime import timedelta

from backoffice.settings.environment import env, number, secret_key, switch

SECRET_KEY = secret_key()
DEBUG = switch("FORNITURA_DEBUG")
ALLOWED_HOSTS = [
    "127.0.0.1",
    "localhost",
    *(host.strip() for host in env.list("FORNITURA_HOSTS", default=[])),
]

FORNITURA_HTTPS = switch("FORNITURA_HTTPS")
FORNITURA_PROXIES = number("FORNITURA_PROXIES", int(FORNITURA_HTTPS), least=0, most=10)
if FORNITURA_HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^health/"]  # a container's check doesn't pass through the proxy
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        # The theme's Alpine.js evaluates attributes, and its colours are a <style> in the page.
        "script-src": ["'self'", "'unsafe-eval'"],
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

MIDDLEWARE = [
    "common.logs.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "common.middleware.ignore_browser_language",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "backoffice.security.sessions.expire",
    "backoffice.security.gate.require_second_step",
    "backoffice.security.recording.record_activity",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]

AUTH_USER_MODEL = "common.User"
AUTHENTICATION_BACKENDS = ["backoffice.security.lockout.Backend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in (
        ("UserAttributeSimilarity", {}),
        ("MinimumLength", {"min_length": 12}),
        ("CommonPassword", {}),
        ("NumericPassword", {}),
    )
]
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"

SESSION_COOKIE_AGE = number("FORNITURA_SESSION_HOURS", 12) * 60 * 60
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
FORNITURA_IDLE_MINUTES = number("FORNITURA_IDLE_MINUTES", 60, least=5)

# The pair, so that nobody can lock out a colleague from elsewhere, or a whole office that shares an address.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = number("FORNITURA_LOGIN_TRIES", 5)
AXES_COOLOFF_TIME = timedelta(minutes=number("FORNITURA_LOCKOUT_MINUTES", 15))
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "common.access.client_address"
AXES_LOCKOUT_CALLABLE = "backoffice.security.lockout.page"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "csrfmiddlewaretoken"]
AXES_DISABLE_ACCESS_LOG = True  # the activity record has the logins
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

FORNITURA_REQUIRE_2FA = switch("FORNITURA_REQUIRE_2FA")
OTP_TOTP_ISSUER = "Fornitura"
