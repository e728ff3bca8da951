"""What an applicant asks for, and whether we can accept it. Nothing here writes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.translation import gettext as _

from billing.models import Mandate
from billing.rules.bills.facts import Unbillable
from billing.services.bills.heading import meter_class
from billing.services.deposits.assessment import is_residential
from billing.services.deposits.signing import needed_at_signing
from common.errors import Invalid
from common.workdays import plus
from contracts.models import (
    Application,
    Commodity,
    Contract,
    Customer,
    Distributor,
    Offer,
    Seller,
    SupplyPoint,
)
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.application import CHANNELS, PENDING
from contracts.models.validators import validate_iban, validate_point_code
from contracts.rules import deposit, points, starting
from contracts.rules.starting import Channel, Start
from contracts.services import parties
from contracts.services.parties import Party, compact

Payment = Application.Payment

# What describes a point. One that we know keeps its own.
POINT_DETAILS = (*ADDRESS_FIELDS, "distributor", "meter", "cadastral_data")
TECHNICAL: dict[str, tuple[str, ...]] = {
    Commodity.ELECTRICITY: ("voltage", "power_kw", "bands"),
    Commodity.GAS: ("meter_class", "use_category", "withdrawal_class", "volume_coefficient"),
}


@dataclass(frozen=True, kw_only=True)
class Supply:
    commodity: str
    code: str = ""
    kind: str = Start.SWITCH
    offer: Offer | None = None
    options: Sequence[str] = ()
    yearly_use: int | None = None
    title: str = ""
    previous_seller: str = ""
    resident: bool | None = None
    pays_tv_licence: bool = False

    street: str = ""  # with no address at all, it is the customer's
    postcode: str = ""
    city: str = ""
    province: str = ""
    distributor: Distributor | None = None  # else told by the code's prefix
    meter: str = ""
    cadastral_data: str = ""
    voltage: str = SupplyPoint.Voltage.LOW
    power_kw: Decimal | None = None
    bands: str = SupplyPoint.Bands.BANDS
    meter_class: str = ""
    use_category: str = ""
    withdrawal_class: int | None = None
    volume_coefficient: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Order:
    party: Party
    supplies: Sequence[Supply]
    signed_on: date
    channel: str = ""
    payment: str = ""
    iban: str = ""  # empty keeps the customer's mandate
    holder: str = ""
    early_start: bool = False


@dataclass
class Line:
    """One supply, as it would be stored."""

    supply: Supply
    point: SupplyPoint
    application: Application
    offers: list[Offer] = field(default_factory=list)
    supplied: Contract | None = None
    pending: Application | None = None


def accepts(offer: Offer, payment: str) -> bool:
    return bool(getattr(offer, f"by_{payment}"))


class Review:
    """An order may be incomplete: it is reviewed as it is typed.

    `problems` are by field, and a supply's start with its service, as in `gas-code`.
    """

    def __init__(self, order: Order, today: date) -> None:
        self.order, self.today = order, today
        self.problems: dict[str, str] = {}
        self.customer = self._customer()
        self.kind = self.customer.kind if self.customer else order.party.kind
        self.mandate = self._mandate()
        self.cooling_off_ends_on = self._cooling_off()
        self.lines = [self._line(supply) for supply in order.supplies]
        if not self.lines or len({each.commodity for each in order.supplies}) < len(self.lines):
            self._refuse("services", _("Choose electricity, gas, or one of each."))
        offers = [line.supply.offer for line in self.lines if line.supply.offer]
        self.payments = [each for each in Payment.values if all(accepts(offer, each) for offer in offers)]
        self._check_payment()
        if not self.problems:
            for line in self.lines:
                self._complete(line)

    def insist(self) -> None:
        for name, message in self.problems.items():
            raise Invalid(name, message)

    def _refuse(self, name: str, message: str, /, **values: object) -> None:
        self.problems.setdefault(name, message % values if values else message)

    def _note(self, error: ValidationError, prefix: str = "") -> None:
        for name, messages in error.message_dict.items():
            self._refuse("" if name == NON_FIELD_ERRORS else prefix + name, messages[0])

    def _check_fields(self, record: models.Model, names: Sequence[str], prefix: str = "") -> None:
        try:
            record.clean_fields([each.name for each in record._meta.fields if each.name not in names])
        except ValidationError as error:
            self._note(error, prefix)

    def _customer(self) -> Customer | None:
        party = self.order.party
        try:
            return parties.find(party) or parties.as_new_customer(party, self.order.signed_on)
        except Invalid as refusal:
            self._refuse(refusal.field, str(refusal))
        except ValidationError as error:
            self._note(error)
        return None

    def _mandate(self) -> Mandate | None:
        if not (self.customer and self.customer.pk):
            return None
        return self.customer.mandates.filter(revoked_on=None).first()

    def _cooling_off(self) -> date | None:
        order, oldest = self.order, plus(self.today, -starting.OLDEST_SIGNATURE_DAYS)
        if not oldest <= order.signed_on <= self.today:
            self._refuse("signed_on", _("Give a day from %(day)s to today."), day=f"{oldest:%d/%m/%Y}")
        elif order.channel not in CHANNELS:
            self._refuse("channel", _("Say how the contract is signed."))
        else:
            return starting.cooling_off_ends_on(self.kind, Channel(order.channel), order.signed_on)
        return None

    def _line(self, supply: Supply) -> Line:
        prefix, point = f"{supply.commodity}-", self._point(supply)
        is_home_power = self.kind == Customer.Kind.HOUSEHOLD and point.is_electricity
        application = Application(
            kind=supply.kind,
            options=sorted(set(supply.options)),
            yearly_use=supply.yearly_use,  # type: ignore[misc]
            title=supply.title,
            previous_seller=supply.previous_seller if supply.kind == Start.SWITCH else "",
            resident=supply.resident if is_home_power else None,
            pays_tv_licence=bool(is_home_power and supply.resident and supply.pays_tv_licence),
        )
        if not supply.yearly_use:
            self._refuse(f"{prefix}yearly_use", _("Give the yearly use: the first bills may rest on it."))
        if is_home_power and supply.resident is None:
            self._refuse(f"{prefix}resident", _("Say whether the customer is resident: the tariff differs."))
        self._check_fields(application, ("kind", "yearly_use", "title", "previous_seller"), prefix)
        line = Line(supply, point, application)
        if point.pk:
            self._check_that_it_is_free(line)
        self._check_offer(line)
        return line

    def _point(self, supply: Supply) -> SupplyPoint:
        prefix, code = f"{supply.commodity}-", compact(supply.code)
        known = None
        try:
            validate_point_code(code)
            if Commodity.of(code) != supply.commodity:
                raise ValidationError(_("Electricity has a POD, which starts with IT. Gas has a PDR."))
            known = SupplyPoint.objects.select_related("distributor").filter(code=code).first()
        except ValidationError as error:
            self._refuse(f"{prefix}code", error.messages[0] if code else _("Give the point's code."))
        point = known or self._new_point(supply, code)
        try:
            meter_class(point)
            if point.is_electricity and not (point.power_kw and point.voltage):
                raise Unbillable(_("Enter the committed power and the voltage on the supply point's page."))
        except Unbillable as gap:
            if known:
                self._refuse(f"{prefix}code", str(gap))
            elif point.is_electricity:
                name = "voltage" if point.power_kw else "power_kw"
                self._refuse(prefix + name, _("This field is required."))
            else:
                self._refuse(f"{prefix}meter_class", _("For example, G4."))
        return point

    def _new_point(self, supply: Supply, code: str) -> SupplyPoint:
        names = [*ADDRESS_FIELDS, "meter", "cadastral_data", *TECHNICAL[supply.commodity]]
        values = {name: getattr(supply, name) for name in names}
        if not any(values[name] for name in ADDRESS_FIELDS):
            values |= {name: getattr(self.customer or self.order.party, name) for name in ADDRESS_FIELDS}
            names = names[len(ADDRESS_FIELDS) :]
        point = SupplyPoint(code=code, commodity=supply.commodity, **values)
        point.reducible = point.voltage == SupplyPoint.Voltage.LOW
        self._check_fields(point, names, f"{supply.commodity}-")
        if f"{supply.commodity}-code" not in self.problems:
            start = points.distributor_prefix(code)
            point.distributor = (
                supply.distributor
                or Distributor.objects.filter(prefix=start).first()
                or Distributor.objects.filter(name=f"Distributore {start}").first()
                or Distributor(name=f"Distributore {start}", prefix=start)
            )
        return point

    def _check_that_it_is_free(self, line: Line) -> None:
        """A contract that is ending leaves room: the start date is held to it when it is confirmed."""
        name = f"{line.supply.commodity}-code"
        running = line.point.contracts.filter(ends_on=None).select_related("customer")
        line.supplied = running.first()
        line.pending = line.point.applications.filter(state__in=PENDING).first()
        if line.supplied and line.supplied.customer == self.customer:
            self._refuse(
                name, _("We already supply this customer here. Change the contract's offer instead.")
            )
        elif line.supplied:
            message = _("We already supply this point, to %(name)s. A change of holder is a voltura.")
            self._refuse(name, message, name=line.supplied.customer.name)
        elif line.pending:
            self._refuse(name, _("Application %(number)s is in hand for this point."), number=line.pending)

    def _check_offer(self, line: Line) -> None:
        supply, prefix = line.supply, f"{line.supply.commodity}-"
        if self.kind in Customer.Kind.values:
            on_sale = Offer.objects.on_sale(self.order.signed_on).select_related("terms")
            line.offers = [
                each for each in on_sale if each.suits(self.kind, supply.commodity, line.point.voltage)
            ]
        if not line.offers:
            self._refuse(f"{prefix}offer", _("No offer on sale suits this customer, service and voltage."))
        elif not supply.offer:
            self._refuse(f"{prefix}offer", _("Choose an offer."))
        elif supply.offer not in line.offers:
            message = _("This offer is not on sale that day for this kind of customer, service and voltage.")
            self._refuse(f"{prefix}offer", message)
        elif unknown := set(supply.options) - set(supply.offer.prices.options):
            message = _("The offer has no such option: %(names)s.")
            self._refuse(f"{prefix}options", message, names=", ".join(sorted(unknown)))

    @property
    def new_iban(self) -> str:
        """Empty unless a mandate must be signed."""
        iban = compact(self.order.iban) if self.order.payment == Payment.DIRECT_DEBIT else ""
        return "" if self.mandate and self.mandate.iban == iban else iban

    def _check_payment(self) -> None:
        if not self.payments:
            self._refuse("payment", _("The two offers share no way to pay. Sign them apart."))
        elif self.order.payment not in self.payments:
            ways = ", ".join(str(Payment(each).label).lower() for each in self.payments)
            self._refuse("payment", _("Choose a way to pay that the offer takes: %(ways)s."), ways=ways)
        elif self.new_iban:
            try:
                validate_iban(self.new_iban)
            except ValidationError as error:
                self._refuse("iban", error.messages[0])
            self._check_fields(Application(holder=self.order.holder), ["holder"])
            if Seller.objects.filter(creditor_id="").exists():
                message = _(
                    "A mandate needs our SEPA creditor identifier. A manager enters it under Settings."
                )
                self._refuse("payment", message)
        elif self.order.payment == Payment.DIRECT_DEBIT and not self.mandate:
            self._refuse("iban", _("A direct debit needs the account's IBAN."))

    def _complete(self, line: Line) -> None:
        order, application, offer = self.order, line.application, line.supply.offer
        assert offer and self.customer
        start = Start(application.kind)
        application.point, application.offer = line.point, offer
        application.signed_on, application.channel = order.signed_on, order.channel
        application.payment, application.iban = order.payment, self.new_iban
        application.holder = order.holder if self.new_iban else ""
        application.fee = starting.fee(start, offer.terms.connection_fee)
        application.cooling_off_ends_on = self.cooling_off_ends_on
        if order.early_start and self.cooling_off_ends_on:
            application.early_start_on = order.signed_on
        application.start_by = starting.start_by(start, order.signed_on, offer.terms.starts_within_months)
        application.due_on = application.start_by or application.answer_by
        need = needed_at_signing(
            customer=self.customer,
            point=line.point,
            terms=offer.terms,
            offer=offer,
            yearly_use=application.yearly_use,
            pays_by_debit_or_card=application.pays_by_debit_or_card,
            today=self.today,
        )
        application.security, application.security_reason = need.amount, str(need)
        if need.is_owed and not is_residential(self.customer):
            application.security_due_on = deposit.due_on(self.today, application.start_by or self.today)
