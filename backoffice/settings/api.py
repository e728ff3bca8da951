"""The REST API and its schema."""

REST_FRAMEWORK = {
    # Tokens only: a password or a session would be a way round two-factor login.
    "DEFAULT_AUTHENTICATION_CLASSES": ["backoffice.api.access.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["backoffice.api.access.TokenThrottle"],
    "DEFAULT_PARSER_CLASSES": ["common.api.parsing.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "common.api.parsing.AlwaysJson",
    "DEFAULT_FILTER_BACKENDS": ["common.api.filters.Backend"],
    "DEFAULT_PAGINATION_CLASS": "common.api.paging.AfterId",
    "DEFAULT_SCHEMA_CLASS": "backoffice.api.schema.Operation",
    "EXCEPTION_HANDLER": "common.api.errors.respond",
    "NON_FIELD_ERRORS_KEY": "__all__",
    "URL_FORMAT_OVERRIDE": None,
}

# What every write goes through. It is named here because the packages below can't import it.
FORNITURA_API_ONCE = "backoffice.api.idempotency.once"

SPECTACULAR_SETTINGS = {
    "TITLE": "Fornitura API",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "DEFAULT_GENERATOR_CLASS": "backoffice.api.schema.Generator",
    # Choices stay where they are used: a dozen resources each have a `kind` and a `state` of their own.
    "POSTPROCESSING_HOOKS": [],
    "SORT_OPERATIONS": False,
}
