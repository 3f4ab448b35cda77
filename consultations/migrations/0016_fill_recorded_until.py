"""So that a record which already lies in the future raises the alarm too."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery


def fill(apps: Any, schema_editor: Any) -> None:
    events = apps.get_model("consultations", "Event").objects.filter(case=OuterRef("pk"))
    latest = events.order_by("-recorded_at").values("recorded_at")[:1]
    apps.get_model("consultations", "Case").objects.update(recorded_until=Subquery(latest))


class Migration(migrations.Migration):
    dependencies = [("consultations", "0015_outages_and_corrections")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
