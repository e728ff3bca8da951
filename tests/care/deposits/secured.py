"""A contract's story, with its deposit."""

from decimal import Decimal

from billing.models import SecurityRequest
from billing.services.deposits import daily, guarantees, signing
from contracts.models import CareLetter, Contract, Customer
from tests.story import Story, day


class Secured(Story):
    def ask(self):
        return signing.ask_at_signing(self.fresh, pays_by_debit_or_card=False, today=self.today, author=None)

    def look(self):
        daily.bring_up_to_date(self.today)
        return self

    def lodge(self, amount, until):
        guarantees.lodge(
            self.latest,
            guarantor="Banca di Prova",
            amount=Decimal(amount),
            valid_until=day(until),
            file=("fideiussione.pdf", b"%PDF-1.7"),
            today=self.today,
            author=None,
        )

    def set(self, **values):
        self.change(self.contract, **values)
        return self

    def as_business(self):
        Customer.objects.filter(pk=self.contract.customer_id).update(kind="business")
        return self

    @property
    def fresh(self):
        return Contract.objects.get(pk=self.contract.pk)

    @property
    def latest(self):
        return SecurityRequest.objects.filter(contract=self.contract).order_by("pk").last()

    @property
    def letter(self):
        html = CareLetter.objects.filter(contract=self.contract).latest("pk").html
        return " ".join(html.replace("&nbsp;", " ").split())
