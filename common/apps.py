from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import pre_migrate
from django.utils.translation import gettext_lazy as _


class CommonConfig(AppConfig):
    name = "common"
    verbose_name = _("Office")

    def ready(self) -> None:
        from common import installation
        from common.db import bulk, guards

        connection_created.connect(bulk.lift_sqlite_limit)
        connection_created.connect(installation.refuse_other_kind)
        pre_migrate.connect(guards.lift_for_migration, sender=self)
