from django.core.files.base import ContentFile

from backoffice.models import ReportFile, ReportSchedule
from common import clock

# The reports of the sales, accounts and quality shelves, and their files, need a manager.
LOWEST = {
    "credit": """
        backoffice_reportfile backoffice_reportfile_library backoffice_reportfile_report
        backoffice_reportfile_rows backoffice_reportfile_file backoffice_reportfile_now
        backoffice_reportfile_again
    """,
    "manager": "backoffice_reportschedule backoffice_reportschedule_add",
}


def furnish(user, today):
    ReportSchedule.objects.create(report="ageing", next_on=today).recipients.add(user)
    ReportFile.objects.create(
        subject="invoices",
        file_format="csv",
        author=user,
        woken_at=clock.now(),
        finished_at=clock.now(),
        name="fatture.csv",
        content=ContentFile(b"numero\r\n", "fatture"),
    )
