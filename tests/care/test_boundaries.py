"""The edges of the customer-care rules that no flow's own tests reach."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.services.applications.orders import Review
from billing.services.endings.quote import quote
from billing.services.price_changes.one_contract import refuse_if_far
from common.errors import Invalid
from common.forms import Attachment
from common.workdays import Calendar
from contracts.models import Contract, Customer
from contracts.rules import points, starting, voltura
from contracts.rules.complaints import Standard, limit_for
from contracts.rules.price_notice import Notice
from tests.care.applications.applicant import order
from tests.care.endings.story import TODAY, large
from tests.story import day, make_contract


@pytest.mark.parametrize(
    ("characters", "is_pod"), [("1234567", False), ("12345678", True), ("12345678A", True), ("1" * 10, False)]
)
def test_a_pod_has_8_or_9_characters_after_its_e(characters, is_pod):
    assert points.is_pod(f"IT001E{characters}") == is_pod


def test_a_pdr_has_14_digits_with_its_leading_zeros():
    assert [points.is_pdr("1".zfill(length)) for length in (13, 14, 15)] == [False, True, False]


@pytest.mark.django_db
@pytest.mark.parametrize(("second", "last_day"), [(99_999, "2026-02-28"), (100_000, "2027-02-02")])
def test_a_customer_is_small_under_200000_smc_over_all_their_points(second, last_day):
    first = large(gas=True, yearly_use=100_000)
    other = make_contract(gas=True, customer=first.customer)
    Contract.objects.filter(pk=other.pk).update(yearly_use=second)
    assert quote(first, TODAY, None, TODAY, is_switch=True).last_day == day(last_day)


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("kind", "point", "is_small"),
    [
        ("business", {}, True),
        ("business", {"voltage": "MT", "reducible": False}, False),
        ("business", {"protection": "public_service", "disconnectable": False}, False),
        ("public_body", {}, False),
    ],
)
def test_one_medium_voltage_point_or_a_public_role_makes_a_customer_not_small(kind, point, is_small):
    customer = make_contract().customer
    make_contract(customer=customer, **point)
    Customer.objects.update(kind=kind)
    assert Customer.objects.get().is_small(TODAY) == is_small


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("terms", "word_on", "last_day"),
    [
        ("standard", "2026-02-11", "2026-02-28"),
        ("standard", "2026-02-12", "2026-03-31"),
        ("extended", "2026-02-10", "2026-02-28"),
        ("extended", "2026-02-11", "2026-03-31"),
    ],
)
def test_only_the_standard_terms_take_word_of_a_switch_after_the_tenth(terms, word_on, last_day):
    found = quote(make_contract(terms=terms), day(word_on), None, day(word_on), is_switch=True)
    assert found.last_day == day(last_day)


@pytest.mark.django_db
@pytest.mark.parametrize(("terms", "start_by"), [("standard", "2026-03-01"), ("extended", "2026-04-01")])
def test_the_bundled_terms_start_a_switch_by_the_second_month_or_the_third(terms, start_by):
    months = make_contract(terms=terms).terms.starts_within_months
    assert starting.start_by("switch", day("2026-01-31"), months) == day(start_by)


@pytest.mark.django_db
@pytest.mark.parametrize(("terms", "tell_by"), [("standard", "2026-05-01"), ("extended", "2026-01-30")])
def test_only_the_extended_terms_tell_of_a_revocation_in_10_days(terms, tell_by):
    days = make_contract(terms=terms).terms.revocation_within_days
    assert starting.tell_of_revocation_by(day("2026-01-13"), day("2026-01-20"), days) == day(tell_by)


@pytest.mark.django_db
@pytest.mark.parametrize(("today", "is_refused"), [("2026-03-14", False), ("2026-03-15", True)])
def test_a_signature_may_be_60_days_old(today, is_refused):
    assert ("signed_on" in Review(order(on="2026-01-13"), day(today)).problems) == is_refused


def test_30_days_of_cooling_off_that_end_on_a_holiday_run_to_the_next_working_day():
    ends = [starting.cooling_off_ends_on("household", "unsolicited", day(f"2026-05-0{n}")) for n in (2, 3)]
    assert ends == [day("2026-06-01"), day("2026-06-03")]


def test_a_change_of_sellers_60_days_count_from_signing_and_not_from_receipt():
    def fault(wanted_on):
        request = voltura.Request(
            signed_on=day("2026-03-02"),
            received_on=day("2026-03-20"),
            occupied_on=day("2026-03-01"),
            wanted_on=day(wanted_on),
        )
        return voltura.dating(request, None, request.received_on, has_arrears=False).fault

    assert (fault("2026-05-01"), fault("2026-05-02")) == (None, "too_long_after_signing")


def test_a_voltura_received_on_a_saturday_has_seven_whole_working_days():
    assert voltura.answer_by(day("2026-03-07"), Calendar()) == day("2026-03-17")


@pytest.mark.parametrize(
    ("notice", "sent_on", "earliest"),
    [
        (Notice(is_small=True), "2026-03-21", "2026-07-01"),  # received on 31 March
        (Notice(is_small=True), "2026-03-22", "2026-08-01"),
        (Notice(is_small=True, is_written=True), "2026-04-20", "2026-07-01"),
        (Notice(is_small=True, is_written=True), "2026-04-21", "2026-07-02"),
        (Notice(is_small=False), "2026-05-26", "2026-07-01"),
        (Notice(is_small=False), "2026-05-27", "2026-07-02"),
    ],
)
def test_a_day_lost_in_sending_costs_a_day_or_for_a_small_customers_renewal_a_month(
    notice, sent_on, earliest
):
    assert notice.earliest_change(day(sent_on)) == day(earliest)


@pytest.mark.parametrize(("last", "beyond"), [("2025-11-02", "2025-11-01"), ("2028-02-02", "2028-02-03")])
def test_a_change_of_offer_is_from_3_months_ago_to_24_ahead(last, beyond):
    refuse_if_far(day(last), TODAY)
    with pytest.raises(Invalid, match="3 months ago to 24"):
        refuse_if_far(day(beyond), TODAY)


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("gas", "yearly_use", "last_day", "euros"),
    [
        (True, 240_000, "2027-01-02", 16_000),  # 20,000 Smc at 0.80 €
        (True, 240_000, "2027-01-03", None),  # a day short of a missing month
        (False, 240_000, "2027-01-02", 3_000),  # 20,000 kWh at 0.150 €
        (False, 120_000, "2026-12-02", 5_000),  # 1,500 € a month is under the least, for two months
    ],
)
def test_the_penalty_starts_with_the_first_whole_month_missing(gas, yearly_use, last_day, euros):
    found = quote(large(gas=gas, yearly_use=yearly_use), TODAY, day(last_day), TODAY, is_switch=True)
    assert (found.penalty and found.penalty.amount) == euros


def test_a_four_monthly_bills_indemnity_doubles_past_180_days_and_triples_past_270():
    limit = limit_for(Standard.CORRECTION, day("2026-01-01"), four_monthly=True)
    days = ("2026-06-30", "2026-07-01", "2026-09-28", "2026-09-29")
    assert [limit.indemnity(day(each)) for each in days] == [30, 60, 60, 90]


def test_an_attachment_of_exactly_20_mb_is_taken():
    name, content = Attachment().clean(SimpleUploadedFile("scansione.pdf", bytes(20 * 2**20)))
    assert (name, len(content)) == ("scansione.pdf", 20_971_520)
