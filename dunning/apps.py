from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class DunningConfig(AppConfig):
    name = "dunning"
    verbose_name = _("Arrears")

    def ready(self) -> None:
        from billing.services.endings.course import spare_protected_points
        from billing.signals import balances_changed, holder_changed
        from common.signals import message_refused, message_sent
        from contracts.signals import care_letters_sent, supplies_changed
        from dunning.services import cmor, newcomers
        from dunning.services.complaints import answers
        from dunning.services.letters import deliveries
        from dunning.services.timeline import runs
        from dunning.services.timeline.advance import react

        balances_changed.connect(runs.on_balances_changed)
        balances_changed.connect(cmor.withdraw_if_paid)
        # This app is ready before `billing`, but a case must see the suspension that a protection has ended.
        supplies_changed.connect(spare_protected_points)
        supplies_changed.connect(react)
        holder_changed.connect(newcomers.on_holder_changed)
        care_letters_sent.connect(answers.on_letters_sent)
        message_sent.connect(deliveries.on_message_sent)
        message_refused.connect(deliveries.on_message_refused)
