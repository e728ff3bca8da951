from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0001_initial"),
        ("contracts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["made_on"], name="allocations_by_day"),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(
                models.OrderBy(
                    models.ExpressionWrapper(models.Q(("state", "held")), models.BooleanField()),
                    descending=True,
                ),
                models.OrderBy(models.F("read_on"), descending=True),
                models.OrderBy(models.F("id"), descending=True),
                name="readings_as_listed",
            ),
        ),
    ]
