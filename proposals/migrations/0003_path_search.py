import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0002_assessment_proposedvalue"),
    ]

    operations = [
        migrations.CreateModel(
            name="PathSearch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("trains", models.JSONField(help_text="Those with errors, by index in the request.")),
                ("searched", models.PositiveSmallIntegerField(default=0, help_text="How many of them are done.")),
                ("window_minutes", models.PositiveSmallIntegerField()),
                ("most_added_minutes", models.PositiveSmallIntegerField()),
                ("assumed", models.BooleanField()),
                ("result", models.JSONField(help_text="Null until it ends, and if it failed.", null=True)),
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="path_search",
                        to="proposals.validationrun",
                    ),
                ),
            ],
        ),
    ]
