from datetime import timedelta

from tests.care.volture.moving import ask
from tests.story import make_contract

LOWEST = {
    "operator": """
        contracts_voltura contracts_voltura_new contracts_voltura_upload contracts_voltura_form
        contracts_voltura_accept contracts_voltura_carry-out contracts_voltura_documents
        contracts_voltura_missing contracts_voltura_amend contracts_voltura_closed-elsewhere
        contracts_voltura_refuse contracts_voltura_withdraw contracts_voltura_note contracts_voltura_attach
        contracts_contract_voltura
    """
}


def furnish(user, today):
    ask(make_contract().point, today, today + timedelta(10), author=user)
