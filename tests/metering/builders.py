"""Readings and metering files, made up."""

import io
import zipfile
from datetime import date
from decimal import Decimal

from billing.models import Curve
from billing.rules.metering.readings import Basis, MeterEvent, Reading
from billing.services.metering.reading_import import ReadingsImporter
from contracts.rules.bands import BANDS, Band
from tests.story import day, make_contract

TODAY = date(2026, 11, 10)


def dials(*values):
    return dict(zip(BANDS if len(values) == 3 else [Band.F0], map(Decimal, values), strict=True))


def read(on, *values, kind="actual", event="", **details):
    return Reading(day=day(on), basis=Basis(kind), dials=dials(*values), event=MeterEvent(event), **details)


def supply(yearly=3650, **options):
    contract = make_contract(**options)
    contract.yearly_use = yearly
    contract.save()
    return contract


def load(content, name="letture.csv", point="", **options):
    content = content.encode() if isinstance(content, str) else content
    return ReadingsImporter(TODAY, point=point).run(name, content, **options)


def table(point, *lines, header="data;lettura;tipo;matricola;cambio_contatore"):
    return f"pod_pdr;{header}\n" + "".join(f"{point};{line}\n" for line in lines)


def stored(point):
    rows = point.readings.order_by("read_on", "pk")
    return [(f"{row.read_on:%d/%m}", sum(row.dials.values()), row.state) for row in rows]


def curve_of(point):
    return {on: wh for curve in Curve.objects.filter(point=point) for on, wh in curve.days.items()}


def curve_file(days, above=""):
    times = [f"{quarter // 4 % 24:02}:{quarter % 4 * 15:02}" for quarter in range(97)]
    header = ";".join(["Giorno", *(f"{times[each]}-{times[each + 1]}" for each in range(96))])
    rows = ("".join(f'"{cell}";' for cell in (on, *values)) for on, values in days.items())
    return above + "\n".join([header, *rows]) + "\n"


def ea(on, values, dst=0, first=1):
    cells = " ".join(f'E{index}="{value}"' for index, value in enumerate(values, first))
    return f'<Ea Dst="{dst}" {cells}>{on}</Ea>'


def electricity(point, body, flow="PNO"):
    return f'<?xml version="1.0"?>\n<FlussoMisure CodFlusso="{flow}">\n<DatiPod><Pod>{point}</Pod>\n{body}</DatiPod></FlussoMisure>'


def gas(point, body, flow="TML"):
    return f'<FlussoMisure cod_flusso="{flow}"><DatiPdr><cod_pdr>{point}</cod_pdr>{body}</DatiPdr></FlussoMisure>'


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
