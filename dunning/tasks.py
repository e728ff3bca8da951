"""Each task can run twice with no harm."""

from celery import shared_task

from common import clock, jobs
from common.workdays import SUNDAY
from dunning.models import Run
from dunning.services import audit
from dunning.services.letters import receipts, rendering
from dunning.services.timeline import runs


@shared_task
def start_daily_run() -> None:
    """The run's row comes only after the day's money and care work, so a start that dies is made again."""
    today = clock.today()
    with jobs.turn_at("daily-run") as is_ours:
        if is_ours and not Run.objects.filter(day=today).exists():
            runs.start_run(today)


@shared_task
def run_chunk(chunk_id: int) -> None:
    # Today's date, not the run's: a chunk that waited overnight must not backdate a letter.
    runs.run_chunk(chunk_id, clock.today())


@shared_task
def render_letter(letter_id: int) -> None:
    rendering.render(letter_id)


@shared_task
def render_letters(letter_ids: list[int]) -> None:
    """If one fails, the sweep sends the rest again, each by itself."""
    for pk in letter_ids:
        rendering.render(pk)


@shared_task
def sweep() -> None:
    runs.wake_stale_chunks()
    rendering.wake_renderer()


@shared_task
def read_receipts() -> None:
    receipts.read_mailbox(clock.today())


@shared_task
def run_audit(documents: bool = False) -> None:
    """Reading every document takes long, so at night it is done only on Sundays."""
    today = clock.today()
    audit.run(today, documents=documents or today.weekday() == SUNDAY)
