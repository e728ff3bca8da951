from collections import Counter
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.admin.actions import Action
from common.admin.columns import badge
from common.admin.screens import Editable, Register
from dunning.models import Parked, Run, StepPolicy, labels
from dunning.services.timeline import runs


class RunNow(Action):
    name = "run"
    label = gettext_lazy("Run today's steps")
    icon = "play_arrow"
    permission = "dunning.add_run"
    intro = gettext_lazy(
        "The run opens cases and issues the letters and requests that are due. It starts by itself each "
        "morning at six, and running it again does no harm. Import the latest payments first."
    )

    def perform(self, **data: Any) -> str:
        runs.start_run(self.today, self.user)
        return _("The run has started. Its progress is under Daily runs.")


@admin.register(Run)
class RunAdmin(Register):
    list_before_template = "dunning/parked.html"
    empty_hint = gettext_lazy("No run yet. One starts by itself each morning at six.")
    list_actions = (RunNow,)
    list_display = ("day", "progress", "steps", "started_at", "author")
    list_display_links = None
    list_select_related = ("author",)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("chunks")

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        return super().list_context(request) | {"parked": Parked.objects.select_related("customer")}

    @admin.display(description=gettext_lazy("progress"))
    def progress(self, run: Run) -> str:
        chunks = run.chunks.all()
        done = sum(chunk.finished_at is not None for chunk in chunks)
        return (
            badge(_("Finished"), "good")
            if done == len(chunks)
            else badge(f"{100 * done // len(chunks)}%", "info")
        )

    @admin.display(description=gettext_lazy("steps taken"))
    def steps(self, run: Run) -> str:
        taken = sum((Counter(chunk.steps) for chunk in run.chunks.all()), Counter[str]())
        return ", ".join(f"{labels.STEPS[step]}: {count}" for step, count in taken.items()) or "–"


@admin.register(StepPolicy)
class StepPolicyAdmin(Editable):
    hint = gettext_lazy(
        "Each step is automatic unless it is set to wait. Revocations and reactivations never wait."
    )
    list_display = ("step", "needs_approval")
    list_editable = ("needs_approval",)
    fixed_fields = ("step",)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False
