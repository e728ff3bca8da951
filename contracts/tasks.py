"""Each task can run twice with no harm."""

from celery import shared_task

from contracts.models import CareLetter
from contracts.services import care_letters


@shared_task
def render_care_letter(letter_id: int) -> None:
    care_letters.document_of(CareLetter.objects.get(pk=letter_id))


@shared_task
def sweep() -> None:
    care_letters.wake_renderer()
