from billing.services.deposits import signing
from tests.story import make_contract

LOWEST = {
    "operator": "billing_securityrequest billing_securityrequest_note billing_securityrequest_attach",
    "credit": """
        billing_securityrequest_ask billing_securityrequest_return billing_securityrequest_payment
        billing_securityrequest_guarantee billing_securityrequest_drop
        contracts_contract_ask-deposit contracts_contract_return-deposit
    """,
}


def furnish(user, today):
    signing.ask_at_signing(make_contract(), pays_by_debit_or_card=False, today=today, author=user)
