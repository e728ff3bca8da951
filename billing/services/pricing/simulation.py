"""Pricing a request that comes as JSON. Nothing is stored."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from billing.formats.json_file import read_json
from billing.rules.pricing import Bill, Section, Supply, Usage, Use, price
from billing.services.pricing import tariffs
from billing.services.pricing.estimates import Estimator
from common.errors import Refusal
from common.workdays import month_end, plus_months
from contracts.models import Commodity, Offer
from contracts.rules import regions
from contracts.rules.bands import BANDS, Band
from contracts.rules.market import Index, Market
from contracts.rules.offer import Charge, Per, Phase, Prices, Source
from contracts.services import indices
from contracts.services.offers import validate_year

MOST_MONTHS = 120

USES = {"domestic": Use.DOMESTIC, "condominium": Use.CONDOMINIUM} | dict.fromkeys(
    ("other", "business"), Use.OTHER
)


def _one_of(*words: str, **options: Any) -> forms.ChoiceField:
    message = _("Write one of: %(words)s.") % {"words": ", ".join(words)}
    return forms.ChoiceField(
        choices=[(word, word) for word in words], error_messages={"invalid_choice": message}, **options
    )


def _number(**options: Any) -> forms.DecimalField:
    defaults: dict[str, Any] = {"required": False, "min_value": 0, "max_digits": 20, "decimal_places": 10}
    return forms.DecimalField(**defaults | options)


def _month() -> forms.DateField:
    return forms.DateField(
        input_formats=["%Y-%m"],
        validators=[validate_year],
        error_messages={"invalid": _("Write the month as YYYY-MM.")},
    )


def _flag() -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        choices=[(True, ""), (False, "")],
        coerce=lambda text: text == "True",
        required=False,
        empty_value=None,
    )


def _read(
    where: str, data: Any, fields: dict[str, forms.Field], nested: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The values that an object gives. An unknown key is refused: ignoring it would misprice."""
    if not isinstance(data, dict):
        raise Refusal(_("%(where)s: an object is needed here.") % {"where": where})
    if unknown := data.keys() - {*fields, *nested}:
        values = {"where": where, "keys": ", ".join(sorted(unknown)), "known": ", ".join([*fields, *nested])}
        raise Refusal(_("%(where)s: %(keys)s is not known. It takes: %(known)s.") % values)
    cleaned = {}
    for name, field in fields.items():
        try:
            value = field.clean(None if data.get(name) is None else str(data[name]))
        except forms.ValidationError as error:
            raise Refusal(f"{where}.{name}: {error.messages[0]}") from error
        if value not in (None, ""):
            cleaned[name] = value
    return cleaned


def simulate(content: bytes) -> dict[str, Any]:
    request = read_json(content)
    _read("request", request, {}, ("supply", "offer", "months", "year", "note"))
    if ("months" in request) == ("year" in request):
        raise Refusal(_("Give either “months” or “year”."))
    with tariffs.naming_what_is_missing():
        return _describe(_price_months(request) if "months" in request else _price_year(request))


def _price_months(request: dict[str, Any]) -> Bill:
    rows = request["months"]
    if not isinstance(rows, list) or not 0 < len(rows) <= MOST_MONTHS:
        raise Refusal(_("“months” must be a list of 1 to %(most)d months.") % {"most": MOST_MONTHS})
    fields = {
        "month": _month(),
        "dispatch": _number(min_value=None),
        "used_before": _number(),
        "dual_fuel": _flag(),
        "in_arrears": _flag(),
    }
    months = [
        (_read(f"months[{at}]", row, fields, ("consumption",)), row.get("consumption"))
        for at, row in enumerate(rows)
    ]
    months.sort(key=lambda pair: pair[0]["month"])
    supply = _supply(request.get("supply"), months[0][0]["month"])
    usages = list(_usages(months, supply))
    first, last = usages[0].first, usages[-1].last
    return price(
        _prices(request.get("offer"), supply),
        supply,
        usages,
        indices.market(first, last),
        tariffs.load(first, last),
    )


def _usages(months: list[tuple[dict[str, Any], Any]], supply: Supply) -> Iterator[Usage]:
    earlier: Usage | None = None
    for values, consumption in months:
        month = values.pop("month")
        last = month_end(month)
        if (earlier and earlier.last == last) or last < supply.starts_on:
            raise Refusal(
                _("The month %(month)s is there twice, or is before the supply starts.")
                % {"month": f"{month:%Y-%m}"}
            )
        if earlier and earlier.first.year == month.year:
            values.setdefault("used_before", earlier.used_before + earlier.total)
        earlier = Usage(
            first=max(month, supply.starts_on), last=last, amounts=_amounts(consumption, supply), **values
        )
        yield earlier


def _price_year(request: dict[str, Any]) -> Bill:
    year = _read("year", request["year"], {"tariffs_of": _month(), "forward": _number()}, ("consumption",))
    supply = _supply(request.get("supply"), year["tariffs_of"])
    estimator = Estimator(year["tariffs_of"])
    if "forward" in year:
        index = Index.PSV if supply.is_gas else Index.PUN
        given = {
            (index, plus_months(estimator.first, offset), Band.F0): year["forward"] for offset in range(12)
        }
        others = {key: value for key, value in estimator.market.monthly.items() if key[0] != index}
        estimator.market = Market(others | given, is_forward=True)
    amounts = _amounts(request["year"].get("consumption"), supply)
    return estimator.year(_prices(request.get("offer"), supply), supply, amounts, with_taxes=True)


