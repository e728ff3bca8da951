"""Taking in a signed order."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from billing.services.applications import packs
from billing.services.applications.orders import Line, Order, Review
from common.models import Counter, User
from contracts.models import Application, Customer
from contracts.models.application import CHANNELS, STARTS, Check, Pack
from contracts.rules import starting
from contracts.rules.starting import Start, Topic
from contracts.services import care, care_letters, parties

SERIES = "ADE"


def sign(order: Order, today: date, author: User | None) -> list[Application]:
    """One application a supply, with their contract pack, which goes to the customer."""
    applications = record(order, today, author)
    packs.try_to_deliver(applications[0].pack, today)
    return applications


def record(order: Order, today: date, author: User | None) -> list[Application]:
    """The quick part of signing: the pack's text is frozen, and the daily run makes any missing PDF."""
    review = Review(order, today)
    review.insist()
    care_letters.the_seller()
    assert review.customer
    papers = [
        paper
        for line in review.lines
        for paper in packs.papers_of(line.application.offer, review.customer, today, author)
    ]
    with transaction.atomic():
        customer = parties.find_or_create(order.party, order.signed_on)
        # The counter's lock also keeps two applicants from taking the same point.
        numbers = Counter.objects.take(SERIES, today.year, len(order.supplies))
        review = Review(order, today)
        review.insist()
        applications = [line.application for line in review.lines]
        for line, number in zip(review.lines, numbers, strict=True):
            _prepare(line, customer, number, today, author)
            line.application.mandate_reference = numbers[0] if review.new_iban else ""
        pack = Pack.objects.create(parts=packs.freeze(applications, papers))
        for application in applications:
            application.pack = pack
            application.save()
            _open_file(application, today, author)
    return applications


def _prepare(line: Line, customer: Customer, number: str, today: date, author: User | None) -> None:
    point, application = line.point, line.application
    if not point.pk:
        if not point.distributor.pk:
            point.distributor.save()
        point.save()
    application.number, application.customer = number, customer
    application.opened_on, application.author = today, author
    if application.earliest_start <= today:
        application.start_checking()


def _open_file(application: Application, today: date, author: User | None) -> None:
    topics = starting.topics(
        Start(application.kind),
        by_direct_debit=bool(application.mandate_reference),
        needs_security=bool(application.security_due_on),
    )
    checks = {topic: Check(application=application, topic=topic.value) for topic in topics}
    codes = checks[Topic.TAX_CODES]
    codes.outcome, codes.checked_on = Check.Outcome.PASSED, today
    codes.reason = care.in_italian(_("The check characters are right."))
    Check.objects.bulk_create(checks.values())
    care.log(
        application,
        _("%(kind)s for %(point)s, on %(offer)s, signed on %(day)s. %(channel)s."),
        today,
        author,
        kind=STARTS[application.kind],
        point=application.point,
        offer=application.offer.name,
        day=application.signed_on,
        channel=CHANNELS[application.channel],
    )
    if application.early_start_on:
        care.log(application, _("The customer asked not to wait for the cooling-off period."), today, author)
