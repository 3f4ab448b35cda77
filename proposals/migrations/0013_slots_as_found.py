"""Records the slots as a request found them, and whether a variation's decision is in effect."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0012_train_answers"),
    ]

    operations = [
        migrations.AddField(
            model_name="networkrailvariation",
            name="is_in_effect",
            field=models.BooleanField(default=False, help_text="It is decided, and neither rejected nor set aside."),
        ),
        migrations.AddField(
            model_name="slotrequest",
            name="packed_found",
            field=models.JSONField(help_text="The slots that it would replace, as they then were.", null=True),
        ),
    ]
