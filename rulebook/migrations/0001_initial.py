import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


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
            ],
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
            name="TrainSlot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uid", models.CharField(db_index=True, max_length=40)),
                ("runs_from", models.DateField()),
                ("runs_to", models.DateField(db_index=True)),
                ("packed", models.JSONField()),
                ("source", models.CharField(blank=True, help_text="The case that made it.", max_length=24)),
                (
                    "timetable",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="slots", to="rulebook.timetable"
                    ),
                ),
            ],
        ),
    ]
