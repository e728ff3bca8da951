"""A letter's PDF is made once, from its frozen content, and then kept."""

from datetime import date

from django.conf import settings
from django.db.models import QuerySet

from common import jobs, pdf
from common.db.bulk import batched
from common.mail import outbox
from common.models import Document, Message
from common.speed import without_gc
from dunning.models import Letter

# About what a worker renders between two sweeps.
SWEEP_SIZE = 100
LETTERS_A_TASK = 20


def unrendered() -> QuerySet[Letter]:
    return Letter.objects.filter(document=None, withdrawn_on=None)


@without_gc()
def as_pdf(letter: Letter, *, is_specimen: bool = False) -> bytes:
    context = {"letter": letter, "is_sandbox": is_specimen or settings.FORNITURA_SANDBOX, **letter.content}
    return pdf.render(f"letters/{letter.kind}.html", context)


def document_of(letter: Letter) -> Document:
    """The PDF, made now if no worker has got to it yet."""
    return outbox.keep_once(letter, letter.file_name, lambda: as_pdf(letter), [letter.message_id])


def render(letter_id: int) -> None:
    document_of(Letter.objects.get(pk=letter_id))


def send_waiting(today: date) -> int:
    """What the workers would do, for a command that runs without them. Returns how many messages left."""
    outbox.sweep()
    channels = [channel for channel in Message.Channel.values if outbox.is_set_up(channel)]
    for letter in unrendered().filter(channel__in=channels):
        document_of(letter)
    ids = list(outbox.ready_to_send().values_list("pk", flat=True))
    for pk in ids:
        outbox.send(pk, today)
    return Message.objects.filter(pk__in=ids, state=Message.State.SENT).count()


def queue(letter_ids: list[int]) -> None:
    """A task for each of a run's letters would take half as long to send as the letters took to write."""
    if len(letter_ids) > SWEEP_SIZE:
        jobs.wake("dunning.tasks.render_letters", *batched(letter_ids, LETTERS_A_TASK))
    else:
        jobs.wake("dunning.tasks.render_letter", *letter_ids)


def wake_renderer() -> None:
    jobs.wake(
        "dunning.tasks.render_letter", *unrendered().order_by("-pk").values_list("pk", flat=True)[:SWEEP_SIZE]
    )
