"""The offer's own charges."""

from calendar import isleap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from msgspec import structs

from billing.rules.pricing.lines import DAY, KW_MONTH, MONTH, Line, Section, as_price, as_quantity, figure
from billing.rules.pricing.supply import Supply, Usage
from billing.rules.pricing.tariffs import Rate, Tariffs
from contracts.rules import bands
from contracts.rules.bands import Band
from contracts.rules.market import STANDARD_PCS, Index, Market
from contracts.rules.offer import LOSSES, Charge, Per, Prices, Source, Span

WEIGHTED = "media pesata sui consumi"

_INDEX = {
    Source.PUN: Index.PUN,
    Source.PUN_HOURLY: Index.PUN,
    Source.GO: Index.GO,
    Source.PE: Index.PE,
    Source.PSV: Index.PSV,
    Source.PSV_DAILY: Index.PSV,
    Source.CMEM: Index.CMEM,
}


def index_of(source: Source) -> Index:
    return _INDEX[source]


@dataclass(frozen=True)
class Sale:
    prices: Prices
    supply: Supply
    market: Market
    tariffs: Tariffs
    whole_losses: bool = True

    def lines(self, usage: Usage) -> Iterator[Line]:
        for span in self.prices.spans(self.supply.offer_from, usage.first, usage.last):
            part = _part(usage, span)
            for charge in span.phase.charges:
                if self._applies(charge, usage):
                    lines = (
                        self._per_unit(charge, part)
                        if charge.per == Per.UNIT
                        else self._yearly(charge, part, span)
                    )
                    yield from map(_as_a_premium, lines) if charge.is_premium else lines

    def _applies(self, charge: Charge, usage: Usage) -> bool:
        return (
            charge.is_for(is_home=self.supply.is_home, options=self.supply.options)
            and (not charge.needs_dual_fuel or usage.dual_fuel)
            and not (charge.is_premium and usage.in_arrears and self.prices.withholds_premiums)
        )

    def _yearly(self, charge: Charge, usage: Usage, span: Span) -> Iterator[Line]:
        yearly = charge.price or Decimal(0)
        if charge.per == Per.KW_YEAR:
            quantity, unit, parts = usage.months * self.supply.power_kw, KW_MONTH, 12
        elif charge.by_days:
            quantity, unit, parts = Decimal(usage.days), DAY, 366 if isleap(usage.first.year) else 365
        else:
            quantity, unit, parts = usage.months, MONTH, 12
        formula = f"{figure(yearly)} ÷ {parts}"
        yield Line(
            Section.SALE, charge.label, usage.first, usage.last, quantity, unit, yearly / parts, formula
        )
        if charge.has_loyalty and (percent := span.loyalty_percent):
            discount, formula = -yearly * percent / 100 / parts, f"−{figure(percent)}% × {formula}"
            yield Line(
                Section.SALE, "Sconto fedeltà", usage.first, usage.last, quantity, unit, discount, formula
            )

    def _per_unit(self, charge: Charge, usage: Usage) -> Iterator[Line]:
        for band, quantity in self._quantities(charge, usage).items():
            if not quantity:
                continue
            rate = self._rate(charge, usage, band)
            label = charge.label if band == Band.F0 else f"{charge.label} {band}"
            line = Line(
                Section.SALE,
                label,
                usage.first,
                usage.last,
                quantity,
                self.supply.unit,
                rate.value,
                rate.formula,
            )
            yield line
            if charge.adds_losses:
                lost = quantity * LOSSES[self.supply.voltage]
                lost = lost.quantize(Decimal(1), ROUND_HALF_UP) if self.whole_losses else lost
                yield structs.replace(line, label=f"{label}, perdite di rete", quantity=as_quantity(lost))

    @staticmethod
    def _quantities(charge: Charge, usage: Usage) -> dict[Band, Decimal]:
        if not (charge.by_band or charge.adds_losses or charge.source in (Source.PUN, Source.PUN_HOURLY)):
            return {Band.F0: usage.total}
        if Band.F0 in usage.amounts and charge.by_band and charge.price is None:
            if usage.curve:
                return {band: _in_band(usage.curve, band) for band in bands.BANDS}
            hours = bands.hours(usage.first, usage.last)
            return {band: usage.total * hours[band] / hours.total() for band in bands.BANDS}
        return dict(usage.amounts)

    def _rate(self, charge: Charge, usage: Usage, band: Band) -> Rate:
        parts = [self._followed(charge, charge.source, usage, band)] if charge.source else []
        own = charge.by_band.get(band, charge.price)
        if own or not parts:
            parts.append(
                self._at_local_pcs(
                    Rate(own or Decimal(0), figure(own or Decimal(0))), self.prices.reference_pcs
                )
            )
        return Rate(
            sum((as_price(part.value) for part in parts), Decimal(0)),
            " + ".join(part.formula for part in parts),
        )

    def _followed(self, charge: Charge, source: Source, usage: Usage, band: Band) -> Rate:
        if source == Source.CCR:
            rate = self.tariffs.rate(usage.first, "ccr")
        elif source == Source.PUN_HOURLY and usage.curve:
            rate = _weighted(
                "PUN orario", [pair for day in usage.curve for pair in self._hours(usage, day, band)]
            )
        elif source == Source.PSV_DAILY and usage.curve:
            rate = _weighted(
                "PSV giornaliero",
                [(sum(smc, Decimal(0)), self.market.psv_on(day)) for day, smc in usage.curve.items()],
            )
        else:
            index = _INDEX[source]
            band = band if index == Index.PUN else Band.F0
            mean = self.market.mean(index, usage.first, band)
            formula = f"{index if band == Band.F0 else f'{index} {band}'} {figure(mean)}"
            rate = Rate(
                mean * charge.factor,
                formula if charge.factor == 1 else f"{formula} × {figure(charge.factor)}",
            )
        return self._at_local_pcs(rate, STANDARD_PCS)

    def _hours(self, usage: Usage, day: date, band: Band) -> Iterator[tuple[Decimal, Decimal]]:
        """Each quarter of an hour's kWh and price. Either series may be hourly."""
        used, prices, hours = usage.curve[day], self.market.pun_on(day), bands.of_day(day)
        quarters = 4 * len(hours)
        for quarter in range(quarters):
            if band in (Band.F0, hours[quarter // 4]):
                kwh = used[quarter * len(used) // quarters] * len(used) / quarters
                yield kwh, prices[quarter * len(prices) // quarters]

    def _at_local_pcs(self, rate: Rate, reference: Decimal) -> Rate:
        pcs = self.supply.pcs
        if not self.supply.is_gas or pcs == reference:
            return rate
        return Rate(rate.value * pcs / reference, f"{rate.formula} × {figure(pcs)} ÷ {figure(reference)}")


def _as_a_premium(line: Line) -> Line:
    return structs.replace(line, is_premium=True)


def _weighted(name: str, pairs: Sequence[tuple[Decimal, Decimal]]) -> Rate:
    used = sum((amount for amount, _ in pairs), Decimal(0))
    mean = sum((amount * price for amount, price in pairs), Decimal(0)) / used if used else Decimal(0)
    return Rate(mean, f"{name}, {WEIGHTED} {figure(mean)}")


def _part(usage: Usage, span: Span) -> Usage:
    """A span's share of the usage: from the curve if there is one, else evenly by day."""
    if (span.first, span.last) == (usage.first, usage.last):
        return usage
    curve = {day: values for day, values in usage.curve.items() if span.first <= day <= span.last}
    share = Decimal((span.last - span.first).days + 1) / usage.days
    amounts = {
        band: _in_band(curve, band) if curve else amount * share for band, amount in usage.amounts.items()
    }
    return replace(usage, first=span.first, last=span.last, amounts=amounts, curve=curve)


def _in_band(curve: Mapping[date, Sequence[Decimal]], band: Band) -> Decimal:
    found = Decimal(0)
    for day, values in curve.items():
        hours = bands.of_day(day)
        found += sum(
            each for at, each in enumerate(values) if band in (Band.F0, hours[at * len(hours) // len(values)])
        )
    return found
