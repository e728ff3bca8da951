from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BillingConfig(AppConfig):
    name = "billing"
    verbose_name = _("Invoices and payments")

    def ready(self) -> None:
        from billing.services.bolletta import delivery
        from billing.services.deposits import holding
        from billing.services.receivables import ledger
        from billing.signals import bills_issued
        from common.signals import message_refused

        bills_issued.connect(delivery.on_bills_issued)
        ledger.settled.connect(holding.on_settled)
        message_refused.connect(delivery.on_message_refused)
