import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0006_what_an_appeal_settled"),
    ]

    operations = [
        migrations.CreateModel(
            name="Chaser",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="chaser",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("due_at", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.AddField(
            model_name="deadline",
            name="noticed_at",
            field=models.DateTimeField(
                help_text="When its holder had notice of it, where the mail that started it does not show that.",
                null=True,
            ),
        ),
    ]
