from typing import Any

from django.db import migrations, models


def before_going_back(apps: Any, schema_editor: Any) -> None:
    """The trigger names the columns that are about to go. A plain one is installed after the migration."""
    if apps.get_model("consultations", "Event").objects.exclude(redacted_in=None).exists():
        raise RuntimeError("Some events have been redacted, and their chains would no longer verify.")
    if schema_editor.connection.vendor == "sqlite":
        schema_editor.execute("DROP TRIGGER IF EXISTS event_no_update")
    else:
        schema_editor.execute("DROP FUNCTION IF EXISTS check_event_redaction CASCADE")


class Migration(migrations.Migration):
    dependencies = [("consultations", "0013_set_apart_and_stray_files")]

    operations = [
        migrations.AddField(
            model_name="event",
            name="sealing_key",
            field=models.CharField(blank=True, db_default="", default="", max_length=64),
        ),
        migrations.AddField(
            model_name="event",
            name="first_digest",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="From before any redaction.", max_length=64
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="redacted_in",
            field=models.PositiveIntegerField(help_text="The sequence of its latest redaction.", null=True),
        ),
        migrations.RunPython(migrations.RunPython.noop, before_going_back),
    ]
