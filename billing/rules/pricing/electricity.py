"""Electricity: dispatch, network and system charges, excise and VAT."""

from collections.abc import Iterator
from decimal import Decimal

from msgspec.structs import replace

from billing.rules.pricing.lines import MONTH, Line, Section, figure
from billing.rules.pricing.regulated import Regulated
from billing.rules.pricing.tariffs import Rate

SALE, NETWORK, SYSTEM, EXCISE = Section

BTA_LIMITS_KW = (Decimal("1.5"), 3, 6, 10, Decimal("16.5"))
DISPATCH = ("msd", "modeol", "uniess", "terna", "interr", "capprod")

FREE_KWH = 150
FREE_UP_TO_KW = 3
SMALLEST_HOMES_KW = Decimal("1.5")
FREE_SHRINKS_ABOVE_KWH = 220
FIRST_BRACKET_KWH = 200_000
FLAT_ABOVE_KWH = 1_200_000


class Electricity(Regulated):
    def charges(self) -> Iterator[Line]:
        is_low = self.supply.voltage == "BT"
        yield self.per_unit(SALE, "Dispacciamento", self._dispatch())
        if is_low:
            key = "dispbt_d" if self.supply.is_home else "dispbt_nd"
            yield self.per_year(SALE, "Dispacciamento, quota fissa", self.rate(key))
        yield from self._home() if self.supply.is_home and is_low else self._other()

    def _dispatch(self) -> Rate:
        if self.usage.dispatch is not None:
            return Rate(self.usage.dispatch, figure(self.usage.dispatch))
        if self.supply.voltage != "BT":
            return self.rate("dispatch_mt")
        if self.tariffs.as_of:
            return self.rate("cdispd", else_total="dispatch")  # the quarter's mean
        capacity = f"cpty_mrkt_{(self.usage.first.month - 1) % 3 + 1}"
        return self.rate(*DISPATCH, capacity, else_total="dispatch")

    def _home(self) -> Iterator[Line]:
        yield self.per_year(NETWORK, "Rete, quota fissa", self.rate("sigma1"))
        yield self.per_kw_year(
            NETWORK, "Rete, quota potenza", self.rate("sigma2", "uc6s_d", else_total="rete_kw_d")
        )
        yield self.per_unit(
            NETWORK, "Rete, quota energia", self.rate("sigma3", "uc3", "uc6p_d", else_total="rete_kwh_d")
        )
        if self.supply.resident:
            yield self.per_unit(SYSTEM, "Oneri di sistema, quota energia", self.rate("asos_dr", "arim_dr"))
        else:
            yearly = self.rate("asos_dnr_f", "arim_dnr_f", else_total="oneri_dnr_f")
            yield self.per_year(SYSTEM, "Oneri di sistema, quota fissa", yearly)
            yield self.per_unit(
                SYSTEM, "Oneri di sistema, quota energia", self.rate("asos_dnr_v", "arim_dnr_v")
            )

    def _other(self) -> Iterator[Line]:
        if self.supply.voltage == "BT":
            kind = f"b{1 + sum(self.supply.power_kw > limit for limit in BTA_LIMITS_KW)}"
            yearly, per_kwh = ("mis", "uc6s_nd"), ("tras", "uc3", "uc6p_nd")
        else:
            kind = "mt"
            yearly, per_kwh = ("mis_mt", "uc6s_mt"), ("tras_mt", "uc3_mt", "uc6p_mt")
        yield self.per_year(NETWORK, "Rete, quota fissa", self.rate(f"dis_{kind}_f", *yearly))
        yield self.per_kw_year(NETWORK, "Rete, quota potenza", self.rate(f"dis_{kind}_p"))
        yield self.per_unit(NETWORK, "Rete, quota energia", self.rate(f"dis_{kind}_c", *per_kwh))

        def system(part: str) -> Rate:
            return self.rate(f"asos_nd_{kind}_{part}", f"arim_nd_{kind}_{part}")

        yield self.per_year(SYSTEM, "Oneri di sistema, quota fissa", system("f"))
        yield self.per_kw_year(SYSTEM, "Oneri di sistema, quota potenza", system("p"))
        yield self.per_unit(SYSTEM, "Oneri di sistema, quota energia", system("c"))

    def excise(self) -> Iterator[Line]:
        """Its limits are monthly, so part of a month has its part of them."""
        supply, used = self.supply, self.usage.total
        months = self.usage.months if self.usage.share_of_limits is None else self.usage.share_of_limits
        if not supply.is_home:
            yield from self._excise_by_bracket(used, months)
        elif not supply.resident:
            yield self.per_unit(EXCISE, "Accisa", self.rate("acc_c_nr"))
        elif supply.power_kw > FREE_UP_TO_KW:
            yield self.per_unit(EXCISE, "Accisa", self.rate("acc_c_r_h"))
        else:
            shrinks_above = FREE_KWH if supply.power_kw <= SMALLEST_HOMES_KW else FREE_SHRINKS_ABOVE_KWH
            free = max(FREE_KWH * months - max(used - shrinks_above * months, Decimal(0)), Decimal(0))
            yield self.per_unit(EXCISE, "Accisa", self.rate("acc_c_r_l"), max(used - free, Decimal(0)))

    def _excise_by_bracket(self, used: Decimal, months: Decimal) -> Iterator[Line]:
        first, is_large = min(used, FIRST_BRACKET_KWH * months), used > FLAT_ABOVE_KWH * months
        yield self.per_unit(EXCISE, "Accisa", self.rate("acc_a_h_l" if is_large else "acc_a_l_l"), first)
        if is_large:
            flat = self.rate("acc_a_h_h")
            yield self._line(EXCISE, "Accisa oltre 200.000 kWh", months, MONTH, flat.value, flat.formula)
        elif used > first:
            yield self.per_unit(EXCISE, "Accisa oltre 200.000 kWh", self.rate("acc_a_l_h"), used - first)

    def with_vat(self, line: Line) -> list[Line]:
        key = "iva_c" if self.supply.is_home or self.supply.reduced_vat else "iva_a"
        return [replace(line, vat_rate=self.rate(key).value)]
