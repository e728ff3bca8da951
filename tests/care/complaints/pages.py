from contracts.models import Complaint
from dunning.services.complaints import recording
from tests.story import make_contract

LOWEST = {
    "operator": """
        contracts_complaint contracts_complaint_new contracts_complaint_answer contracts_complaint_credited
        contracts_complaint_assign contracts_complaint_topic contracts_complaint_conciliation
        contracts_complaint_conciliation-outcome contracts_complaint_note contracts_complaint_attach
        contracts_contract_complaint
    """,
    "credit": "contracts_complaint_excuse contracts_complaint_paid contracts_complaint_void",
    "manager": "contracts_complaint_credit",
}


def furnish(user, today):
    customer = make_contract().customer
    recording.record(Complaint(customer=customer, topic="wrong_bill", facts="Prova", author=user), today)
