from typing import Any

from backoffice.services import reported_payments
from common.api import fields
from common.api.serializers import Input, example
from common.api.views import Creatable, Stored
from contracts.api import keys
from dunning.api.holds import Holds


@example(customer_code="CRM-1001", reason="Bonifico di 84,30 € del 30 gennaio")
class NewReportedPaymentSerializer(Input):
    customer_code = keys.customer()
    supply_point = keys.point(required=False, help_text="If left out, all the customer's supplies.")
    reason = fields.Text(max_length=300, help_text="When, how and how much they say they paid.")


class ReportedPayments(Creatable):
    create_permission = "dunning.annotate_case"
    queryset = Holds.queryset
    serializer_class = Holds.serializer_class
    input_class = NewReportedPaymentSerializer

    def perform(self, **data: Any) -> Stored:
        """Note that a customer says they have paid.

        No money is recorded. Letters and requests stop for 10 days, and the answer is that hold.
        """
        customer = data["customer"]
        contract = keys.contract_on(data["point"], customer) if "point" in data else None
        return Stored(reported_payments.report(customer, contract, data["reason"], self.today, self.user))
