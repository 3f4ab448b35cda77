import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rulebook", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="BookedLinks",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("tiploc", models.CharField(max_length=40)),
                ("bookings", models.JSONField(help_text="As `planning.trains.booked_times.pack` gives them.")),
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
            options={
                "indexes": [models.Index(fields=["generation", "tiploc"], name="rulebook_bo_generat_ce9216_idx")],
            },
        ),
    ]
