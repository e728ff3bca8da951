"""The columns of the `supplies` file, and those that other files share with it."""

from collections.abc import Callable
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator, validate_email
from django.utils.translation import gettext_lazy as _

from common.tables import Choice, Code, Column, Day, Money, Number, Text, YesNo
from contracts.models import Customer, SupplyPoint, validators


def passing(*checks: Callable) -> Callable:
    """A cell check made of Django validators."""

    def check(value: object) -> object:
        for validate in checks:
            validate(value)
        return value

    return check


def _vat_number(text: str) -> str:
    number = text.removeprefix("IT")
    validators.validate_vat_number(number)
    return number


NOT_NEGATIVE = passing(MinValueValidator(0))
CUSTOMER_CODE = Code(max_length=30, upper=True)
_EMAIL = Text(max_length=254, check=passing(validate_email))

POINT = Column(
    "pod_pdr",
    Code(upper=True, digits=14, check=passing(validators.validate_point_code)),
    help=_("The POD for electricity, the PDR for gas."),
    example="IT001E00000001",
    aliases=("pod", "pdr"),
)

CUSTOMER_KINDS = {
    "domestico": Customer.Kind.HOUSEHOLD,
    "condominio": Customer.Kind.CONDOMINIUM,
    "impresa": Customer.Kind.BUSINESS,
    "pa": Customer.Kind.PUBLIC_BODY,
}


def _between(least: str, most: str) -> Number:
    return Number(6, check=passing(MinValueValidator(Decimal(least)), MaxValueValidator(Decimal(most))))


SUPPLIES = (
    Column("codice_cliente", CUSTOMER_CODE, help=_("Your own code for the customer."), example="C000001"),
    Column("denominazione", Text(), help=_("Full name, or company name."), example="Maria Esempio"),
    Column(
        "tipo_cliente",
        Choice(CUSTOMER_KINDS),
        help=_("domestico, condominio, impresa or pa."),
        example="domestico",
    ),
    Column(
        "codice_fiscale",
        Code(upper=True, digits=11, check=passing(validators.validate_tax_code)),
        required=False,
        help=_("This, the partita IVA, or both."),
        example="ZCBBBB70A01F205Q",
    ),
    Column(
        "partita_iva",
        Code(upper=True, digits=11, check=_vat_number),
        required=False,
        help=_("This, the codice fiscale, or both."),
    ),
    Column(
        "indirizzo",
        Text(),
        help=_("The supply's address. A new customer's letters go to the first one."),
        example="Via Prova 1",
    ),
    Column("cap", Code(digits=5, check=passing(validators.validate_postcode)), example="20121"),
    Column("comune", Text(max_length=100), example="Milano"),
    Column("provincia", Code(upper=True, check=passing(validators.validate_province)), example="MI"),
    Column("email", _EMAIL, required=False, help=_("Gets the courtesy reminder."), aliases=("e_mail",)),
    Column("pec", _EMAIL, required=False, help=_("Without one, notices go by registered letter.")),
    POINT,
    Column("distributore", Text(), required=False, help=_("If empty, told by the start of the POD or PDR.")),
    Column(
        "tensione",
        Choice({voltage.value: voltage for voltage in SupplyPoint.Voltage}),
        required=False,
        help=_("BT or MT. If empty, BT for homes, condominiums and up to 100 kW."),
        example="BT",
    ),
    Column(
        "potenza_kw",
        Number(check=passing(MinValueValidator(Decimal("0.001")), MaxValueValidator(999_999))),
        required=False,
        help=_("Committed power."),
        example="4,5",
    ),
    Column(
        "riduzione_potenza",
        YesNo(),
        required=False,
        help=_("Can the meter reduce power? If empty, yes for BT."),
    ),
    Column(
        "disalimentabile", YesNo(), required=False, help=_("Can the point be disconnected? If empty, yes.")
    ),
    Column("residente", YesNo(), required=False),
    Column(
        "consumo_annuo",
        Number(check=passing(MinValueValidator(0), MaxValueValidator(2_000_000_000))),
        required=False,
        help=_("kWh or Smc."),
        example="2700",
    ),
    Column("condizioni", Code(), required=False, help=_("The general terms' code. If empty, standard.")),
    Column("offerta", Code(max_length=40, upper=True), required=False, help=_("Empty if billed elsewhere.")),
    Column("data_attivazione", Day(), help=_("First day of supply."), example="01/01/2024"),
    Column("data_cessazione", Day(), required=False, help=_("Last day of supply, if the customer has left.")),
    Column("deposito", Money(check=NOT_NEGATIVE), required=False, help=_("The deposit held, in euros.")),
    Column(
        "fatturato_dal",
        Day(),
        required=False,
        help=_("The first day to bill here, if the days before it were billed elsewhere."),
    ),
    Column("opzioni", Text(), required=False, help=_("The offer's options, with commas between them.")),
    Column("canone_tv", YesNo(), required=False, help=_("Does the TV licence go on this bill?")),
    Column(
        "recapito_bollette",
        Choice({"email": Customer.BillDelivery.EMAIL, "posta": Customer.BillDelivery.PAPER}),
        required=False,
        help=_("email or posta. If empty, on paper."),
    ),
    Column(
        "codice_destinatario",
        Code(upper=True, check=passing(validators.validate_recipient_code)),
        required=False,
        help=_("The SDI or IPA code."),
    ),
    Column("scissione_pagamenti", YesNo(), required=False, help=_("If empty, yes for a new public body.")),
    Column("matricola", Code(max_length=30), required=False),
    Column(
        "trattamento",
        Choice(
            {
                "monorario": SupplyPoint.Bands.SINGLE,
                "fasce": SupplyPoint.Bands.BANDS,
                "orario": SupplyPoint.Bands.HOURLY,
            }
        ),
        required=False,
        help=_("monorario, fasce or orario. If empty, as the readings come."),
    ),
    Column("classe_contatore", Code(max_length=6, upper=True), required=False, help=_("Gas. If empty, G4.")),
    Column("coefficiente_c", _between("0.1", "99"), required=False, help=_("Gas. If empty, 1.")),
    Column("pcs", _between("0.02", "0.06"), required=False, help=_("Gas, in GJ/Smc. If empty, 0,03852.")),
)
