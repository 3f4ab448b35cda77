import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0001_initial"),
        ("proposals", "0002_stock_profiles"),
    ]

    operations = [
        migrations.CreateModel(
            name="PathClaim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rules_version", models.CharField(blank=True, max_length=400)),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("failed", models.BooleanField(default=False)),
                ("first_day", models.DateField(null=True)),
                ("last_day", models.DateField(null=True)),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="path_claim", to="consultations.case"
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="proposals.slotrequest"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ClaimedSlot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uid", models.CharField(db_index=True, max_length=40)),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="slots", to="proposals.pathclaim"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Contest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("same_slot", "Same slot"),
                            ("conflict", "Conflict"),
                            ("possible_conflict", "Possible conflict"),
                        ],
                        help_text="The strongest.",
                        max_length=20,
                    ),
                ),
                ("first_day", models.DateField(help_text="The first on which they meet.")),
                ("count", models.PositiveIntegerField(help_text="Of the problems between them.")),
                ("examples", models.TextField(help_text="The first of those problems, one to a line.")),
                (
                    "one",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="proposals.pathclaim"
                    ),
                ),
                (
                    "other",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="proposals.pathclaim"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("one", "other"), name="one_contest_for_two_claims")],
            },
        ),
        migrations.CreateModel(
            name="ClaimedPlace",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("location", models.CharField(max_length=40)),
                ("hour", models.PositiveSmallIntegerField()),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="places", to="proposals.pathclaim"
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["location", "hour", "claim"], name="proposals_c_locatio_d2c826_idx")],
            },
        ),
    ]
