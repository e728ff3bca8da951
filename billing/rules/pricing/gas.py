"""Gas: network and system charges, excise, surcharge and VAT. Brackets fill over the calendar year."""

from collections.abc import Iterator
from decimal import Decimal

from msgspec.structs import replace

from billing.rules.pricing.lines import Line, Section, as_quantity, figure
from billing.rules.pricing.regulated import Regulated
from billing.rules.pricing.supply import Use
from billing.rules.pricing.tariffs import Rate, fill
from contracts.rules.market import Missing
from contracts.rules.regions import GAS_AREA_OF

NETWORK, SYSTEM, EXCISE = Section.NETWORK, Section.SYSTEM, Section.EXCISE

BRACKETS = (120, 480, 1_560, 5_000, 80_000, 200_000)
TAX_BRACKETS = (120, 480, 1_560)
REDUCED_VAT_SMC = 480
REDUCED_VAT_BRACKETS = 2


class Gas(Regulated):
    def charges(self) -> Iterator[Line]:
        supply = self.supply
        if supply.region not in GAS_AREA_OF:
            raise Missing("tariff", f"tau1 {supply.region}", self.usage.first)
        area = f"a{GAS_AREA_OF[supply.region]}"
        size = 1 if supply.meter_class <= 6 else 2 if supply.meter_class <= 40 else 3
        kind, bonus = ("d", ()) if supply.is_home else ("nd", ("gs",))

        yield self.per_year(
            NETWORK, "Rete, quota fissa", self.rate(f"tau1_cc{size}_{area}", f"st_{area}", f"vr_{area}")
        )
        for bracket, smc in self._fill(BRACKETS):
            rate = self.rate("qt", "rs", "ug1", f"tau3_f{bracket}_{area}")
            yield self._in_bracket(NETWORK, "Rete, quota consumi", rate, bracket, smc)
        yield self.per_year(SYSTEM, "Oneri di sistema, quota fissa", self.rate("ug2s"))
        for bracket, smc in self._fill(BRACKETS):
            rate = self.rate("re", "ug3", f"ug2p_{kind}_f{bracket}", *bonus)
            yield self._in_bracket(SYSTEM, "Oneri di sistema, quota consumi", rate, bracket, smc)

    def excise(self) -> Iterator[Line]:
        taxes = self.tariffs.gas_taxes_in(self.supply.region, self.supply.town, self.usage.first)
        for label, by_bracket, reduced in (
            ("Accisa", taxes.excise, taxes.reduced_excise),
            ("Addizionale regionale", taxes.surcharge, taxes.reduced_surcharge),
        ):
            if self.supply.reduced_excise:
                yield self.per_unit(EXCISE, f"{label}, usi non domestici", Rate(reduced, figure(reduced)))
                continue
            for bracket, smc in self._fill(TAX_BRACKETS):
                value = by_bracket[bracket - 1]
                yield self._in_bracket(EXCISE, label, Rate(value, figure(value)), bracket, smc)

    def _fill(self, brackets: tuple[int, ...]) -> list[tuple[int, Decimal]]:
        return fill(brackets, self.usage.used_before, self.usage.total)

    def _in_bracket(self, section: Section, label: str, rate: Rate, bracket: int, smc: Decimal) -> Line:
        return replace(self.per_unit(section, f"{label}, {bracket}° scaglione", rate, smc), bracket=bracket)

    def with_vat(self, line: Line) -> list[Line]:
        """For domestic use the year's first 480 Smc have the reduced rate, so a line may become two."""
        if self.supply.reduced_vat:
            return [replace(line, vat_rate=self.rate("iva_f1").value)]
        if self.supply.use == Use.OTHER:
            return [replace(line, vat_rate=self.rate("iva_ui").value)]
        reduced = self._at_reduced_vat(line)
        shares = (("iva_f1", reduced), ("iva_f3", line.quantity - reduced))
        return [
            replace(line, quantity=as_quantity(quantity), vat_rate=self.rate(key).value)
            for key, quantity in shares
            if quantity
        ]

    def _at_reduced_vat(self, line: Line) -> Decimal:
        usage = self.usage
        if line.unit != self.supply.unit:
            return Decimal(0)
        if line.bracket:
            return line.quantity if line.bracket <= REDUCED_VAT_BRACKETS else Decimal(0)
        before = usage.used_before + usage.until(line.first)
        return min(max(REDUCED_VAT_SMC - before, Decimal(0)), line.quantity)
