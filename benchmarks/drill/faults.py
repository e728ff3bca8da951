"""Each drill starts the day's work, makes its fault strike in the middle, and returns what it saw.

It brings back only what it broke, as a supervisor or an administrator would. The rest is up to the product.
"""

import os
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import Model

from benchmarks.drill.office import Office
from benchmarks.drill.servers import Lock, Process
from benchmarks.drill.waiting import expect, wait_until
from billing.models import Bill, BillingChunk, Copy, Payment, Sending
from common.mail import outbox
from common.models import Document, ImportedFile, Message
from contracts.models import Customer
from dunning.models import Chunk, Letter, LetterLine, Run

DRILLS: dict[str, Callable[[Office], str]] = {}
# The longest that a person may wait on a button because of Redis.
BUTTON_SECONDS = 15


def drill(function: Callable[[Office], str]) -> Callable[[Office], str]:
    DRILLS[function.__name__.replace("_", "-")] = function
    return function


def no_writes_to(office: Office, model: type[Model]) -> AbstractContextManager[Lock]:
    return office.postgres.holding(f"LOCK TABLE {model._meta.db_table} IN SHARE MODE")


@contextmanager
def amid_planning(office: Office) -> Iterator[Lock]:
    """The day's direct debits are in the ledger, and no row says yet that a run began."""
    with no_writes_to(office, Run) as lock:
        office.day.dawn()
        wait_until("the run is being planned", lock.waiters)
        expect("debits collected", Payment.objects.count(), 4)
        yield lock


@contextmanager
def amid_dunning(office: Office) -> Iterator[None]:
    """A chunk is stored, and another has numbered and written its letters, but not their lines."""
    with no_writes_to(office, LetterLine) as lock:
        office.day.dawn()
        wait_until("a chunk is half written", lambda: lock.stops_a_writer_of(Letter))
        wait_until("another is done", Chunk.objects.exclude(finished_at=None).exists)
        expect("notices stored", Letter.objects.filter(issued_on=office.day.today).count(), 0)
        yield


@contextmanager
def between_billing_chunks(office: Office) -> Iterator[Lock]:
    """Two bills of the four are issued, and sent."""
    last = f"SELECT FROM {Customer._meta.db_table} WHERE id = {office.day.last_billed.customer_id} FOR UPDATE"
    with office.postgres.holding(last) as lock:
        office.day.issue_bills()
        wait_until_sent(2)
        yield lock


def wait_until_sent(count: int) -> None:
    sent = Message.objects.filter(state=Message.State.SENT)
    wait_until(f"{count} messages are sent", lambda: sent.count() == count)


def amid_sending(office: Office, channel: str, *, keeps_it: bool = True) -> Message:
    """The server has read the day's last message, and has not answered."""
    (office.day.issue_bills if channel == "pec" else office.day.dawn)()
    wait_until_sent(4)
    office.mail.stall(after=7, keeps_it=keeps_it)
    (office.day.dawn if channel == "pec" else office.day.issue_bills)()
    office.day.import_payments()
    wait_until("the server stalls", lambda: office.mail.stalled)
    wait_until_sent(7)
    return Message.objects.get(recipient=office.mail.stalled, channel=channel)


def kill_the_sender(office: Office, message: Message) -> None:
    office.worker.kill()
    office.worker.start()
    in_doubt = Message.objects.filter(pk=message.pk, state=Message.State.UNSURE)
    wait_until("the message is in doubt", in_doubt.exists)
    office.mail.may_go_on.set()


@drill
def no_fault(office: Office) -> str:
    office.day.all_of_it()
    return "the control"


@drill
def kill_planning(office: Office) -> str:
    with amid_planning(office):
        office.worker.kill()
    expect("runs begun", Run.objects.filter(day=office.day.today).count(), 0)
    office.worker.start()
    office.day.all_of_it()
    return "killed with 4 debits collected and no run recorded"


@drill
def kill_dunning(office: Office) -> str:
    with amid_dunning(office):
        office.worker.kill()
    left = Chunk.objects.filter(finished_at=None).count()
    office.worker.start()
    office.day.all_of_it()
    return f"killed with letters half written and {left} chunks to go"


@drill
def kill_billing(office: Office) -> str:
    with between_billing_chunks(office) as customer, no_writes_to(office, Sending) as lock:
        customer.release()
        wait_until("the other bills are half written", lambda: lock.stops_a_writer_of(Bill))
        office.worker.kill()
    expect("bills that outlived the worker", Bill.objects.count(), 2)
    office.worker.start()
    office.day.dawn()
    office.day.import_payments()
    return "killed with 2 bills stored and 2 numbered but not committed"


@drill
def kill_import(office: Office) -> str:
    file = office.folder / "incassi.csv"
    file.write_bytes(office.day.payments)
    importer = Process(sys.executable, "manage.py", "import_data", "payments", file)
    with no_writes_to(office, ImportedFile) as lock:
        importer.start()
        try:
            wait_until("the payments are written", lambda: lock.stops_a_writer_of(Payment))
        finally:
            importer.kill()
    expect("payments that outlived the import", Payment.objects.count(), 0)
    office.day.all_of_it()
    office.day.import_payments()
    return "killed with its payments written; none was kept, and the file was imported twice more"


