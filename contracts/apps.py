from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ContractsConfig(AppConfig):
    name = "contracts"
    verbose_name = _("Customers and contracts")

    def ready(self) -> None:
        from common.signals import message_sent
        from contracts.services import care_letters

        message_sent.connect(care_letters.on_message_sent)
