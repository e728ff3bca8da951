from django.db import models


class Access(models.Model):
    class Meta:
        default_permissions = ("view",)
