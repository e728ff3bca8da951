from billing.services.price_changes import one_contract
from tests.billed import Billed, flat_offer

LOWEST = {
    "operator": """
        contracts_pricechange contracts_pricechange_note contracts_pricechange_attach
        contracts_pricechange_call-off contracts_contract_change-offer
    """,
    "manager": """
        contracts_pricechange_campaign contracts_pricechange_withdraw contracts_pricechange_withdraw-all
        contracts_contract_unilateral-change contracts_offer_renewal
    """,
}


def furnish(user, today):
    day = one_contract.earliest_day(today, is_small=True)
    one_contract.impose(Billed(yearly_use=2000).contract, flat_offer(price="0.2"), day, "Costi", today, user)