def _amounts(data: Any, supply: Supply) -> dict[Band, Decimal]:
    if supply.is_gas:
        return {Band.F0: _read("consumption", data, {"Smc": _number(required=True)})["Smc"]}
    amounts = {
        Band(band): kwh
        for band, kwh in _read("consumption", data, {band: _number() for band in Band}).items()
    }
    if not amounts or (Band.F0 in amounts and len(amounts) > 1):
        raise Refusal(_("consumption: give F0 alone, or F1, F2 and F3."))
    return amounts


def _supply(data: Any, first_month: date) -> Supply:
    fields = {
        "commodity": _one_of(*Commodity.values),
        "use": _one_of(*USES),
        "starts_on": forms.DateField(input_formats=["%Y-%m-%d"], required=False, validators=[validate_year]),
        "voltage": _one_of("BT", "MT", required=False),
        "power_kw": _number(),
        "region": forms.CharField(required=False),
        "town": forms.CharField(required=False),
        "meter_class": forms.RegexField(r"^[Gg]\d{1,4}([.,]\d)?$", required=False),
        "pcs": _number(min_value=Decimal("0.03"), max_value=Decimal("0.05")),
        **{
            name: _flag()
            for name in ("resident", "reduced_vat", "reduced_excise", "pays_own_excise", "split_payment")
        },
    }
    values = _read("supply", data, fields, ("options",))
    is_gas = values.pop("commodity") == Commodity.GAS
    needed = "region" if is_gas else "power_kw"
    if needed not in values:
        raise Refusal(f"supply.{needed}: {forms.Field.default_error_messages['required']}")
    if is_gas and not (region := regions.region_named(values["region"])):
        raise Refusal(
            "supply.region: " + _("Write one of: %(words)s.") % {"words": ", ".join(regions.REGIONS)}
        )
    options = data.get("options") or []
    values |= {
        "use": USES[values["use"]],
        "region": region if is_gas else "",
        "meter_class": int(float(values.get("meter_class", "G4")[1:].replace(",", "."))),
        "options": frozenset(map(str, options if isinstance(options, list) else [options])),
    }
    values.setdefault("starts_on", first_month)
    return Supply(is_gas=is_gas, **values)


def _prices(data: Any, supply: Supply) -> Prices:
    prices = _from_catalogue(data, supply) if isinstance(data, str) else _flat_terms(data, supply)
    if unknown := supply.options - set(prices.options):
        values = {
            "where": "supply.options",
            "keys": ", ".join(sorted(unknown)),
            "known": ", ".join(prices.options) or "–",
        }
        raise Refusal(_("%(where)s: %(keys)s is not known. It takes: %(known)s.") % values)
    return prices


def _from_catalogue(code: str, supply: Supply) -> Prices:
    offer = Offer.objects.published().filter(code=code.upper()).first()
    if offer is None:
        raise Refusal(_("No published offer has the code %(code)s.") % {"code": code})
    if offer.is_gas != supply.is_gas:
        raise Refusal(_("The offer %(code)s is for the other service.") % {"code": code})
    return offer.prices


def _flat_terms(data: Any, supply: Supply) -> Prices:
    fields = {
        "index": _one_of(*(("PSV", "CMEM") if supply.is_gas else ("PUN",)), required=False),
        "losses": _one_of("added", "included", required=False),
        **{name: _number(min_value=None) for name in ("price", "spread", "yearly_fee")},
        **({} if supply.is_gas else {band.value: _number(min_value=None) for band in BANDS}),
    }
    terms = _read("offer", data, fields)
    energy = Charge(
        label="Gas" if supply.is_gas else "Energia",
        source=Source(terms["index"].lower()) if "index" in terms else None,
        price=terms.get("spread", terms.get("price")),
        adds_losses=terms.get("losses") == "added" and not supply.is_gas,
        **{band.lower(): terms[band] for band in BANDS if band in terms},
    )
    is_priced = energy.source or energy.price is not None or energy.by_band
    if (
        not is_priced
        or len(energy.by_band) not in (0, len(BANDS))
        or {"price", "spread"} <= terms.keys()
        or ("spread" in terms and not energy.source)
    ):
        raise Refusal(_("offer: give a price, the three bands' prices, or an index with its spread."))
    fee = Charge(label="Quota fissa", per=Per.YEAR, price=terms.get("yearly_fee"))
    return Prices(phases=(Phase(charges=(energy, fee)),))


def _describe(bill: Bill) -> dict[str, Any]:
    lines = [
        {
            "section": line.section,
            "label": line.label,
            "from": line.first,
            "to": line.last,
            "quantity": f"{line.quantity.normalize():f}",
            "unit": line.unit,
            "unit_price": f"{line.unit_price.normalize():f}",
            "amount": line.amount,
            "vat_rate": f"{line.vat_rate.normalize():f}",
            "formula": line.formula,
        }
        for line in bill.lines
    ]
    sections = {section.value: bill.of(section) for section in Section}
    return sections | {"vat": bill.vat, "total": bill.total, "to_pay": bill.to_pay, "lines": lines}
