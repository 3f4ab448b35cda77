import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0003_setting_up"),
        ("proposals", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="StockProfile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(help_text="Such as 387, 8 cars.", max_length=80)),
                ("timing_load", models.CharField(blank=True, help_text="If it is not just the class.", max_length=40)),
                ("stock_class", models.CharField(max_length=40)),
                ("length_m", models.CharField(max_length=40)),
                ("speed", models.CharField(max_length=40)),
                ("route_availability", models.CharField(max_length=40)),
                ("accommodation", models.CharField(blank=True, max_length=40)),
                ("service_code", models.CharField(blank=True, max_length=40)),
                ("category", models.CharField(blank=True, max_length=40)),
                ("trailing_load", models.CharField(blank=True, max_length=40)),
                ("gauge", models.CharField(blank=True, max_length=40)),
                ("rt3973", models.CharField(blank=True, max_length=40)),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stock_profiles",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("name",),
                "constraints": [
                    models.UniqueConstraint(fields=("organisation", "name"), name="one_stock_profile_per_name")
                ],
            },
        ),
    ]
