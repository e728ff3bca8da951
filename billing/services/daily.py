from datetime import date

from billing.services.applications import daily as applications
from billing.services.bank import automatch, debits
from billing.services.deposits import daily as deposits
from billing.services.endings import daily as endings
from billing.services.price_changes import daily as price_changes
from billing.services.receivables import interest, plans
from billing.services.service_requests import daily as service_requests
from billing.services.volture import daily as volture


def bring_up_to_date(today: date) -> None:
    """What the passing of a day does to the ledger and to contracts. Doing it twice changes nothing."""
    debits.collect_due(today)
    automatch.match_open(today)
    plans.review(today)
    interest.post_due(today)
    for flow in (applications, volture, service_requests, endings, deposits, price_changes):
        flow.bring_up_to_date(today)
