import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0014_redaction_and_seals"),
        ("participants", "0003_setting_up"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="case",
            name="has_corrected_events",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="case",
            name="recorded_until",
            field=models.DateTimeField(
                db_index=True,
                help_text="The latest time of recording of any event, less those put right since.",
                null=True,
            ),
        ),
        migrations.CreateModel(
            name="CorrectedEvent",
            fields=[
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="correction",
                        serialize=False,
                        to="consultations.event",
                    ),
                ),
                (
                    "how",
                    models.CharField(
                        choices=[
                            ("struck_out", "Struck out"),
                            ("undone", "No longer stands"),
                            ("misdated", "Dated by a wrong clock"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="event_corrections",
                        to="consultations.case",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("started_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField()),
                ("reasons", models.TextField(blank=True)),
                (
                    "is_noted",
                    models.BooleanField(default=False, help_text="It has been recorded on every case that it touched."),
                ),
                (
                    "manager",
                    models.ForeignKey(
                        help_text="It applies to this one's cases alone.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ("-started_at", "-id"),
            },
        ),
        migrations.CreateModel(
            name="TouchedDeadline",
            fields=[
                (
                    "deadline",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="touched",
                        serialize=False,
                        to="consultations.deadline",
                    ),
                ),
                (
                    "is_left_to_stand",
                    models.BooleanField(default=False, help_text="The manager has taken it off its list."),
                ),
                (
                    "outage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="touched", to="consultations.outage"
                    ),
                ),
            ],
        ),
    ]
