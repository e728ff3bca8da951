"""What a tariff's key stands for: its service, the part of a bill that it goes to, and its unit."""

import re
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from contracts.models import Commodity


class Meaning(NamedTuple):
    commodity: Commodity
    part: StrOrPromise
    unit: StrOrPromise = ""


_YEAR, _KW_YEAR = _("€/year"), _("€/kW/year")
_DISPATCH, _NETWORK, _SYSTEM = _("Dispatch and capacity"), _("Network"), _("System charges")
_REFERENCE, _UNUSED = _("Comparison sheet"), _("Not used")
_CLASS = "(b[1-6]|mt)"

_ELECTRICITY = (
    ("msd|modeol|uniess|terna|interr|capprod|cpty_mrkt_[1-3]|cdispd|dispatch(_mt)?", _DISPATCH, "€/kWh"),
    ("dispbt_n?d", _DISPATCH, _YEAR),
    (f"sigma1|dis_{_CLASS}_f|mis(_mt)?|uc6s_(nd|mt)", _NETWORK, _YEAR),
    (f"sigma2|uc6s_d|rete_kw_d|dis_{_CLASS}_p", _NETWORK, _KW_YEAR),
    (f"sigma3|uc3(_mt)?|uc6p_(d|nd|mt)|rete_kwh_d|dis_{_CLASS}_c|tras(_mt)?", _NETWORK, "€/kWh"),
    (f"(asos|arim)_(dnr|nd_{_CLASS})_f|oneri_dnr_f", _SYSTEM, _YEAR),
    (f"(asos|arim)_nd_{_CLASS}_p", _SYSTEM, _KW_YEAR),
    (f"(asos|arim)_(dr|dnr_v|nd_{_CLASS}_c)", _SYSTEM, "€/kWh"),
    ("acc_a_h_h", _("Excise"), _("€/month")),
    ("acc_(a_h_l|a_l_[lh]|c_nr|c_r_[lh])", _("Excise"), "€/kWh"),
    ("iva_[ac]", _("VAT"), ""),
    ("canone_tv", _("TV licence"), _YEAR),
    ("pcv_c", _REFERENCE, _YEAR),
    ("pcv_a|cpstgd|cpty_mrkt_mt|csed|gamma|lambda|rstg?", _UNUSED, ""),
)
_GAS = (
    ("ccr", _("Sale"), "€/Smc"),
    ("(tau1_cc[1-3]|st|vr)_a[1-6]", _NETWORK, _YEAR),
    ("qt|rs|ug1|tau3_f[1-7]_a[1-6]", _NETWORK, "€/Smc"),
    ("ug2s", _SYSTEM, _YEAR),
    ("re|gs|ug3|ug2p_n?d_f[1-7]", _SYSTEM, "€/Smc"),
    ("iva_(f[13]|ui)", _("VAT"), ""),
    ("qvd_f_d", _REFERENCE, _YEAR),
    ("qvd_v_d", _REFERENCE, "€/Smc"),
    ("qvd_[fv]_nd|iva_f[24]|cpr|grad", _UNUSED, ""),
)


def meaning(key: str) -> Meaning | None:
    for commodity, table in ((Commodity.ELECTRICITY, _ELECTRICITY), (Commodity.GAS, _GAS)):
        for pattern, part, unit in table:
            if re.fullmatch(pattern, key):
                return Meaning(commodity, part, unit)
    return None
