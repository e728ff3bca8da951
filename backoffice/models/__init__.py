from backoffice.models.api import ApiToken, IdempotencyKey
from backoffice.models.reports import ReportFile, ReportSchedule

__all__ = ["ApiToken", "IdempotencyKey", "ReportFile", "ReportSchedule"]
