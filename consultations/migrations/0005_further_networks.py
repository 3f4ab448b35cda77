import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0004_one_job_runner"),
        ("participants", "0003_setting_up"),
    ]

    operations = [
        migrations.CreateModel(
            name="FurtherNetwork",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "part",
                    models.CharField(
                        choices=[
                            ("decides", "Its manager decides too"),
                            ("is_told", "Its manager is told"),
                            ("former", "An earlier version touched it, so its manager is still told"),
                        ],
                        max_length=8,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="further_networks",
                        to="consultations.case",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.network",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
                "indexes": [models.Index(fields=["network", "part", "case"], name="consultatio_network_b30de1_idx")],
                "constraints": [
                    models.UniqueConstraint(fields=("case", "network"), name="further_network_once_in_a_case")
                ],
            },
        ),
    ]
