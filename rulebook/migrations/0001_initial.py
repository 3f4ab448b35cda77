import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="AgreedSrt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("origin", models.CharField(max_length=7)),
                ("destination", models.CharField(max_length=7)),
                ("line", models.CharField(blank=True, max_length=40)),
                ("pattern", models.CharField(max_length=3)),
                ("timing_load", models.CharField(max_length=40)),
                ("seconds", models.PositiveIntegerField()),
                ("source", models.CharField(help_text="The case that agreed it.", max_length=24)),
                ("in_force", models.BooleanField(default=True)),
            ],
        ),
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
                ("change_date", models.DateField()),
                ("source", models.CharField(max_length=24, unique=True)),
                (
                    "items",
                    models.JSONField(
                        help_text="Each change that was adopted: its number, subject and text, and any new value."
                    ),
                ),
                ("issued_at", models.DateTimeField()),
                ("set_aside", models.BooleanField(default=False)),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="editions", to="participants.network"
                    ),
                ),
            ],
            options={
                "ordering": ("-change_date", "-id"),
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
