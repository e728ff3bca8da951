from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.admin.customer.debt import balance
from common.api import fields
from common.api.serializers import Output, example
from common.api.views import ANY_TEXT, Resource
from contracts.models import Customer


@example(
    customer_code="CRM-1001",
    overdue="84.30",
    not_yet_due="0.00",
    in_instalments="0.00",
    credit="0.00",
    next_due_on=None,
)
class BalanceSerializer(Output):
    customer_code = fields.Text()
    overdue = fields.Money()
    not_yet_due = fields.Money()
    in_instalments = fields.Money(help_text="Still to pay under a plan. It is in neither figure above.")
    credit = fields.Money(help_text="Paid, and not yet set against an invoice.")
    next_due_on = fields.Day(allow_null=True)


class Balances(Resource):
    """What a customer owes today, as at the top of their page."""

    permission = "billing.view_invoice"
    queryset = Customer.objects.all()
    serializer_class = BalanceSerializer
    lookup_field = "code"
    lookup_value_regex = ANY_TEXT

    def retrieve(self, request: Request, code: str) -> Response:
        customer = self.get_object()
        figures = vars(balance(customer, self.today))
        return Response(BalanceSerializer(figures | {"customer_code": customer.code}).data)
