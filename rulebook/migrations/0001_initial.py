import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import rulebook.models.imports


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ChangeDate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(unique=True)),
            ],
            options={
                "verbose_name": "timetable change date",
                "ordering": ("day",),
            },
        ),
        migrations.CreateModel(
            name="Generation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("token", models.UUIDField(default=uuid.uuid4)),
                ("is_live", models.BooleanField(default=False)),
                ("names", models.JSONField(default=dict, help_text="Of places, by TIPLOC.")),
            ],
        ),
        migrations.CreateModel(
            name="Timetable",
            fields=[
                (
                    "network",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="timetable",
                        serialize=False,
                        to="participants.network",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("complete_from", models.DateField(null=True)),
                ("complete_to", models.DateField(null=True)),
                ("format", models.CharField(blank=True, max_length=20)),
                ("reference", models.CharField(blank=True, max_length=12)),
            ],
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("token", models.UUIDField(default=uuid.uuid4, editable=False)),
                ("title", models.CharField(max_length=300)),
                ("starts", models.DateField()),
                (
                    "case",
                    models.CharField(blank=True, db_index=True, help_text="The case that decided it.", max_length=24),
                ),
                ("issued_at", models.DateTimeField()),
                ("rules", models.JSONField(help_text="Each value, as `Rule.pack` gives it.")),
                (
                    "replaces",
                    models.JSONField(default=list, help_text="Each kind and route whose earlier values it ends."),
                ),
                (
                    "wording",
                    models.JSONField(
                        default=list, help_text="The subject and text of each change that is not to a value."
                    ),
                ),
                ("commentary", models.TextField(blank=True, help_text="Why the rules changed, for everyone to read.")),
                (
                    "withdrawn",
                    models.CharField(blank=True, help_text="Why it has no effect, if it has none.", max_length=300),
                ),
                (
                    "imported_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="editions", to="participants.network"
                    ),
                ),
            ],
            options={
                "ordering": ("starts", "id"),
            },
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
            name="RuleImport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                ("started_at", models.DateTimeField()),
                ("rows", models.JSONField(help_text="The table's rows, as they were found.")),
                ("passed_over", models.PositiveIntegerField(help_text="Lines of text outside the tables.")),
                ("places", models.JSONField(default=dict, help_text="The TIPLOC chosen for each name.")),
                ("choices", models.JSONField(default=dict, help_text="Rows kept as notes or left out.")),
                ("corrections", models.JSONField(default=dict, help_text="The cells of each corrected row.")),
                ("version", models.PositiveIntegerField(default=0, help_text="Rises with each change.")),
                (
                    "edition",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="rulebook.edition"
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.network"
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ("-id",),
            },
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
        migrations.AddField(
            model_name="generation",
            name="timetable",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="generations", to="rulebook.timetable"
            ),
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
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("table"), models.F("key"), name="one_bplan_entry_for_a_key")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(fields=["state", "leased_until"], name="rulebook_im_state_d06e50_idx"),
        ),
        migrations.AddConstraint(
            model_name="bplantable",
            constraint=models.UniqueConstraint(
                models.F("name"), condition=models.Q(("state", "live")), name="one_live_bplan_table"
            ),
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
