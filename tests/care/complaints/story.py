"""A contract's story, with a complaint in it."""

from decimal import Decimal

from billing.services.receivables import items
from contracts.models import Complaint, Seller
from contracts.services import bundled, care_letters
from dunning.services.complaints import answers, daily, recording
from tests.story import Story, day


class Complaining(Story):
    def __init__(self, today="2026-02-02", **contract):
        super().__init__(today, **contract)
        if not Seller.objects.exists():
            bundled.load_fictitious_seller()

    def complain(self, topic="other", received=None, **fields):
        fields = {"customer": self.contract.customer, "facts": "Non torna."} | fields
        self.pk = recording.record(Complaint(topic=topic, received_on=day(received), **fields), self.today).pk
        return self

    @property
    def complaint(self):
        return Complaint.objects.get(pk=self.pk)

    def write(self, outcome="rejected", amount=None, **more):
        answer = answers.Answer(
            **{"reasons": "Ecco perché."} | more, outcome=outcome, amount=amount and Decimal(amount)
        )
        answers.write(self.complaint, answer, self.today, None)
        return self

    def post(self):
        care_letters.mark_as_posted(self.complaint.letter, self.today)
        return self

    def answer(self, *args, **kwargs):
        return self.write(*args, **kwargs).post()

    def daily(self, today):
        daily.bring_up_to_date(self.on(today).today)
        return self

    @property
    def credits(self):
        """What the next bill will give the customer."""
        return [-item.amount for item in items.waiting().filter(contract=self.contract).order_by("pk")]
