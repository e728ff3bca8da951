"""The `supplies` file: one row is a customer, a point and the contract between them.

A known record is updated. An empty cell leaves a stored value as it is.
"""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.db.bulk import fetch, grouped
from common.db.history import Changes
from common.importing import BadRow, Importer
from common.tables import Row
from contracts.models import Commodity, Contract, Customer, Distributor, GeneralTerms, Offer, SupplyPoint
from contracts.rules import points
from contracts.services import columns
from contracts.services.records import announce

ADDRESS = {"street": "indirizzo", "postcode": "cap", "city": "comune", "province": "provincia"}
CUSTOMER = {
    "name": "denominazione",
    "kind": "tipo_cliente",
    "tax_code": "codice_fiscale",
    "vat_number": "partita_iva",
    "email": "email",
    "pec": "pec",
    "bill_delivery": "recapito_bollette",
    "recipient_code": "codice_destinatario",
    "split_payment": "scissione_pagamenti",
}
POINT = ADDRESS | {
    "voltage": "tensione",
    "power_kw": "potenza_kw",
    "reducible": "riduzione_potenza",
    "disconnectable": "disalimentabile",
    "meter": "matricola",
    "bands": "trattamento",
    "meter_class": "classe_contatore",
    "volume_coefficient": "coefficiente_c",
    "calorific_value": "pcs",
}
CONTRACT = {
    "resident": "residente",
    "ends_on": "data_cessazione",
    "deposit": "deposito",
    "billed_from": "fatturato_dal",
    "pays_tv_licence": "canone_tv",
}

LOW_VOLTAGE_UP_TO_KW = 100


def _given(row: Row, fields: dict[str, str]) -> dict[str, Any]:
    return {field: row[column] for field, column in fields.items() if row[column] is not None}


