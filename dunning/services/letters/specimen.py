"""A letter to an invented customer, to preview a wording. The real code drafts it; nothing is stored."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.models import Instalment, Invoice, Plan
from billing.rules.instalments import schedule
from common.errors import Refusal
from common.workdays import Calendar, plus
from contracts.models import Commodity, Contract, Customer, Distributor, GeneralTerms, Seller, SupplyPoint
from dunning.models import Case, Letter, LetterText
from dunning.rules import facts as f
from dunning.rules.vocabulary import Channel, Stage
from dunning.services.letters import drafting, rendering
from dunning.services.timeline.gather import CaseFile

_ADDRESS = {"street": "Via della Prova 1", "postcode": "20121", "city": "Milano", "province": "MI"}
_AMOUNT = Decimal("184.30")


def preview(text: LetterText, today: date) -> bytes:
    is_first = text.kind in (Letter.Kind.REMINDER, Letter.Kind.NOTICE)
    file = _file(text, today, was_notified=not is_first)
    if text.kind == Letter.Kind.PLAN:
        dues = [
            Instalment(due_on=due.on, amount=due.amount) for due in schedule(_AMOUNT, 3, today, 1, Calendar())
        ]
        letter, _lines = drafting.plan(file, Plan(number="RAT-0000-000000"), dues, file.facts.debts, today)
    else:
        letter, _lines = {
            Letter.Kind.REMINDER: drafting.reminder,
            Letter.Kind.NOTICE: drafting.notice,
            Letter.Kind.INTERRUPTION: drafting.interruption_notice,
            Letter.Kind.TERMINATION: drafting.termination,
        }[Letter.Kind(text.kind)](file, today)
    letter.number = "FAC-SIMILE"
    return rendering.as_pdf(letter, is_specimen=True)


def _file(text: LetterText, today: date, *, was_notified: bool) -> CaseFile:
    seller, terms = Seller.objects.first(), GeneralTerms.objects.earliest("pk").as_rules()
    if seller is None:
        raise Refusal(
            _("No letter can be written until a manager enters the seller's details, under Settings.")
        )
    customer = Customer(
        code="C000000",
        name="Maria Esempio",
        tax_code="ZCBBBB70A01F205Q",
        email="maria@example.com",
        **_ADDRESS,
    )
    point = SupplyPoint(
        code="IT001E00000000",
        commodity=Commodity.ELECTRICITY,
        voltage=SupplyPoint.Voltage.LOW,
        power_kw=Decimal(3),
        distributor=Distributor(interruption_cost=seller.interruption_cost or Decimal(250)),
        **_ADDRESS,
    )
    due_on = plus(today, -400 if was_notified else -10)
    invoice = Invoice(
        pk=0,
        number="0000/0001",
        issued_on=plus(due_on, -20),
        due_on=due_on,
        total=_AMOUNT,
        unpaid=_AMOUNT,
        unpaid_tv_licence=Decimal(0),
        unpaid_extras=Decimal(0),
    )
    sent_on = plus(due_on, 10)
    notice = f.Notice(
        number="COM-0000-000000",
        channel=Channel.REGISTERED,
        issued_on=sent_on,
        notified_on=sent_on,
        terms=terms,
        lines=(f.Line(0, _AMOUNT),),
    )
    facts = f.Facts(
        stage=Stage.SUSPENDED if was_notified else Stage.OVERDUE,
        since=plus(today, -31),
        terms=terms,
        debts=(f.Debt(0, due_on, _AMOUNT),),
        notices=(notice,) if was_notified else (),
    )
    case = Case(contract=Contract(customer=customer, point=point))
    return CaseFile(case, facts, seller, {text.kind: text}, {0: invoice}, [], [])
