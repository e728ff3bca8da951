from django.db import models


class ReportFile(models.Model):
    class Meta:
        default_permissions = ("view",)
        permissions = [("view_management_reports", "Can see the sales, accounting and quality reports")]


class ReportSchedule(models.Model):
    class Meta:
        default_permissions = ("view", "add", "change")