@drill
def kill_pec(office: Office) -> str:
    kill_the_sender(office, amid_sending(office, "pec"))
    return "killed before the server's answer; in doubt until its acceptance receipt came"


@drill
def kill_unsent(office: Office) -> str:
    message = amid_sending(office, "email", keeps_it=False)
    kill_the_sender(office, message)
    office.let_it_sweep()
    expect("copies sent with nobody's word", office.mail.recipients.count(message.recipient), 0)
    outbox.send_again(message)
    return "killed on an e-mail that the server dropped; in doubt until a person sent it again"


@drill
def redis_emptied(office: Office) -> str:
    with amid_dunning(office):
        wait_until("the worker takes no more tasks", lambda: len(office.redis.queued()) > 10)
        office.day.issue_bills()
        expect("billing chunks in Redis", office.redis.queued().count("billing.tasks.run_chunk"), 2)
        office.redis.client.flushall()
    office.day.import_payments()
    return "emptied amid dunning, with both billing chunks in its queue"


def press_buttons_without_redis(office: Office) -> str:
    started = time.monotonic()
    office.day.issue_bills()
    took = time.monotonic() - started
    expect(f"the button answered in {BUTTON_SECONDS} s", took < BUTTON_SECONDS, True)
    office.day.import_payments()
    expect("billing chunks left waiting", BillingChunk.objects.filter(finished_at=None).count(), 2)
    return f"bills were ordered meanwhile, in {took:.1f} s"


@drill
def redis_down(office: Office) -> str:
    with amid_dunning(office):
        office.redis.kill()
    pressed = press_buttons_without_redis(office)
    time.sleep(5)
    office.redis.start()
    return f"killed amid dunning, and back empty; {pressed}"


@drill
def redis_frozen(office: Office) -> str:
    with amid_dunning(office):
        os.kill(office.redis.pid, signal.SIGSTOP)
    try:
        return f"silent amid dunning; {press_buttons_without_redis(office)}"
    finally:
        os.kill(office.redis.pid, signal.SIGCONT)


@drill
def postgres_restarted(office: Office) -> str:
    with amid_dunning(office):
        office.postgres.crash()
    lost = {"task": "dunning.tasks.run_chunk", "outcome": "failure"}
    wait_until("the chunk has failed", lambda: office.worker.logged(**lost))
    office.postgres.start()

    message = amid_sending(office, "email")
    office.postgres.crash()
    office.mail.may_go_on.set()
    wait_until("the e-mail has left", lambda: message.recipient in office.mail.recipients)
    time.sleep(2)
    office.postgres.start()
    return "crashed with letters half written, and again as an e-mail left"


@drill
def two_schedulers(office: Office) -> str:
    def starts() -> int:
        return office.worker.logged(task="dunning.tasks.start_daily_run", message="task")

    second = office.new_scheduler("second-beat")
    second.start()
    try:
        wait_until("the second one sends tasks", lambda: "Sending due task" in "".join(second.lines))
        with amid_planning(office) as lock:
            enough = starts() + 4
            wait_until("more starts have come", lambda: len(lock.waiters()) > 1 or starts() >= enough)
            expect("runs being planned at once", len(lock.waiters()), 1)
        office.day.all_of_it()
        office.check()
    finally:
        second.kill()
    return "4 more starts came while the run was being planned"


@drill
def mail_down(office: Office) -> str:
    waiting = Message.objects.filter(state=Message.State.WAITING)
    office.day.dawn()
    wait_until_sent(4)
    office.mail.stop()
    office.day.all_of_it()
    wait_until("each bill's e-mail says why it waits", lambda: waiting.exclude(error="").count() == 4)
    office.let_it_sweep()
    office.mail.start()
    return "down after 4 messages of 8"


@drill
def no_room(office: Office) -> str:
    def files() -> set[Path]:
        return set(settings.MEDIA_ROOT.glob("*/*"))

    earlier, usual = files(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with between_billing_chunks(office):
        resource.prlimit(office.pdf_worker.pid, resource.RLIMIT_FSIZE, (4096, usual[1]))
    office.day.dawn()
    failed = {"task": "dunning.tasks.render_letter", "outcome": "failure"}
    wait_until("the letters have failed", lambda: office.pdf_worker.logged(**failed) >= 4)
    wait_until("the bills have failed", lambda: Copy.objects.filter(error__contains="too large").count() == 2)
    expect("messages sent", len(office.mail.recipients), 2)
    resource.prlimit(office.pdf_worker.pid, resource.RLIMIT_FSIZE, usual)
    office.day.import_payments()
    office.check()
    kept = {settings.MEDIA_ROOT / path for path in Document.objects.values_list("path", flat=True)}
    expect("fragments left in the storage", files() - earlier - kept, set())
    return "6 PDFs of 8 were cut short at 4 kB (EFBIG), and left no fragment"


@drill
def ten_days(office: Office) -> str:
    office.kill_all()
    office.mail.today = office.day.today = office.day.today + timedelta(days=10)
    office.day.dawn()
    office.start_all()
    office.day.all_of_it()
    return "no run from 2 to 11 March; one on the 12th, whose date every letter and request has"
