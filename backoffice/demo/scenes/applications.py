"""New customers: one takes electricity and gas, a firm fails a check, and one has just signed."""

from datetime import date
from decimal import Decimal

from stdnum import luhn
from stdnum.it import codicefiscale

from backoffice.demo import portfolio, staff
from backoffice.demo.billed.cast import FIRM_GAS, HOME, HOME_GAS
from backoffice.demo.cast import LAST_DAY
from backoffice.demo.script import if_possible, on
from billing.services.applications import activation, signing, steps
from billing.services.applications.orders import Order, Supply
from common.errors import Refusal
from common.roles import Role
from contracts.models import Application, Commodity, Offer
from contracts.models.application import Check
from contracts.rules.starting import Channel, Start, Topic
from contracts.services.parties import Party

Payment, Title = Application.Payment, Application.Title

POD, PDR, FIRMS_PDR, LATEST_POD = "IT991E70000001", "99917000000001", "99917000000002", "IT991E70000003"


def _party(kind: str, name: str, street: str, tax_code: str = "", vat_number: str = "") -> Party:
    return Party(
        kind, name, tax_code, vat_number, street=street, postcode="20121", city="Milano", province="MI"
    )


def _person(name: str, street: str, code: str) -> Party:
    return _party("household", name, street, tax_code=code + codicefiscale.calc_check_digit(code))


def _offer(code: str, today: date) -> Offer | None:
    return Offer.objects.on_sale(today).filter(code=code).first()


def _light(code: str, today: date, kind: Start) -> Supply:
    return Supply(
        commodity=Commodity.ELECTRICITY,
        code=code,
        kind=kind,
        offer=_offer(HOME, today),
        yearly_use=2_300,
        power_kw=Decimal(3),
        title=Title.LEASE,
        resident=True,
        pays_tv_licence=True,
    )


def _gas(code: str, offer: str, yearly_use: int, today: date) -> Supply:
    return Supply(
        commodity=Commodity.GAS,
        code=code,
        offer=_offer(offer, today),
        yearly_use=yearly_use,
        title=Title.LEASE,
        previous_seller="Gas Ipotetico S.p.A.",
        meter_class="G4",
        use_category="C3",
    )


def _sign(party: Party, channel: Channel, today: date, *supplies: Supply) -> None:
    order = Order(
        party=party,
        supplies=supplies,
        signed_on=today,
        channel=channel,
        payment=Payment.DIRECT_DEBIT,
        iban=portfolio.iban_of(party.name),
    )
    for application in signing.sign(order, today, staff.member(Role.OPERATOR)):
        for record in (application.customer, application.point):
            record.history.update(history_change_reason=portfolio.ORIGIN)


def _check(code: str, today: date, failed: dict[str, str] | None = None) -> Application:
    if not (application := Application.objects.filter(point__code=code).first()):
        raise Refusal  # as its signing was
    results: dict[str, tuple[str, str]] = {
        each.topic: (Check.Outcome.PASSED, "") for each in application.checks.filter(outcome="")
    }
    results |= {topic: (Check.Outcome.FAILED, reason) for topic, reason in (failed or {}).items()}
    steps.record_checks(application, results, today, staff.member(Role.OPERATOR))
    return application


@on(date(2026, 1, 12))
@if_possible()
def electricity_and_gas_are_signed_together(today: date) -> None:
    party = _person("Noemi Novizi", "Via della Prova 7", "ZZZZNN88A41F205")
    _sign(party, Channel.DISTANCE, today, _light(POD, today, Start.SWITCH), _gas(PDR, HOME_GAS, 850, today))


@on(date(2026, 1, 27))
@if_possible()
def they_start_a_month_apart(today: date) -> None:
    for code, starts_on in ((POD, date(2026, 2, 1)), (PDR, date(2026, 3, 1))):
        activation.confirm(_check(code, today), starts_on, today, staff.member(Role.OPERATOR))


@on(date(2026, 1, 29))
@if_possible()
def a_firm_fails_the_checks(today: date) -> None:
    vat_number = f"9997001015{luhn.calc_check_digit('9997001015')}"
    party = _party("business", "Trattoria Ventura S.n.c.", "Corso Immaginario 52", vat_number=vat_number)
    _sign(party, Channel.OFF_PREMISES, today, _gas(FIRMS_PDR, FIRM_GAS, 3_800, today))
    _check(FIRMS_PDR, today, {Topic.SUSPENSIONS: "Il SII segnala tre richieste di sospensione per morosità."})


@on(LAST_DAY)
@if_possible()
def a_tenant_asks_for_a_subentro(today: date) -> None:
    party = _person("Tommaso Esordi", "Largo della Bozza 3", "ZZZZNS91A12F205")
    _sign(party, Channel.UNSOLICITED, today, _light(LATEST_POD, today, Start.SUBENTRO))
