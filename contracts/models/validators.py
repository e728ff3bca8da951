"""Checks on Italian codes. Forms and imports share them, so both refuse in the same words."""

import re

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from stdnum import iban
from stdnum.eu import at_02
from stdnum.it import codicefiscale, iva

from contracts.rules import offer_checks, points
from contracts.rules.regions import REGION_OF


def _require(valid: object, message: str, value: str) -> None:
    if not valid:
        raise ValidationError(message, params={"value": value})


def validate_tax_code(value: str) -> None:
    valid = value == codicefiscale.compact(value) and codicefiscale.is_valid(value)
    _require(valid, _("%(value)s is not a valid codice fiscale: check each character."), value)


def validate_vat_number(value: str) -> None:
    valid = value.isdigit() and iva.is_valid(value)
    _require(valid, _("%(value)s is not a valid partita IVA: check its 11 digits."), value)


def validate_point_code(value: str) -> None:
    if not (points.is_pod(value) or points.is_pdr(value)):  # translating costs more than checking
        message = _("%(value)s is neither a POD (IT, 3 digits, E, 8 or 9 characters) nor a PDR (14 digits).")
        raise ValidationError(message, params={"value": value})


def validate_postcode(value: str) -> None:
    _require(re.fullmatch("[0-9]{5}", value), _("%(value)s is not a postcode of 5 digits."), value)


def validate_province(value: str) -> None:
    _require(value in REGION_OF, _("%(value)s is not a province's two letters, such as MI."), value)


def validate_iban(value: str) -> None:
    _require(iban.is_valid(value), _("%(value)s is not a valid IBAN: check each character."), value)


def validate_recipient_code(value: str) -> None:
    message = _("%(value)s is neither an SDI code (7 characters) nor an IPA code (6).")
    _require(re.fullmatch("[A-Z0-9]{6,7}", value), message, value)


def validate_intent_protocol(value: str) -> None:
    message = _("%(value)s is not a protocol number: 17 digits, a dash, and 6 digits.")
    _require(re.fullmatch("[0-9]{17}[-/][0-9]{6}", value), message, value)


def validate_sepa_id(value: str) -> None:
    message = _("%(value)s has characters that banks refuse. Use letters, digits and . / - only.")
    _require(re.fullmatch(r"[A-Za-z0-9]+([./-][A-Za-z0-9]+)*", value), message, value)


def validate_creditor_id(value: str) -> None:
    _require(at_02.is_valid(value), _("%(value)s is not a valid SEPA creditor identifier."), value)


def validate_regulator_code(value: str) -> None:
    if len(value) != offer_checks.CODE_LENGTH:
        raise ValidationError(
            _("A codice offerta has 32 characters, and this has %(count)d."), params={"count": len(value)}
        )
    if part := offer_checks.wrong_code_part(value):
        first, last, allowed = part
        params = {"where": first if first == last else f"{first}-{last}", "allowed": allowed}
        raise ValidationError(
            _("Position %(where)s of a codice offerta takes only: %(allowed)s."), params=params
        )
