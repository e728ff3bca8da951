from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("common", "0001_initial"),
        ("dunning", "0001_initial"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="letter",
            name="letters_to_render",
        ),
        migrations.AddIndex(
            model_name="letter",
            index=models.Index(
                condition=models.Q(("document", None), ("withdrawn_on", None)),
                fields=["id"],
                name="letters_to_render",
            ),
        ),
    ]
