"""The demo's own bills. test_demo.py collects this class, so that one build serves both."""

from datetime import date
from decimal import Decimal

import pytest

from backoffice.demo import cast as everyone
from backoffice.demo import move_clock, portfolio, staff
from backoffice.demo.billed import cast
from billing.models import Bill, BillingRun, Draft, GasTax, Invoice, Item, Reading, Transmission
from billing.rules.bills.content import Group
from billing.rules.metering.readings import Basis
from billing.services.bills import runs
from billing.services.bolletta import printing
from billing.services.sdi import deadlines
from common import clock
from common.models import Message
from common.roles import Role
from contracts.models import Contract, IndexValue, Offer, PriceChange
from contracts.rules import means
from contracts.rules.market import Index
from contracts.services import indices
from dunning.models import Audit, Case

TODAY = everyone.LAST_DAY


def bills_of(who, offer=""):
    chosen = Bill.objects.filter(contract__customer__code=who.code, contract__offer__code__startswith=offer)
    return list(chosen.order_by("pk"))


def bases(bill):
    return {piece.basis for month in bill.content.months for piece in month.pieces}


def labels(bill):
    return " ".join(entry.label for entry in bill.content.entries)


class TestBilledHere:
    def test_all_five_offers_have_a_year_of_bills_whose_numbers_rise_with_their_dates(self):
        for offer in Offer.objects.on_sale(TODAY):
            own = Bill.objects.filter(contract__offer__code=offer.code)
            assert (own.earliest("first").first, own.latest("last").last) == (
                date(2025, 1, 1),
                date(2025, 12, 31),
            )
        dates = list(Bill.objects.filter(cancels=None).order_by("number").values_list("issued_on", flat=True))
        assert dates == sorted(dates)
        assert not Invoice.objects.filter(bill=None).exclude(contract__offer=None).exists()
        for contract in Contract.objects.exclude(offer=None):
            contract.full_clean()

    def test_january_waits_for_the_manager(self):
        assert BillingRun.objects.count() == 13
        assert {draft.run.month for draft in Draft.objects.all()} == {date(2026, 1, 1)}
        stuck = Draft.objects.exclude(state="ready").values_list("state", "contract__customer__code")
        assert sorted(stuck) == [("held", cast.IS_AN_OUTLIER.code), ("parked", cast.IS_PARKED.code)]
        held = Reading.objects.get(state="held")
        assert held.point.contracts.get().customer.code == cast.HAS_A_READING_HELD.code

    def test_invented_prices_keep_to_the_real_means(self):
        real = IndexValue.objects.filter(is_invented=False, month__year=2025, index__in=["PUN", "PSV"])
        assert real.filter(band="F0").count() == 24
        market = indices.daily_market(date(2025, 1, 1), date(2025, 12, 31))
        for row in real:
            days = means.priced_days(market, Index(row.index), row.month)
            assert abs(means.means_of(Index(row.index), days)[row.band] - row.value) < Decimal("0.00001"), row
        assert not indices.daily_market(date(2025, 1, 1), TODAY, with_invented=False).pun_by_day
        assert {each.origin for each in GasTax.objects.filter(starts_on__year=2025)} == {portfolio.ORIGIN}

    def test_consumption_comes_in_every_way(self):
        assert (
            bases(bills_of(cast.HAS_A_CURVE)[-1]) == bases(bills_of(cast.IS_A_FACTORY)[-1]) == {Basis.CURVE}
        )
        assert len(bills_of(cast.IS_READ_DAILY)[-1].content.months[0].pieces) == 31
        assert bases(bills_of(cast.READS_THE_METER)[-1]) == {Basis.SELF}
        assert list(bills_of(cast.HAS_A_SECOND_HOME)[-1].content.months[0].amounts) == ["F0"]
        may = bills_of(cast.GETS_A_NEW_METER)[4]
        assert len({piece.closing.meter for piece in may.content.months[0].pieces}) == 2
        dials = bills_of(cast.ROLLS_OVER)[0].contract.point.readings.order_by("read_on")
        assert dials.last().f0 < dials.first().f0

    def test_five_estimates_are_settled_on_one_high_bill(self):
        *_, november, december = bills_of(cast.GETS_A_SETTLEMENT)
        assert bases(november) == {Basis.HISTORY}
        assert sum(month.is_settlement for month in december.content.months) == 5
        assert december.to_pay > 3 * november.to_pay
        assert december.approved_by

    def test_the_extras_are_on_their_bills(self):
        june, july = bills_of(cast.REACHES_MONTH_13)[5:7]
        assert july.content.of(Group.TV_LICENCE) == 9
        assert ["Garanzie" in labels(bill) for bill in (june, july)] == [False, True]
        assert bills_of(cast.HAS_THE_BONUS)[-1].content.of(Group.BONUS) < 0
        assert bills_of(cast.IS_A_PUBLIC_BODY)[-1].content.split_payment
        both = labels(bills_of(cast.HAS_DUAL_FUEL, "LUCE")[-1])
        assert "Energia verde" in both
        assert "Premio luce e gas" in both
        first, *_, last = bills_of(cast.COMES_AND_GOES)
        assert [(bill.kind, bill.content.deposit_change) for bill in (first, last)] == [
            ("opening", Decimal("34.50")),
            ("closing", Decimal("-34.50")),
        ]

    def test_home_gas_renews_with_the_thermal_year_after_a_notice_in_time(self):
        renewals = PriceChange.objects.filter(kind="renewal")
        assert set(renewals.values_list("new_offer__version", "effective_on", "in_time")) == {
            (2, date(2025, 10, 1), True)
        }
        assert renewals.filter(customer__code=cast.READS_THE_METER.code).exists()

    def test_a_wrong_bill_is_cancelled_and_made_again(self):
        wrong, note, right = (bill for bill in bills_of(cast.IS_BILLED_AGAIN) if bill.first.month == 9)
        assert note.cancels == wrong
        assert 0 < right.to_pay < wrong.to_pay

    def test_one_customer_does_not_pay_and_gets_a_fee_on_a_later_bill(self):
        owing = Invoice.objects.filter(bill__isnull=False, unpaid__gt=0)
        assert {invoice.contract.customer.code for invoice in owing} == {cast.DOES_NOT_PAY.code}
        case = Case.objects.get(contract__customer__code=cast.DOES_NOT_PAY.code)
        assert case.stage == "notified"
        assert Item.objects.get(contract=case.contract, kind="notice_fee").bill
        assert Item.objects.filter(contract__customer__code=cast.PAYS_LATE.code, kind="interest").exists()

    def test_every_bill_has_left_and_the_rejected_one_has_been_sent_again(self):
        assert not printing.waiting().exists()
        assert set(Message.objects.exclude(sending=None).values_list("state", flat=True)) == {"sent"}
        assert deadlines.standing(TODAY) == deadlines.Standing(0, 0, 0, None, 0, 0)
        rejected = Transmission.objects.get(state="rejected")
        assert rejected.bill == bills_of(cast.IS_REJECTED_BY_THE_SDI)[-1]
        assert rejected.bill.transmissions.get(is_live=True).state == "delivered"

    @pytest.mark.slow
    def test_readings_and_money_keep_coming_but_the_run_is_the_users(self):
        manager, january, february = staff.member(Role.MANAGER), date(2026, 1, 1), date(2026, 2, 1)
        runs.start_issuing(runs.run_for(january, TODAY), TODAY, manager)

        move_clock(28, manager)

        issued = Bill.objects.filter(issued_on__gte=TODAY)
        assert {bill.issued_on for bill in issued} == {TODAY}
        assert issued.filter(invoice__unpaid__gt=0).count() <= 2 < issued.count()
        assert not issued.filter(transmissions=None).exists()
        assert Audit.objects.first().findings == []
        runs.bill_here(february, clock.today(), manager)
        assert Draft.objects.get(state="parked").contract.customer.code == cast.IS_PARKED.code
        assert bases(bills_of(cast.HAS_A_CURVE)[-1]) == {Basis.CURVE}
        latest = bills_of(cast.REACHES_MONTH_13)[-1]
        assert (latest.first, bases(latest)) == (february, {Basis.ACTUAL})
