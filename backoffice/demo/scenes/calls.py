"""What customers rang about: notes, a new phone number, consents, and requests for instalments."""

from contextlib import suppress
from datetime import date

from backoffice.demo import staff
from backoffice.demo.script import on
from backoffice.services import details, instalments
from billing.models import Invoice, Plan, in_a_plan
from billing.rules.instalments import RIGHT_FROM_AMOUNT
from common.errors import Refusal
from common.roles import Role
from contracts.models import CareEvent, Customer
from contracts.services import care


@on(date(2026, 1, 9))
def a_customer_asks_about_an_estimate(today: date) -> None:
    _note("D000314", "Chiede perché il gas costa più che in autunno. Spiegati i consumi invernali.", today)
    _note("D000301", "Vuole sapere come si fa l’autolettura. Richiamerà a fine mese.", today)


@on(date(2026, 1, 21))
def a_customer_gives_a_phone_number_and_a_consent(today: date) -> None:
    customer, operator = Customer.objects.get(code="D000314"), staff.member(Role.OPERATOR)
    details.change_contacts(customer, {"mobile": "+39 300 000 0314"}, today, operator)
    with suppress(Refusal):  # it may have been given already
        details.change_consents(
            customer, {"marketing_consent_on": True}, today, "al telefono", today, operator
        )


@on(date(2026, 1, 28))
def a_customer_in_arrears_asks_what_to_pay(today: date) -> None:
    _note("D000123", "Chiede quanto deve pagare per riavere la fornitura. Dettati importo e IBAN.", today)


@on(date(2026, 1, 30))
def a_firm_in_arrears_asks_for_instalments(today: date) -> None:
    invoice = instalments.open_invoices(Customer.objects.get(code="D000039")).first()
    _ask(invoice, Plan.Ground.GRANTED, "Ha avuto una spesa imprevista.", today)


@on(date(2026, 2, 2))
def a_household_claims_its_right_to_instalments(today: date) -> None:
    coming = Invoice.objects.filter(
        ~in_a_plan(),
        unpaid__gte=RIGHT_FROM_AMOUNT,
        due_on__gt=today,
        contract__customer__kind=Customer.Kind.HOUSEHOLD,
        contract__customer__mandates=None,
        contract__cases=None,
    )
    invoice = coming.order_by("-unpaid", "pk").first()
    _ask(invoice, Plan.Ground.ANOMALOUS, "La bolletta è molto più alta delle precedenti.", today)


def _note(code: str, text: str, today: date) -> None:
    care.add_note(
        Customer.objects.get(code=code), CareEvent.Kind.CALL, text, today, staff.member(Role.OPERATOR)
    )


def _ask(invoice: Invoice | None, ground: str, note: str, today: date) -> None:
    if invoice:
        operator = staff.member(Role.OPERATOR)
        instalments.ask(
            invoice.contract.customer, [invoice], today, operator, count=3, ground=ground, note=note
        )
