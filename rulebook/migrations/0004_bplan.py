import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rulebook", "0003_imports"),
    ]

    operations = [
        migrations.CreateModel(
            name="BplanTable",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=3)),
                (
                    "state",
                    models.CharField(
                        choices=[("staged", "Staged"), ("live", "Live"), ("replaced", "Replaced")],
                        db_index=True,
                        default="staged",
                        max_length=8,
                    ),
                ),
                (
                    "token",
                    models.UUIDField(
                        default=uuid.uuid4, help_text="Tells it from any other, for caches and the rules' version."
                    ),
                ),
                ("rows", models.PositiveIntegerField()),
                ("whole", models.BooleanField()),
                ("as_at", models.DateField()),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="rulebook.import"
                    ),
                ),
            ],
            options={
                "ordering": ("name", "id"),
            },
        ),
        migrations.CreateModel(
            name="BplanEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=24)),
                ("text", models.TextField()),
                (
                    "table",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="entries",
                        to="rulebook.bplantable",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="bplantable",
            constraint=models.UniqueConstraint(
                models.F("name"), condition=models.Q(("state", "live")), name="one_live_bplan_table"
            ),
        ),
        migrations.AddConstraint(
            model_name="bplanentry",
            constraint=models.UniqueConstraint(models.F("table"), models.F("key"), name="one_bplan_entry_for_a_key"),
        ),
    ]
