"""The `mandates` file: who pays by direct debit, and from which account."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from stdnum import iban

from billing.models import Mandate, Scheme
from common.db.bulk import fetch
from common.db.history import Changes
from common.importing import BadRow, Importer
from common.tables import Choice, Code, Column, Day, Row, Text
from contracts.models import Customer, validators
from contracts.services.columns import CUSTOMER_CODE, passing

FIELDS = {
    "iban": "iban",
    "holder": "intestatario",
    "scheme": "schema",
    "signed_on": "data_firma",
    "revoked_on": "data_revoca",
}


def _iban(text: str) -> str:
    """People write it in groups of four."""
    validators.validate_iban(text)
    return iban.compact(text)


class MandatesImporter(Importer):
    kind = "mandates"
    title = gettext_lazy("SEPA mandates")
    description = gettext_lazy("The customers who pay by direct debit. A known mandate is updated.")
    permission = "billing.add_debitbatch"
    columns = (
        Column(
            "id_mandato",
            Code(max_length=35, check=passing(validators.validate_sepa_id)),
            help=gettext_lazy("The mandate's reference, as the bank knows it."),
            example="MAND-000001",
        ),
        Column("codice_cliente", CUSTOMER_CODE, example="C000001"),
        Column("iban", Code(upper=True, check=_iban)),
        Column("intestatario", Text(), required=False, help=gettext_lazy("Empty means the customer.")),
        Column(
            "schema",
            Choice({scheme.value.lower(): scheme for scheme in Scheme}),
            required=False,
            help=gettext_lazy("core or b2b. If empty, core."),
        ),
        Column("data_firma", Day(), example="01/01/2024"),
        Column("data_revoca", Day(), required=False),
    )

    def store(self, rows: list[Row]) -> None:
        rows = self.unique(rows, "id_mandato")
        customers = fetch(Customer.objects.only("code"), "code", (row["codice_cliente"] for row in rows))
        self.customer_ids = {customer.code: customer.pk for customer in customers}
        known = [
            *fetch(Mandate.objects.all(), "customer_id", self.customer_ids.values()),
            *fetch(Mandate.objects.all(), "reference", (row["id_mandato"] for row in rows)),
        ]
        self.known = {mandate.reference: mandate for mandate in known}
        self.in_force = {each.customer_id: each for each in self.known.values() if not each.revoked_on}
        self.changes = Changes(Mandate)
        # Revocations first, so that a file can replace a mandate.
        self.each(sorted(rows, key=lambda row: row["data_revoca"] is None), self._store_row)
        if not self.report.problems:
            self.changes.save(self.author, self.name)

    def _store_row(self, row: Row) -> None:
        customer_id = self.customer_ids.get(row["codice_cliente"])
        if customer_id is None:
            raise BadRow(
                "codice_cliente", _("No customer has the code %(code)s."), code=row["codice_cliente"]
            )
        mandate = self.known.get(row["id_mandato"]) or Mandate(
            reference=row["id_mandato"], customer_id=customer_id
        )
        if mandate.customer_id != customer_id:
            raise BadRow("id_mandato", _("This mandate belongs to another customer."))
        values = {field: row[column] for field, column in FIELDS.items() if row[column] is not None}
        changed = self.changes.update(mandate, values)

        if not mandate.revoked_on:
            if self.in_force.setdefault(customer_id, mandate) is not mandate:
                raise BadRow("codice_cliente", _("This customer already has a mandate. Revoke it first."))
        elif mandate.revoked_on < mandate.signed_on:
            raise BadRow("data_revoca", _("A mandate can't be revoked before it was signed."))
        elif self.in_force.get(customer_id) is mandate:
            del self.in_force[customer_id]

        if mandate.pk is None:
            self.changes.new.append(mandate)
        self.report.count(is_new=mandate.pk is None, changed=changed)