class SuppliesImporter(Importer):
    kind = "supplies"
    title = gettext_lazy("Customers and supplies")
    description = gettext_lazy("One row for each contract. Import this first; import it again to update it.")
    permission = "contracts.import_supplies"
    columns = columns.SUPPLIES

    def store(self, rows: list[Row]) -> None:
        self._read_known(rows)
        self.changes = {model: Changes(model) for model in (Customer, SupplyPoint, Contract)}
        self.said: dict[tuple[str, str], Row] = {}
        # Oldest first, so that a contract has ended before the next one on its point starts.
        self.each(sorted(rows, key=lambda row: (row["data_attivazione"], row.line)), self._store_row)
        if not self.report.problems:
            for changes in self.changes.values():
                changes.save(self.author, self.name)
            announce(self.known_customer_ids, self.today)

    def _read_known(self, rows: list[Row]) -> None:
        customer_codes = {row["codice_cliente"] for row in rows}
        point_codes = {row["pod_pdr"] for row in rows}
        contracts = Contract.objects.select_related("customer", "point", "terms", "offer")
        self.known_customer_ids = {
            customer.pk for customer in fetch(Customer.objects.only("pk"), "code", customer_codes)
        }
        Customer.objects.lock(self.known_customer_ids)
        self.customers = {each.code: each for each in fetch(Customer.objects.all(), "code", customer_codes)}
        self.points = {
            each.code: each
            for each in fetch(SupplyPoint.objects.select_related("distributor"), "code", point_codes)
        }
        self.contracts = grouped(fetch(contracts, "point__code", point_codes), lambda each: each.point.code)
        self.terms = {terms.code: terms for terms in GeneralTerms.objects.all()}
        self.offers = {offer.code: offer for offer in Offer.objects.published().order_by("version")}
        self.distributors = {
            key.casefold(): each
            for each in Distributor.objects.all()
            for key in (each.name, each.prefix)
            if key
        }

    def _store_row(self, row: Row) -> None:
        self._refuse_repeats(row)
        self.changed = False
        customer = self._customer(row)
        point = self._point(row, customer)
        contract = self._contract(row, customer, point)
        self.report.count(is_new=contract.pk is None, changed=self.changed)

    def _refuse_repeats(self, row: Row) -> None:
        first = self.said.setdefault((row["pod_pdr"], str(row["data_attivazione"])), row)
        if first is not row:
            raise BadRow.repeats(first, "pod_pdr")
        for column in CUSTOMER.values():
            if row[column] is not None:
                first = self.said.setdefault((row["codice_cliente"], column), row)
                if first[column] != row[column]:
                    raise BadRow(
                        column, _("Line %(line)d gives this customer another value."), line=first.line
                    )

    def _update(self, record: Customer | SupplyPoint | Contract, values: dict[str, Any]) -> None:
        self.changed |= self.changes[type(record)].update(record, values)

    def _customer(self, row: Row) -> Customer:
        if not row["codice_fiscale"] and not row["partita_iva"]:
            raise BadRow("codice_fiscale", _("Give a codice fiscale, a partita IVA, or both."))
        values = _given(row, CUSTOMER)
        customer = self.customers.get(row["codice_cliente"])
        if customer is None:
            customer = Customer(code=row["codice_cliente"], **values, **_given(row, ADDRESS))
            customer.split_payment = values.get("split_payment", customer.kind == Customer.Kind.PUBLIC_BODY)
            self.customers[customer.code] = customer
            self.changes[Customer].new.append(customer)
        for field in ("tax_code", "vat_number"):
            stored = getattr(customer, field)
            if stored and values.get(field, stored) != stored:
                message = _(
                    "Customer %(code)s has %(stored)s. If that is wrong, correct it on the customer's page."
                )
                raise BadRow(CUSTOMER[field], message, code=customer.code, stored=stored)
        self._update(customer, values)
        if customer.bill_delivery == Customer.BillDelivery.EMAIL and not customer.email:
            raise BadRow("email", _("Bills by e-mail need an address."))
        return customer

    def _point(self, row: Row, customer: Customer) -> SupplyPoint:
        code, values = row["pod_pdr"], _given(row, POINT)
        point = self.points.get(code)
        if point is None:
            point = self.points[code] = SupplyPoint(code=code, commodity=Commodity.of(code))
            self.changes[SupplyPoint].new.append(point)
            point.distributor = self._distributor(row)
        elif row["distributore"]:
            values["distributor"] = self._distributor(row)
        if point.pk and point.address == customer.address:
            self._update(customer, _given(row, ADDRESS))  # it was taken from this point, so it follows it
        if values.get("disconnectable") and point.protection:
            raise BadRow(
                "disalimentabile", _("This point is recorded as protected. Change that on its page.")
            )
        self._update(point, values | self._electrical(row, point))
        return point

    def _electrical(self, row: Row, point: SupplyPoint) -> dict[str, Any]:
        if not point.is_electricity:
            for column in ("tensione", "potenza_kw", "riduzione_potenza"):
                if row[column]:
                    raise BadRow(column, _("A gas point has no voltage or power."))
            return {}
        voltage = row["tensione"] or point.voltage or self._likely_voltage(row)
        is_low = voltage == SupplyPoint.Voltage.LOW
        reducible = row["riduzione_potenza"]
        if reducible and not is_low:
            raise BadRow("riduzione_potenza", _("Only a low-voltage meter can reduce power."))
        if reducible is None:
            reducible = is_low and (point.reducible or point.pk is None)
        return {"voltage": voltage, "reducible": reducible}

    @staticmethod
    def _likely_voltage(row: Row) -> str:
        """Where it can't be told it stays unknown, and the point gets the longer wait."""
        if row["potenza_kw"]:
            is_low = row["potenza_kw"] <= LOW_VOLTAGE_UP_TO_KW
        else:
            is_low = row["tipo_cliente"] in (Customer.Kind.HOUSEHOLD, Customer.Kind.CONDOMINIUM)
        return SupplyPoint.Voltage.LOW if is_low or row["riduzione_potenza"] else ""

    def _distributor(self, row: Row) -> Distributor:
        prefix = points.distributor_prefix(row["pod_pdr"])
        key = (row["distributore"] or prefix).casefold()
        if key not in self.distributors:
            self.distributors[key], _created = Distributor.objects.get_or_create(
                name=row["distributore"] or f"Distributore {prefix}",
                defaults={"prefix": "" if prefix.casefold() in self.distributors else prefix},
            )
            self.distributors.setdefault(prefix.casefold(), self.distributors[key])
        return self.distributors[key]

    def _contract(self, row: Row, customer: Customer, point: SupplyPoint) -> Contract:
        values = _given(row, CONTRACT)
        if row["consumo_annuo"] is not None:
            values["yearly_use"] = round(row["consumo_annuo"])
        if row["condizioni"]:
            values["terms"] = self._terms(row["condizioni"])
        on_point = self.contracts[point.code]
        same = (customer.code, row["data_attivazione"])
        contract = next((each for each in on_point if (each.customer.code, each.starts_on) == same), None)
        if contract is None:
            contract = Contract(customer=customer, point=point, starts_on=row["data_attivazione"])
            contract.terms = values.get("terms") or self._terms("standard")
        if row["offerta"] and (not contract.offer or contract.offer.code != row["offerta"]):
            values["offer"] = self._offer(row["offerta"], customer, point)
        if row["opzioni"]:
            values["options"] = sorted({each.strip() for each in row["opzioni"].split(",")})
        self._update(contract, values)
        try:
            if "offer" in values:
                contract.refuse_another_offer()
        except ValidationError as error:
            raise BadRow("offerta", error.messages[0]) from error
        try:
            contract.check_what_is_billed()
        except ValidationError as error:
            raise BadRow(
                "opzioni" if "options" in error.error_dict else "canone_tv", error.messages[0]
            ) from error
        if contract.ends_on and contract.ends_on < contract.starts_on:
            raise BadRow("data_cessazione", _("The last day of supply is before the first."))
        try:
            contract.refuse_overlap([other for other in on_point if other is not contract])
        except ValidationError as error:
            raise BadRow("pod_pdr", error.messages[0]) from error
        if contract.pk is None:
            on_point.append(contract)
            self.changes[Contract].new.append(contract)
        return contract

    def _terms(self, code: str) -> GeneralTerms:
        if code.lower() not in self.terms:
            message = _("No general terms have the code %(value)s. There are: %(known)s.")
            raise BadRow("condizioni", message, value=code, known=", ".join(self.terms))
        return self.terms[code.lower()]

    def _offer(self, code: str, customer: Customer, point: SupplyPoint) -> Offer:
        """Its latest version. A contract that already has the offer stays on its own version."""
        if code not in self.offers:
            raise BadRow("offerta", _("No published offer has the code %(code)s."), code=code)
        if not self.offers[code].suits(customer.kind, point.commodity, point.voltage):
            raise BadRow("offerta", _("This offer is not for this kind of customer, service or voltage."))
        return self.offers[code]
