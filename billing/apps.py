from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BillingConfig(AppConfig):
    name = "billing"
    verbose_name = _("Invoices and payments")

    def ready(self) -> None:
        from billing.services.applications import steps as applications
        from billing.services.bolletta import delivery
        from billing.services.deposits import holding
        from billing.services.endings import course, measures
        from billing.services.price_changes import progress as price_changes
        from billing.signals import request_concluded, settled
        from common.signals import message_refused
        from contracts.signals import care_letters_sent, supplies_changed

        settled.connect(holding.on_settled)
        message_refused.connect(delivery.on_message_refused)
        care_letters_sent.connect(applications.on_letters_sent)
        care_letters_sent.connect(measures.start_the_period)
        care_letters_sent.connect(price_changes.on_letters_sent)
        request_concluded.connect(course.follow_the_outcome)
        supplies_changed.connect(course.spare_protected_points)
