"""The REST API's routes, tokens and schema. Each app's resources are in its own `api` room."""
