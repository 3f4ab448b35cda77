"""Lets a variation be stored without saying whether it is in effect."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0016_fill_register"),
    ]

    operations = [
        migrations.AlterField(
            model_name="networkrailvariation",
            name="is_in_effect",
            field=models.BooleanField(
                db_default=False, default=False, help_text="It is decided, and neither rejected nor set aside."
            ),
        ),
    ]
