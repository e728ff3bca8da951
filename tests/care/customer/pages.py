from datetime import timedelta

from backoffice.services import instalments
from tests.story import Story

LOWEST = {
    "operator": """
        contracts_customer_self-reading contracts_customer_resend contracts_customer_reported-payment
        contracts_customer_instalments contracts_customer_complaint contracts_customer_contacts
        contracts_customer_iban contracts_customer_consents contracts_customer_attach
        contracts_customer_new-contract contracts_customer_note
        billing_planrequest billing_planrequest_note billing_planrequest_attach
    """,
    "credit": "contracts_customer_plan billing_planrequest_plan billing_planrequest_close",
}


def furnish(user, today):
    story = Story(today)
    invoice = story.bill("300", due=today + timedelta(5))
    instalments.ask(story.contract.customer, [invoice], today, user, count=3, ground="anomalous")
