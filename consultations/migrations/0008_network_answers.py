import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0007_notice_and_chasers"),
        ("participants", "0003_setting_up"),
    ]

    operations = [
        migrations.CreateModel(
            name="NetworkAnswer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(help_text="Of the case.")),
                (
                    "state",
                    models.CharField(
                        choices=[("awaited", "Awaited"), ("answered", "Answered"), ("deemed", "Deemed to accept")],
                        default="awaited",
                        max_length=8,
                    ),
                ),
                ("answered_at", models.DateTimeField(null=True)),
                (
                    "checked_elsewhere",
                    models.BooleanField(default=False, help_text="It vouched for what was not checked."),
                ),
                ("running_times_confirmed", models.BooleanField(default=False, help_text="Where an SRT is missing.")),
                (
                    "answered_by",
                    models.ForeignKey(
                        db_index=False,
                        help_text="The manager or its agent.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="network_answers",
                        to="consultations.case",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.network",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("case", "version", "network"), name="one_answer_per_network_and_version"
                    )
                ],
            },
        ),
    ]
