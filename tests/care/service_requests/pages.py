from billing.services.service_requests import steps
from tests.story import make_contract

LOWEST = {
    "operator": """
        contracts_servicerequest contracts_servicerequest_send contracts_servicerequest_file
        contracts_servicerequest_done contracts_servicerequest_not-feasible contracts_servicerequest_withdraw
        contracts_servicerequest_corrected contracts_servicerequest_note contracts_servicerequest_attach
        contracts_contract_service-request
    """,
    "credit": "contracts_contract_network-indemnity",
}


def furnish(user, today):
    steps.open_request(make_contract(), "meter_check", today, user)
