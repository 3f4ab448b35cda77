import uuid

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rulebook", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="edition",
            name="token",
            field=models.UUIDField(default=uuid.uuid4, editable=False),
        ),
    ]
