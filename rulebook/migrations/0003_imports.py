import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import rulebook.models.imports


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0001_initial"),
        ("rulebook", "0002_edition_token"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="timetable",
            name="format",
            field=models.CharField(blank=True, max_length=20),
        ),
        migrations.AddField(
            model_name="timetable",
            name="reference",
            field=models.CharField(blank=True, max_length=12),
        ),
        migrations.CreateModel(
            name="Generation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("token", models.UUIDField(default=uuid.uuid4)),
                ("is_live", models.BooleanField(default=False)),
                ("names", models.JSONField(default=dict, help_text="Of places, by TIPLOC.")),
                (
                    "timetable",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="generations", to="rulebook.timetable"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("size", models.PositiveBigIntegerField()),
                (
                    "file",
                    models.FileField(
                        blank=True,
                        help_text="Kept only until the import ends.",
                        upload_to=rulebook.models.imports._path,
                    ),
                ),
                ("kind", models.CharField(blank=True, max_length=12)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting to start"),
                            ("running", "Running"),
                            ("done", "In effect"),
                            ("refused", "Refused"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("leased_until", models.DateTimeField()),
                ("activity", models.CharField(blank=True, max_length=200)),
                ("percent", models.PositiveSmallIntegerField(default=0)),
                ("finished_at", models.DateTimeField(null=True)),
                ("summary", models.TextField(blank=True)),
                ("warnings", models.JSONField(default=list)),
                ("problems", models.JSONField(default=list)),
                (
                    "cases",
                    models.JSONField(default=list, help_text="What became of the slots that cases have granted."),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="imports", to="participants.network"
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        help_text="None for a command.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="ImportedSlot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=40)),
                ("uid", models.CharField(max_length=40)),
                ("deletes", models.BooleanField()),
                ("content", models.BinaryField()),
                ("number", models.PositiveIntegerField(help_text="Within its generation.")),
                ("stp", models.CharField(max_length=1)),
                ("runs_from", models.DateField()),
                ("runs_to", models.DateField()),
                ("weekdays", models.PositiveSmallIntegerField(help_text="A bit for each, from Monday as 1.")),
                ("dates", models.TextField(help_text="Those that it covers.")),
                ("idle", models.TextField(help_text="Those of them on which no train runs.")),
                ("train", models.CharField(max_length=40)),
                ("operator", models.CharField(max_length=40)),
                ("leaves", models.IntegerField()),
                ("by_rail", models.BooleanField()),
                (
                    "generation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="rulebook.generation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PlaceVisits",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("tiploc", models.CharField(max_length=40)),
                ("visits", models.BinaryField()),
                (
                    "generation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="rulebook.generation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SlotAssociation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=40)),
                ("uid", models.CharField(max_length=40)),
                ("deletes", models.BooleanField()),
                ("content", models.BinaryField()),
                ("other_uid", models.CharField(db_index=True, max_length=40)),
                (
                    "generation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="rulebook.generation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SlotGrant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("case", models.CharField(max_length=24)),
                ("action", models.CharField(max_length=8)),
                ("uid", models.CharField(db_index=True, max_length=40)),
                ("runs_from", models.DateField()),
                ("runs_to", models.DateField(db_index=True)),
                ("packed", models.JSONField()),
                (
                    "superseded",
                    models.TextField(default="0:0", help_text="The dates on which a later case has changed it."),
                ),
                (
                    "imported",
                    models.TextField(
                        default="0:0", help_text="The dates on which the imported timetable agrees with it."
                    ),
                ),
                ("imported_as", models.CharField(blank=True, help_text="Its uid there.", max_length=40)),
                (
                    "timetable",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="grants", to="rulebook.timetable"
                    ),
                ),
            ],
        ),
        migrations.DeleteModel(
            name="TrainSlot",
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(fields=["state", "leased_until"], name="rulebook_im_state_d06e50_idx"),
        ),
        migrations.AddIndex(
            model_name="importedslot",
            index=models.Index(fields=["uid", "generation"], name="rulebook_im_uid_ec0989_idx"),
        ),
        migrations.AddIndex(
            model_name="importedslot",
            index=models.Index(
                fields=["generation", "number", "runs_from", "runs_to", "weekdays"],
                name="rulebook_im_generat_e52d96_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="placevisits",
            index=models.Index(fields=["generation", "tiploc"], name="rulebook_pl_generat_1788e7_idx"),
        ),
        migrations.AddIndex(
            model_name="slotassociation",
            index=models.Index(fields=["uid", "generation"], name="rulebook_sl_uid_abed3a_idx"),
        ),
        migrations.AddIndex(
            model_name="slotassociation",
            index=models.Index(fields=["generation"], name="rulebook_sl_generat_3748c0_idx"),
        ),
    ]
