import secrets
from typing import Any

from django.db import migrations, models


def end_the_links_of_leavers(apps: Any, schema_editor: Any) -> None:
    apps.get_model("participants", "User").objects.filter(is_active=False).update(leaving_stamp=secrets.token_hex(16))


class Migration(migrations.Migration):
    dependencies = [("participants", "0003_setting_up")]

    operations = [
        migrations.AddField(
            model_name="user",
            name="leaving_stamp",
            field=models.CharField(blank=True, db_default="", default="", editable=False, max_length=32),
        ),
        migrations.RunPython(end_the_links_of_leavers, migrations.RunPython.noop),
    ]
