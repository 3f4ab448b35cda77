"""Learns the booked running times of the timetables that are already stored."""

from typing import Any

from django.db import migrations
from django.db.models import Exists, OuterRef

from planning.trains.booked_times import by_origin, pack
from rulebook.timetables.booked import tally_contents


def learn(apps: Any, schema_editor: Any) -> None:
    live = apps.get_model("rulebook", "Generation").objects.filter(is_live=True)
    booked_links = apps.get_model("rulebook", "BookedLinks")
    for timetable in set(live.values_list("timetable", flat=True)):
        generations = sorted(live.filter(timetable=timetable).values_list("pk", flat=True))
        slots = apps.get_model("rulebook", "ImportedSlot").objects.filter(generation__in=generations)
        later = slots.filter(uid=OuterRef("uid"), key=OuterRef("key"), id__gt=OuterRef("id"))
        current = slots.filter(~Exists(later), deletes=False).order_by("uid")
        tally = tally_contents(current.values_list("content", flat=True).iterator(2000))
        rows = [
            booked_links(generation_id=generations[-1], tiploc=origin, bookings=pack(leaving))
            for origin, leaving in by_origin(tally).items()
        ]
        booked_links.objects.bulk_create(rows, batch_size=500)


def forget(apps: Any, schema_editor: Any) -> None:
    apps.get_model("rulebook", "BookedLinks").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = (("rulebook", "0002_booked_links"),)
    operations = (migrations.RunPython(learn, forget),)
