from billing.services.endings import withdrawal
from tests.story import make_contract

LOWEST = {
    "operator": """
        contracts_ending contracts_ending_note contracts_ending_attach contracts_ending_exit-fee
        contracts_ending_ask-again contracts_ending_take-back contracts_contract_withdrawal
        contracts_contract_sellers-notice contracts_contract_termination contracts_contract_fraud-suspension
    """,
    "manager": """
        contracts_ending_approve contracts_ending_reject contracts_ending_revoke contracts_ending_reactivate
        contracts_ending_waive contracts_ending_balancing contracts_ending_rebuild
        contracts_ending_cancel-rebuild
    """,
}


def furnish(user, today):
    withdrawal.withdraw(make_contract(), today, today, user, is_switch=True)
