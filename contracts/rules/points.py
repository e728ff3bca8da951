"""What a supply point's code and power say about it."""

import re
from collections.abc import Iterable
from decimal import Decimal

_POD = re.compile(r"IT[0-9]{3}E[0-9A-Z]{8,9}")
_PDR = re.compile(r"[0-9]{14}")

TOLERANCE = Decimal("1.1")
TOLERANCE_UP_TO_KW = 30
SMALL_UNDER_SMC = 200_000


def is_pod(code: str) -> bool:
    return bool(_POD.fullmatch(code))


def is_pdr(code: str) -> bool:
    return bool(_PDR.fullmatch(code))


def distributor_prefix(code: str) -> str:
    """`IT001` for a POD, the first four digits for a PDR."""
    return code[:5] if is_pod(code) else code[:4]


def available_power(committed_kw: Decimal) -> Decimal:
    return committed_kw * TOLERANCE if committed_kw <= TOLERANCE_UP_TO_KW else committed_kw


def is_small(voltages: Iterable[str], yearly_smc: int) -> bool:
    """Only low-voltage points, and under 200,000 Smc a year in all. An unknown voltage counts as low."""
    return all(voltage in ("BT", "") for voltage in voltages) and yearly_smc < SMALL_UNDER_SMC
