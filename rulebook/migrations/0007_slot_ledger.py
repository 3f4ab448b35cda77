"""Lets a grant be undone, be shown by several networks' imports, and be held before it is made."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rulebook", "0006_fill_edition_in_place_of"),
    ]

    operations = [
        migrations.AddField(
            model_name="slotgrant",
            name="packed_replaced",
            field=models.JSONField(help_text="The slot as it stood on these dates. Null if not known.", null=True),
        ),
        migrations.AddField(
            model_name="slotgrant",
            name="restores",
            field=models.BooleanField(
                default=False, help_text="It puts back a slot whose change an import had taken in."
            ),
        ),
        migrations.AddField(
            model_name="slotgrant",
            name="revoked",
            field=models.TextField(default="0:0", help_text="The dates on which it has been undone."),
        ),
        migrations.AddField(
            model_name="slotgrant",
            name="revoked_after",
            field=models.PositiveBigIntegerField(help_text="The last grant there was when it was undone.", null=True),
        ),
        migrations.AlterField(
            model_name="slotgrant",
            name="case",
            field=models.CharField(db_index=True, max_length=24),
        ),
        migrations.CreateModel(
            name="SlotHold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("case", models.CharField(db_index=True, max_length=24)),
                ("action", models.CharField(max_length=8)),
                ("uid", models.CharField(db_index=True, max_length=40)),
                ("runs_from", models.DateField()),
                ("runs_to", models.DateField(db_index=True)),
                ("packed", models.JSONField()),
                (
                    "timetable",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="holds", to="rulebook.timetable"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="GrantCopy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uid", models.CharField(db_index=True, help_text="Its uid there.", max_length=40)),
                ("dates", models.TextField(help_text="Those of the grant on which it does.")),
                ("is_a_day_later", models.BooleanField(default=False, help_text="Its part begins after midnight.")),
                (
                    "grant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="copies",
                        to="rulebook.slotgrant",
                    ),
                ),
                (
                    "timetable",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="rulebook.timetable"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "grant copies",
                "constraints": [
                    models.UniqueConstraint(fields=("grant", "timetable", "uid"), name="one_grant_copy_per_uid")
                ],
            },
        ),
    ]
