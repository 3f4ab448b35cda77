import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0001_initial"),
        ("proposals", "0003_competing_requests"),
    ]

    operations = [
        migrations.CreateModel(
            name="ValueChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(help_text="Of the case. 0 for a draft.")),
                (
                    "event_sequence",
                    models.PositiveIntegerField(help_text="Of the event in the case's log that recorded it."),
                ),
                (
                    "is_current",
                    models.BooleanField(default=True, help_text="False once the case's content has been replaced."),
                ),
                ("number", models.PositiveSmallIntegerField(help_text="Its place in the proposal, from 1.")),
                ("rule_kind", models.CharField(max_length=40)),
                (
                    "origin",
                    models.CharField(
                        blank=True, help_text="A TIPLOC. Empty for a route's standard value.", max_length=200
                    ),
                ),
                ("destination", models.CharField(blank=True, max_length=200)),
                ("pattern", models.CharField(blank=True, max_length=40)),
                ("timing_load", models.TextField(blank=True)),
                ("line", models.TextField(blank=True)),
                ("both_directions", models.BooleanField(default=False)),
                (
                    "picked",
                    models.JSONField(
                        help_text="As `Rule.pack` gives it, if it was picked from the Rules pages.", null=True
                    ),
                ),
                ("old_seconds", models.IntegerField(help_text="Null if the rules have no such value.", null=True)),
                ("technical_seconds", models.PositiveIntegerField(help_text="Null only in a draft.", null=True)),
                ("new_seconds", models.PositiveIntegerField(help_text="Null only in a draft.", null=True)),
                ("override_reason", models.TextField(blank=True, help_text="For departing from the usual rounding.")),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="value_changes",
                        to="consultations.case",
                    ),
                ),
            ],
            options={
                "ordering": ("event_sequence", "number"),
                "indexes": [models.Index(fields=["rule_kind", "origin"], name="proposals_v_rule_ki_d6e7e2_idx")],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("case", "event_sequence", "number"), name="one_value_change_per_number"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("is_current", True)),
                        fields=("case", "number"),
                        name="one_current_value_change_per_number",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("version", 0),
                            models.Q(("new_seconds__isnull", False), ("technical_seconds__isnull", False)),
                            _connector="OR",
                        ),
                        name="submitted_value_change_has_values",
                    ),
                ],
            },
        ),
    ]
