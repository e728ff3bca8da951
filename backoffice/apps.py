from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class BackofficeConfig(AppConfig):
    name = "backoffice"
    verbose_name = _("Office")

    def ready(self) -> None:
        from backoffice.operations.bootstrap import prepare_database

        # The signal is sent once for each app that has models; this is the last of ours.
        post_migrate.connect(prepare_database, sender=apps.get_app_config("common"))
