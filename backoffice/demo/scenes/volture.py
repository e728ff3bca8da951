"""Changes of holder, one in each state."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from stdnum.it import codicefiscale

from backoffice.demo import portfolio, staff
from backoffice.demo.billed import cast, usage
from backoffice.demo.cast import code_of
from backoffice.demo.script import Scene, contract_of, if_possible, on
from billing.models import Invoice, Payment
from billing.services.receivables import ledger
from billing.services.volture import requests
from common.models import User
from common.roles import Role
from common.workdays import plus
from contracts.models import Commodity, Contract, Customer, Offer, Voltura
from contracts.models.address import ADDRESS_FIELDS
from contracts.services import care_letters
from contracts.services.parties import Party

OFFERS = {Commodity.ELECTRICITY.value: "LUCE-CASA-INDICE", Commodity.GAS.value: "GAS-CASA-INDICE"}
IDENTITY_COPY = ("documento.xml", b"<documento>Fac-simile di un documento, privo di valore</documento>")


def _scene(day: date) -> Callable[[Scene], Scene]:
    """Its letters leave the same day."""

    def schedule(scene: Scene) -> Scene:
        def play(today: date) -> None:
            with if_possible():
                scene(today)
                for letter in care_letters.to_post().filter(kind__startswith="voltura-"):
                    care_letters.mark_as_posted(letter, today)

        return on(day)(play)

    return schedule


def _ask(number: int, name: str, today: date, *, has_card: bool = True, **details: Any) -> Voltura:
    """For the first supply of the customer with that number."""
    point = Contract.objects.filter(customer__code=code_of(number)).earliest("pk").point
    body = f"ZZZVLT{number % 100:02}A01F205"
    party = Party(
        kind=Customer.Kind.HOUSEHOLD,
        name=name,
        tax_code=body + codicefiscale.calc_check_digit(body),
        email=f"{name.replace(' ', '.').lower()}@example.com",
        **{field: getattr(point, field) for field in ADDRESS_FIELDS},
    )
    usual = {
        "signed_on": today,
        "wanted_on": today,
        "occupied_on": details.get("wanted_on", today),
        "title": Voltura.Title.LEASE,
        "resident": True,
        "iban": portfolio.iban_of(name),
        "offer": Offer.objects.on_sale(today).filter(code=OFFERS[point.commodity]).first(),
        **({} if point.is_electricity else {"use_category": "C3", "withdrawal_class": 1}),
    }
    card = IDENTITY_COPY if has_card else None
    return requests.receive(party, point, usual | details, today, _operator(), identity_copy=card)


def _operator() -> User:
    return staff.member(Role.OPERATOR)


@_scene(date(2026, 1, 14))
def a_request_with_no_title_is_refused(today: date) -> None:
    voltura = _ask(17, "Sergio Pretendente", today)
    requests.refuse(
        voltura, "Il contratto di locazione indicato riguarda un altro immobile.", today, _operator()
    )


@_scene(date(2026, 1, 26))
def a_buyer_takes_over_the_gas_from_the_middle_of_february(today: date) -> None:
    voltura = _ask(9, "Laura Traslochi", today, wanted_on=date(2026, 2, 16), title=Voltura.Title.OWNERSHIP)
    requests.accept(voltura, today, _operator())


@_scene(date(2026, 1, 28))
def the_identity_card_is_missing(today: date) -> None:
    voltura = _ask(12, "Fabio Smemorati", today, has_card=False, wanted_on=date(2026, 2, 9))
    requests.ask_for_documents(voltura, "Copia del documento d’identità, fronte e retro.", today, _operator())


@_scene(date(2026, 2, 2))
def a_tenant_with_no_tie_to_the_debt_takes_over_today(today: date) -> None:
    voltura = _ask(60, "Marta Estranei", today, has_no_tie=True, f0=Decimal(8_412))
    requests.accept(voltura, today, _operator())


@_scene(date(2026, 1, 29))
def a_relative_who_states_nothing_would_owe_from_december(today: date) -> None:
    _ask(
        32,
        "Davide Parenti",
        today,
        occupied_on=date(2025, 12, 1),
        title=Voltura.Title.USUFRUCT,
        f0=Decimal(15_230),
    )


@_scene(date(2025, 11, 24))
def the_flat_of_one_who_has_left_is_let_again(today: date) -> None:
    """The old contract is billed here, so the voltura leads to a closing bill and a first one."""
    old, supply = contract_of(cast.COMES_AND_GOES), cast.supply_of(cast.COMES_AND_GOES)
    last_day = supply.ends_on or today
    dials = {band.lower(): value for band, value in usage.dials(supply, old.point.code, last_day).items()}
    days = {"signed_on": last_day, "opened_on": last_day, "wanted_on": plus(last_day, 1)}
    details: dict[str, Any] = days | dials | {"iban": "", "pays_by_card": True}
    requests.accept(_ask(int(old.customer.code[1:]), "Elena Inquilini", today, **details), today, _operator())


@on(date(2025, 12, 22))
@on(date(2026, 1, 22))
def the_new_tenant_pays_by_card(today: date) -> None:
    hers = Invoice.objects.filter(contract__voltura_in__old_contract=contract_of(cast.COMES_AND_GOES))
    for invoice in hers.filter(unpaid__gt=0).select_related("contract"):
        payment = Payment(
            reference=f"CARTA-{invoice.number}",
            customer_id=invoice.contract.customer_id,
            invoice=invoice,
            paid_on=today,
            amount=invoice.unpaid,
        )
        ledger.record_payment(payment, today)
