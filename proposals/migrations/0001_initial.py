import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("consultations", "0001_initial"),
        ("participants", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Assessment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("everyone", "Everyone"),
                            ("own", "Only the organisation that it is about"),
                            ("manager", "Only the manager"),
                            ("bilateral", "That organisation and the manager"),
                            (
                                "response",
                                "That organisation and the manager; everyone after the decision, unless confidential",
                            ),
                        ],
                        default="everyone",
                        max_length=12,
                    ),
                ),
                ("counter", models.JSONField(help_text="Seconds, by the number of the change.", null=True)),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("failed", models.BooleanField(default=False)),
                ("rules_version", models.CharField(blank=True, max_length=40)),
                ("timetable_version", models.PositiveIntegerField(null=True)),
                ("result", models.JSONField(null=True)),
                (
                    "about",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="assessments", to="consultations.case"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="ProposedValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Of the change.")),
                ("digest", models.CharField(db_index=True, max_length=64)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="proposed_values",
                        to="consultations.case",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Psn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.SlugField(max_length=30, unique=True)),
                ("title", models.CharField(max_length=200)),
                (
                    "year",
                    models.PositiveSmallIntegerField(help_text="Of the Engineering Access Statement that it feeds."),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="psns", to="participants.network"
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ("-year", "reference"),
            },
        ),
        migrations.CreateModel(
            name="ValidationRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("everyone", "Everyone"),
                            ("own", "Only the organisation that it is about"),
                            ("manager", "Only the manager"),
                            ("bilateral", "That organisation and the manager"),
                            (
                                "response",
                                "That organisation and the manager; everyone after the decision, unless confidential",
                            ),
                        ],
                        default="everyone",
                        max_length=12,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting to start"),
                            ("running", "Running"),
                            ("done", "Finished"),
                            ("failed", "Could not check"),
                            ("replaced", "Replaced by a later run"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("version", models.PositiveIntegerField(help_text="Of the case.")),
                ("is_latest", models.BooleanField(default=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("leased_until", models.DateTimeField()),
                ("activity", models.CharField(blank=True, max_length=400)),
                ("percent", models.PositiveSmallIntegerField(default=0)),
                ("rules_version", models.CharField(blank=True, max_length=400)),
                ("timetable_version", models.PositiveIntegerField(null=True)),
                (
                    "parts",
                    models.JSONField(default=list, help_text="A summary for each thing checked, such as one file."),
                ),
                ("findings", models.JSONField(default=list)),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "about",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="validation_runs",
                        to="consultations.case",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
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
        migrations.CreateModel(
            name="AccessStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                ("version_one_on", models.DateField()),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.network"
                    ),
                ),
            ],
            options={
                "ordering": ("-year",),
                "constraints": [
                    models.UniqueConstraint(fields=("network", "year"), name="one_access_statement_per_year")
                ],
            },
        ),
        migrations.CreateModel(
            name="PsnVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("items", models.JSONField(help_text="By item number: place, starts, ends and restriction.")),
                ("withdrawn", models.BooleanField(default=False)),
                ("issued_at", models.DateTimeField()),
                (
                    "case",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="psn_versions",
                        to="consultations.case",
                    ),
                ),
                (
                    "psn",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="versions", to="proposals.psn"
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [models.UniqueConstraint(fields=("psn", "number"), name="one_psn_version_per_number")],
            },
        ),
        migrations.CreateModel(
            name="SlotRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField()),
                ("packed_requested", models.JSONField(default=list)),
                ("packed_granted", models.JSONField(default=list)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="slot_requests",
                        to="consultations.case",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("case", "version"), name="one_slot_request_per_version")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="validationrun",
            index=models.Index(fields=["state", "leased_until"], name="proposals_v_state_3c49d7_idx"),
        ),
    ]
