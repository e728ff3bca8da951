"""An operation for an app's first migration."""

from collections.abc import Sequence
from typing import Any

from django.db import models
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState


class CreateTables(Operation):
    """Steps that only define new models, taken as one.

    Django rebuilds every related model after each step, which takes ten times as long as the tables do.
    """

    def __init__(self, steps: Sequence[Operation]) -> None:
        self.steps = steps

    def describe(self) -> str:
        return "Create the app's tables"

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        vars(state).pop("apps", None)  # the models are then built once, when next asked for
        for step in self.steps:
            step.state_forwards(app_label, state)

    def database_forwards(self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any) -> None:
        for model in self._models(app_label, schema_editor, to_state):
            schema_editor.create_model(model)

    def database_backwards(self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any) -> None:
        for model in reversed(self._models(app_label, schema_editor, from_state)):
            schema_editor.delete_model(model)

    def _models(self, app_label: str, schema_editor: Any, state: ProjectState) -> list[type[models.Model]]:
        found = state.apps.get_app_config(app_label).get_models()
        return [model for model in found if self.allow_migrate_model(schema_editor.connection.alias, model)]
