"""Putting a scheduled report in the outbox, for those who may see it on the day."""

from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from backoffice.models import ReportFile, ReportMail, ReportSchedule
from backoffice.reports import library
from backoffice.reports.jobs.contents import open_content
from backoffice.reports.questions import Question, permission_for
from common import access, clock
from common.errors import Refusal
from common.mail import outbox
from common.models import Document, Message, User
from contracts.models import Seller

State = Message.State

MOST_MEGABYTES = 15  # encoded, it stays under the 20 to 25 MB that mail servers commonly take
LATE_AFTER = timedelta(hours=1)


def may_receive(user: User, slug: str) -> bool:
    report = library.REPORTS.get(slug)
    return bool(report and user.email and user.is_staff and user.has_perm(permission_for(report)))


def post(file: ReportFile, today: date) -> None:
    """In the transaction that finishes the file, so that it is posted once or not at all."""
    assert file.schedule and file.question
    everyone = list(file.schedule.recipients.order_by("pk"))
    allowed = [user for user in everyone if may_receive(user, file.subject)]
    if not allowed:
        raise Refusal(_("None of the recipients is an active user with an address who may see this report."))
    if not (seller := Seller.objects.first()):
        raise Refusal(_("Enter the seller's details: reports are sent from its e-mail address."))
    if file.content.size > MOST_MEGABYTES * 1024 * 1024:
        raise Refusal(
            _("The file is over %(size)d MB, too large to e-mail. Export it from the report's page.")
            % {"size": MOST_MEGABYTES}
        )
    with open_content(file) as content:
        attachment = Document.objects.keep(file.name, content.read())

    question = Question.from_json(file.subject, file.question)
    terms, title = list(question.terms()), question.report.title
    # The text has no figures, because the outbox shows it to people who may not see the report.
    context = {"title": title, "purpose": question.report.purpose, "terms": terms, "seller": seller}
    subject, body = f"{title}: {terms[0][1]}", render_to_string("reports/mail.txt", context)
    for user in everyone:
        message = None
        if user in allowed:
            message = outbox.compose(Message.Channel.EMAIL, seller.email, user.email, subject, body, today)
            message.attachment = attachment
            message.save()
            access.record_export(user, file.name)
            outbox.wake(message.pk)
        ReportMail.objects.create(file=file, user=user, message=message)


def withdraw_from_leavers() -> None:
    """A message can wait for days, and meanwhile its recipient can lose the right to it."""
    for mail in ReportMail.objects.filter(message__state=State.WAITING).select_related("user", "file"):
        if mail.message_id and not may_receive(mail.user, mail.file.subject):
            Message.objects.filter(pk=mail.message_id, state=State.WAITING).update(state=State.CANCELLED)


def failing() -> QuerySet[ReportSchedule]:
    """The active schedules whose latest mailing was not made, or has not reached the mail server."""
    later = ReportFile.objects.filter(schedule=OuterRef("schedule"), due_on__gt=OuterRef("due_on"))
    is_late = Q(asked_at__lt=clock.now() - LATE_AFTER)
    is_stuck = Q(finished_at=None) | Q(mails__message__state=State.WAITING)
    has_failed = ~Q(error="") | Q(mails__message__state__in=[State.REFUSED, State.UNSURE])
    files = ReportFile.objects.filter(~Exists(later), has_failed | (is_late & is_stuck))
    return ReportSchedule.objects.filter(is_active=True, files__in=files.values("pk"))
