"""Records, for each grant that an import had caught up with, the copy that the import holds."""

from django.apps.registry import Apps
from django.db import migrations


def fill(apps: Apps, schema_editor: object) -> None:
    grant_copy = apps.get_model("rulebook", "GrantCopy")
    caught_up = apps.get_model("rulebook", "SlotGrant").objects.exclude(imported="0:0").defer("packed")
    grant_copy.objects.bulk_create(
        grant_copy(
            grant=grant, timetable_id=grant.timetable_id, uid=grant.imported_as or grant.uid, dates=grant.imported
        )
        for grant in caught_up
    )


def empty(apps: Apps, schema_editor: object) -> None:
    apps.get_model("rulebook", "GrantCopy").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("rulebook", "0007_slot_ledger")]

    operations = [migrations.RunPython(fill, empty)]
