from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("common", "0002_customer_care"),
    ]

    operations = [
        migrations.CreateModel(
            name="Access",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
            options={
                "default_permissions": ("view",),
            },
        ),
    ]
