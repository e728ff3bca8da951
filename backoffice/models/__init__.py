from backoffice.models.api import ApiToken, IdempotencyKey
from backoffice.models.reports import ReportFile, ReportMail, ReportSchedule

__all__ = ["ApiToken", "IdempotencyKey", "ReportFile", "ReportMail", "ReportSchedule"]
