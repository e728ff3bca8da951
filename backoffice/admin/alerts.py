"""What is wrong with the office itself, for the first page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.conf import settings
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from backoffice.admin import price_gaps
from backoffice.operations import checkup
from backoffice.reports.jobs import mailing
from billing.models import BillingRun
from billing.models.rate import INDICES
from billing.services.bank.statement_import import StatementsImporter
from billing.services.receivables import rates
from billing.services.sdi.deadlines import Standing
from common import clock
from common.admin.actions import may
from common.admin.columns import record_url
from common.admin.screens import import_url
from common.models import Inbox, Message, Receipt
from common.workdays import plus, plus_months
from contracts.models import Contract
from dunning.models import Audit, Run
from dunning.rules.bans import is_stale

RECENT_DAYS = 7
RUN_BY_HOUR = 7  # the schedule starts it at six
RUN_TAKES = timedelta(hours=3)


@dataclass(frozen=True)
class Alert:
    text: str
    url: str = ""
    tone: str = "warn"


def alerts(
    request: HttpRequest, today: date, sdi: Standing | None, banked_on: date | None
) -> Iterator[Alert]:
    if not settings.FORNITURA_SANDBOX and (text := checkup.alert()):
        yield Alert(text, tone="bad")
    if may(request, "dunning.work_case"):
        yield from _about_the_daily_run(today)
        yield from _for_the_credit_team(today, banked_on)
    if may(request, "billing.add_billingrun"):
        yield from _about_billing(today)
    if may(request, "backoffice.change_reportschedule") and (count := mailing.failing().count()):
        text = _("Scheduled reports whose last mailing did not leave: %(count)d.")
        yield Alert(text % {"count": count}, reverse("admin:backoffice_reportschedule_changelist"))
    if sdi:
        yield from _about_the_sdi(sdi)
    if may(request, "billing.add_rate") and (missing := rates.missing(today)):
        names = "; ".join(str(INDICES[index]) for index in missing)
        text = _("Interest stops where a rate is missing. Enter the coming period's: %(names)s.") % {
            "names": names
        }
        yield Alert(text, reverse("admin:billing_rate_changelist"))


def _about_the_daily_run(today: date) -> Iterator[Alert]:
    if not (last := Run.objects.order_by("-day", "-pk").first()):
        return  # the first steps say how to begin
    url = reverse("admin:dunning_run_changelist")
    is_due_today = not settings.FORNITURA_SANDBOX and timezone.localtime(clock.now()).hour >= RUN_BY_HOUR
    if last.day < (today if is_due_today else plus(today, -1)):
        text = _("The daily run has not happened since %(day)s, so no letter or request is being issued.")
        yield Alert(text % {"day": f"{last.day:%d/%m/%Y}"}, url, "bad")
    elif last.chunks.filter(finished_at=None, run__started_at__lt=clock.now() - RUN_TAKES).exists():
        yield Alert(_("The daily run started hours ago, and has not finished."), url, "bad")


def _about_billing(today: date) -> Iterator[Alert]:
    offers, month = price_gaps.offers_in_use(today), price_gaps.month_to_bill(today)
    supplied = Contract.objects.filter(
        Q(ends_on=None) | Q(ends_on__gte=month), offer__in=offers, starts_on__lt=plus_months(month, 1)
    )
    if not BillingRun.objects.filter(month__gte=month).exists() and supplied.exists():
        text = _("%(month)s has not been billed yet.") % {"month": f"{month:%m/%Y}"}
        yield Alert(text, reverse("admin:billing_billingrun_changelist"), "bad")
    for text in price_gaps.missing_tariffs(offers, today):
        yield Alert(text, reverse("admin:billing_tariff_changelist"))
    for text in price_gaps.missing_indices(offers, today):
        yield Alert(text, reverse("admin:contracts_indexvalue_changelist"))


def _about_the_sdi(now: Standing) -> Iterator[Alert]:
    url = reverse("admin:billing_sdibatch_changelist")
    for count, text, tone in (
        (
            now.rejected,
            _("Electronic invoices rejected: %(count)d. Correct them and send them again."),
            "bad",
        ),
        (now.late, _("Bills not sent to the SDI within 12 days: %(count)d."), "bad"),
        (now.held, _("Electronic invoices held back by our checks: %(count)d."), "warn"),
        (now.unanswered, _("Electronic invoices with no receipt after 5 days: %(count)d."), "warn"),
    ):
        if count:
            yield Alert(text % {"count": count}, url, tone)


def _for_the_credit_team(today: date, banked_on: date | None) -> Iterator[Alert]:
    audit = Audit.objects.first()
    if audit and audit.findings:
        text = _("The latest check found faults: %(count)d.") % {"count": len(audit.findings)}
        yield Alert(text, record_url(audit), "bad")
    if banked_on and is_stale(banked_on, today, clock.calendar()):
        text = _("The latest bank statement is of %(day)s. No request leaves until a newer one is imported.")
        yield Alert(text % {"day": f"{banked_on:%d/%m/%Y}"}, import_url(StatementsImporter))
    if stuck := Message.objects.filter(state=Message.State.WAITING).exclude(error="").count():
        text = _("Messages that could not be sent: %(count)d. Each says why, and is tried again by itself.")
        url = reverse("admin:common_message_changelist", query={"state__exact": Message.State.WAITING})
        yield Alert(text % {"count": stuck}, url, "bad")
    if failing := Inbox.objects.exclude(error="").first():
        yield Alert(failing.error, tone="bad")
    if Receipt.objects.filter(happened_on__gte=plus(today, -RECENT_DAYS)).exclude(problem="").exists():
        yield Alert(
            _("A PEC receipt of the last few days could not be applied."),
            reverse("admin:common_receipt_changelist"),
        )
